"""The commands that play games and report on them."""
