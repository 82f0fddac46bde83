"""Where a game's models train."""


def training_device(asked: str) -> str:
    """Fits this small gain nothing from a GPU, whose rounding would also change the game."""
    return "cpu" if asked == "auto" else asked
