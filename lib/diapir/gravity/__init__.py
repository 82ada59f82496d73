"""Gravity of buried bodies, and what can be measured on a profile. Knows no networks."""
