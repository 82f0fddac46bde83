"""Users' files and pandas objects in, one regular hourly series out."""

from forecaster.series.errors import SeriesError
from forecaster.series.frames import from_pandas
from forecaster.series.hourly import HourlySeries
from forecaster.series.read import read_series

__all__ = ["HourlySeries", "SeriesError", "from_pandas", "read_series"]
