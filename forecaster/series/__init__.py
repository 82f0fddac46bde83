"""Users' files and pandas objects in, one regular hourly series out."""

from forecaster.series.errors import SeriesError
from forecaster.series.frames import from_pandas
from forecaster.series.pipeline import read_series
from forecaster.series.values.hourly import HourlySeries

__all__ = ["HourlySeries", "SeriesError", "from_pandas", "read_series"]
