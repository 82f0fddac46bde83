"""Users' files and pandas objects in, one regular series out."""

from forecaster.series.errors import SeriesError
from forecaster.series.frames import from_pandas
from forecaster.series.pipeline import read_series
from forecaster.series.values.regular import RegularSeries

__all__ = ["RegularSeries", "SeriesError", "from_pandas", "read_series"]
