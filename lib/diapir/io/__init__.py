"""Reading profiles, maps and published tables."""
