"""A view of the market in, orders and tariffs out. No I/O, no clock, no Java."""
