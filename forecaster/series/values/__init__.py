"""Stage 4: read the numbers, and make one value for each hour."""
