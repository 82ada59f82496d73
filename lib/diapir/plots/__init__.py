"""Arrays and results in, a matplotlib Figure out."""
