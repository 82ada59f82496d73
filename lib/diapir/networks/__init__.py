"""Networks and their training. Knows no geophysics."""
