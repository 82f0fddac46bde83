"""The one error that reading raises."""


class SeriesError(ValueError):
    """The input cannot be read as an hourly series. The message gives the cause and the remedy."""
