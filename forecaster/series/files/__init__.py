"""Stage 1: open the user's files, and turn each into a grid of text cells."""
