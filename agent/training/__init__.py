"""Trains the bidder `learned` on money, in the simulator."""
