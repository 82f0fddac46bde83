"""Stage 2: find the table in a grid, and the rows and column that the user means."""
