"""Ways to win and price customers."""
