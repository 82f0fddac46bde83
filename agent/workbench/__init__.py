"""Tools for writing a broker: replay, tuning, Gymnasium, and errors for Python's users."""
