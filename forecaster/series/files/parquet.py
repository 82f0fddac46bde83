"""A Parquet file to a header and rows of text cells."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forecaster.series.errors import SeriesError
from forecaster.series.files.limits import CELL_BYTES, MAX_DEPTH, Allowance, too_deep
from forecaster.series.files.text import Row, number_cell, single_spaced

_UNNAMED_INDEX = "__index_level_0__"


def parquet_rows(data: bytes, name: str, allowance: Allowance) -> list[Row]:
    """Columns of lists or bytes are left out."""
    try:
        import pyarrow as pa
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise SeriesError(
            f"{name} is Parquet, which needs PyArrow: pip install 'wavetac[parquet]'"
        ) from None
    try:
        metadata = ParquetFile(io.BytesIO(data)).metadata
        allowance.check_table(metadata.num_rows, metadata.num_columns)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        unpacked = sum(group.total_byte_size for group in groups)
        allowance.check(max(unpacked, CELL_BYTES * metadata.num_rows * metadata.num_columns))
        leaves = list(map(metadata.schema.column, range(metadata.num_columns)))
        if any(leaf.path.count(".") >= MAX_DEPTH for leaf in leaves):
            raise too_deep(name)
        paths = [leaf.path for leaf in leaves if not leaf.max_repetition_level and leaf.length < 64]
        # As a dictionary, a text that many rows repeat is unpacked only once.
        table = ParquetFile(io.BytesIO(data), read_dictionary=paths).read(paths)
        while any(pa.types.is_struct(kind) for kind in table.schema.types):
            table = table.flatten()
        columns = {
            "index" if key == _UNNAMED_INDEX else single_spaced(key): cells
            for key, column in zip(table.column_names, table.columns, strict=True)
            if (cells := _as_cells(column, allowance)) is not None
        }
    except (pa.ArrowException, OSError):
        raise SeriesError(f"{name} is damaged or locked: download or save it again") from None
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def _as_cells(column: Any, allowance: Allowance) -> NDArray[np.object_] | None:
    """A time keeps its UTC offset, so that the repeated hour's two passes stay apart."""
    import pyarrow as pa

    parts = [np.array([], dtype=object)]
    for chunk in column.chunks:
        try:
            coded = chunk if pa.types.is_dictionary(chunk.type) else chunk.dictionary_encode()
            texts = coded.dictionary.cast(pa.large_string()).fill_null("").to_pylist()
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            return None
        kind = coded.dictionary.type
        is_fraction = pa.types.is_floating(kind) or pa.types.is_decimal(kind)
        as_cell = number_cell if is_fraction else single_spaced
        cells = [text and as_cell(text) for text in [*texts, ""]]
        positions = coded.indices.cast(pa.int64()).fill_null(len(texts)).to_numpy()
        allowance.spend(int(np.array([len(cell) + 1 for cell in cells])[positions].sum()))
        parts.append(np.array(cells, dtype=object)[positions])
    return np.concatenate(parts)
