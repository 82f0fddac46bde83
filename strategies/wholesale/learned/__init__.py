"""The wholesale part `learned`. The simulator compiles the same inputs, network and orders."""
