"""The error that a user sees when Java, a port or a game lets them down."""


class BridgeError(OSError):
    """Its message is one line: the cause, and the remedy or the place of the log."""
