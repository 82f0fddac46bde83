"""How much input is read. Each check comes before the work that it would make too large."""

from forecaster.series.errors import SeriesError

MAX_MEGABYTES = 200
MAX_ROWS = 3_000_000
MAX_CELLS = 50_000_000
MAX_DEPTH = 32
CELL_BYTES = 8
"""What a value counts for where it takes almost no room in the file."""
HTML_TAG_BYTES = 100


class Allowance:
    """One set of limits for all the files of a series, which count as they are when unpacked."""

    def __init__(self) -> None:
        self._bytes_left = MAX_MEGABYTES * 1_000_000
        self._rows_left, self._cells_left = MAX_ROWS, MAX_CELLS

    def check(self, size: int) -> None:
        if size > self._bytes_left:
            raise SeriesError(
                f"the input is over the limit of {MAX_MEGABYTES} MB, unpacked:"
                " export fewer locations, columns or years"
            )

    def spend(self, size: int) -> None:
        self.check(size)
        self._bytes_left -= size

    def check_table(self, rows: int, columns: int) -> None:
        if rows > self._rows_left or rows * columns > self._cells_left:
            limit = f"{MAX_ROWS:,} rows" if rows > self._rows_left else f"{MAX_CELLS:,} cells"
            raise SeriesError(
                f"the input is over the limit of {limit}: export fewer locations, columns or years"
            )

    def spend_table(self, rows: int, columns: int) -> None:
        self.check_table(rows, columns)
        self._rows_left -= rows
        self._cells_left -= rows * columns


def too_deep(name: str) -> SeriesError:
    return SeriesError(
        f"{name} is nested over the limit of {MAX_DEPTH} levels: save its values as a flat table"
    )
