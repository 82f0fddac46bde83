import pandas as pd
import pytest

from forecaster.series import from_pandas, read_series


@pytest.fixture
def write(tmp_path):
    def write(content, name="data.csv", encoding="utf-8"):
        text = content if isinstance(content, str | bytes) else "\n".join(content) + "\n"
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return path

    return write


@pytest.fixture
def read(write):
    return lambda content, **options: read_series(write(content), **options)


@pytest.fixture
def check():
    def check(series, start, values):
        hours = pd.date_range(start, periods=len(values), freq="h")
        assert list(series.values.index) == list(hours)
        assert series.values.tolist() == pytest.approx(list(values))

    return check


@pytest.fixture(params=["path", "pandas"])
def either(request, read):
    """Reads a pandas object as it is, or from a file."""
    if request.param == "pandas":
        return from_pandas
    return lambda data, **options: read(data.to_csv(), **options)
