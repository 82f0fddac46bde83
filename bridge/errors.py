"""The error that a user sees when Java, a port or a game lets them down."""

WRONG_SECRET = "the Java broker refused the secret: give the one that it was started with"


class BridgeError(OSError):
    """Its message is one line: the cause, and the remedy or the place of the log."""
