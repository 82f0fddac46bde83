"""Finds the tables in a grid: titles above, then a header, then rows of data."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice, zip_longest

from forecaster.series.cells import is_date, is_number, is_time
from forecaster.series.errors import TABLE_TITLE, TITLE_DATE, SeriesError
from forecaster.series.files.sources import Grid
from forecaster.series.files.text import Row
from forecaster.series.tables import reports
from forecaster.series.tables.named_days import day_in_name
from forecaster.series.tables.reports import Lines
from forecaster.series.tables.wide import hour_columns

_SEARCHED_ROWS = 300
_UNIT_OR_TYPE = re.compile(
    r"\[.*\]|\(.*\)|(in )?([$€£%]|[A-Z]{3}(?=/)|EUR|USD|GBP|[kMG]Wh?|°?[CF])( ?/ ?[kMG]Whr?)?"
    r"|String|Number|HE"
)


@dataclass
class Block:
    """Rows under one header, each exactly as wide as it."""

    grid: Grid
    names: Row
    title: str
    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


def find_blocks(grid: Grid) -> list[Block]:
    """Nothing if the grid holds no table, as with a workbook's sheet of notes."""
    if grid.has_records:
        return _records(grid)
    rows = _without_side_table([(line, row) for line, row in enumerate(grid.rows, 1) if any(row)])
    numbered = reports.numbered_headers(rows)
    # A date in the corner of a header of hours does not make a column of dates.
    is_dated = _first_data_row(_head([row for row in rows if row[0] not in numbered]), is_date)
    found = is_dated and _first_data_row(_head(rows), is_date)
    if found is None and (top := _row_of_dates(_head(rows))) is not None:
        turned = zip_longest(*(row for _, row in rows[top:]), fillvalue="")
        rows, numbered = [(rows[top][0], row) for row in turned if any(row)], set()
        found = _first_data_row(_head(rows), is_date)
    if found is None:
        return _undated_blocks(grid, rows, numbered)
    start, key = found
    blocks = _blocks(grid, rows, start, key)
    for block in blocks:
        _repeat_dates(block, key)
    if len({(block.names, _cell(block.rows[0], key)) for block in blocks}) < len(blocks):
        _add_titles(blocks)
    return blocks


def _records(grid: Grid) -> list[Block]:
    """Their header is known. Like a daily report, they may leave their day to the file's name."""
    names, *rows = grid.rows
    block = Block(grid, _names([names], len(names)), "", rows, list(range(1, len(rows) + 1)))
    day = day_in_name("", grid.file)
    if day and not any(is_time(cell) for row in rows[:50] for cell in row):
        _add_column(block, TITLE_DATE, day)
    return [block] if rows else []


def _without_side_table(rows: Lines) -> Lines:
    """Beyond an empty column, a few rows with words or dates in them are a table of their own."""
    head = _head(rows)
    used = {column for row in head for column, cell in enumerate(row) if cell}
    gaps = (c for c in range(2, max(used, default=0) + 2) if c not in used and c - 1 in used)
    for gap in islice(gaps, 3):
        beside = [i for i, (_, row) in enumerate(rows) if len(row) > gap and any(row[gap:])]
        if not 0 < len(beside) < len(rows) / 2 or any(_cell(rows[i][1], gap) for i in beside):
            continue
        start = next((i for i, row in enumerate(head) if any(map(is_number, row[:gap]))), len(rows))
        cells = {cell for i in beside if i >= start for cell in rows[i][1][gap:]}
        if any(is_date(cell) or re.search(r"[^\W\d]{4}", cell) for cell in cells):
            return rows[:start] + [(n, row[:gap]) for n, row in rows[start:] if any(row[:gap])]
    return rows


def _head(rows: Lines) -> list[Row]:
    return [row for _, row in rows[:_SEARCHED_ROWS]]


def _blocks(grid: Grid, rows: Lines, start: int, key: int) -> list[Block]:
    """The tables whose data begins with the row at `start`."""
    head = _head(rows)
    titles, header = _split_header(head[:start], head[start:], key)
    width = max(map(len, header or head[start:]), default=0)
    title = " ".join(cell for row in titles for cell in row if cell)
    first = Block(grid, _names(header, width), title)
    return [block for block in _fill(first, rows[start:], header, key) if block.rows]


def _undated_blocks(grid: Grid, rows: Lines, numbered: set[int]) -> list[Block]:
    """A table takes its day from its own titles, or else from the table above or the file."""
    blocks: list[Block] = []
    day = named_day = day_in_name(grid.sheet, grid.file)
    for table in reports.split_tables(rows, numbered):
        header = next((i for i, (line, _) in enumerate(table) if line in numbered), None)
        found = _first_data_row(_head(table), is_number) if header is None else (header + 1, 1)
        start, key = found or (len(table), 0)
        above: list[Row] = [(), *(row for _, row in table[:start])]
        *titles, names = above
        if days := reports.days_in([names]) or reports.days_in(titles):
            day = days.pop() if len(days) == 1 else named_day
        if reports.days_in([names[:1]]):  # a date does not name the rows under it
            table[start - 1] = table[start - 1][0], ("", *names[1:])
        more = _blocks(grid, table, start, key) if found else []
        for block in more if day else ():
            _add_column(block, TITLE_DATE, str(day))
        blocks += more
    _tell_twins_apart([block for block in blocks if TITLE_DATE in block.names])
    return blocks


def _add_column(block: Block, name: str, cell: str) -> None:
    block.names += (name,)
    block.rows = [(*row, cell) for row in block.rows]


def _tell_twins_apart(blocks: list[Block]) -> None:
    """Tables with one header, one day and rows of the same name get a column for --where."""
    keys = [{(block.names, row[0], row[-1]) for row in block.rows} for block in blocks]
    if sum(map(len, keys)) > len(set().union(*keys)):
        _add_titles(blocks)


def _add_titles(blocks: list[Block]) -> None:
    titles = Counter(block.title for block in blocks)
    for block in blocks:
        tells = block.title and titles[block.title] == 1 and not is_date(block.title)
        _add_column(block, TABLE_TITLE, block.title if tells else f"line {block.lines[0]}")


def _cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def _first_data_row(rows: list[Row], is_key: Callable[[str], bool]) -> tuple[int, int] | None:
    """Where the data starts, and the column that shows it: the one with the most dates."""
    sample = rows[:: 1 + len(rows) // 50]
    counts = Counter(i for row in sample for i, cell in enumerate(row[:60]) if is_key(cell))
    counts = counts or Counter(i for r in rows[:50] for i, c in enumerate(r[:60]) if is_key(c))
    if not counts:
        return None
    most = max(counts.values())
    key = min(column for column, count in counts.items() if count >= 0.8 * most)

    def has_value(row: Row) -> bool:
        return any(is_number(cell) for column, cell in enumerate(row) if column != key)

    def carries_on(row: Row) -> bool:
        return is_key(_cell(row, key)) or (not _cell(row, key) and has_value(row))

    def header_follows(position: int) -> bool:
        """A title may hold a date and a number too. A remark or a second header may follow data."""
        below = rows[position + 1 : position + 3]
        if not below or carries_on(below[0]):
            return False
        aside = not any(below[0][1:]) or set(below[0]) == set(rows[position - 1])
        return not (position and aside and carries_on(below[-1]))

    for start, row in enumerate(rows):
        if is_key(_cell(row, key)) and has_value(row) and not header_follows(start):
            break
    else:
        keyed = [i for i, row in enumerate(rows) if is_key(_cell(row, key))]
        if len(keyed) < max(2, len(rows) / 2):
            return None
        start = keyed[-1]  # a table whose values are blank so far
    while start and (is_key(_cell(rows[start - 1], key)) or _is_mistyped(rows[:start], key)):
        start -= 1
    return start, key


def _is_mistyped(rows: list[Row], key: int) -> bool:
    """Whether the last row is data with a faulty date, which must not pass for the header."""
    *_, above, row = (), *rows
    numbers = sum(map(is_number, row))
    under_names = len(above) == len(row) and all(above) and not any(map(is_number, above))
    if under_names and numbers == len(row) - 1 > 1 and not hour_columns(row):
        return True
    return _cell(row, key)[:1].isdigit() and 0 < numbers >= sum(map(bool, row)) / 2


def _row_of_dates(rows: list[Row]) -> int | None:
    """The header of a table that runs sideways, with a column for each day or time."""
    for position, row in enumerate(rows[:-1]):
        dates = sum(map(is_date, row))
        numbers_below = sum(map(is_number, rows[position + 1]))
        if dates >= max(2, sum(map(bool, row)) - 2) and numbers_below >= dates / 2:
            return position
    return None


def _split_header(above: list[Row], data: list[Row], key: int) -> tuple[list[Row], list[Row]]:
    """The title rows, and the header: no row, one, or names over a row of units."""

    def filled(row: Row) -> int:
        return sum(map(bool, row))

    above = [row for row in above if not all(re.fullmatch("[-=:+ ]*", cell) for cell in row)]
    used = max(map(filled, data[:5]), default=0)
    while len(above) > 1 and filled(above[-1]) == 1 and above[-1][0].startswith("#"):
        above = above[:-1]
    if not above:
        return [], []
    lower = above[-1]
    if len(above) > 1 and any((upper := above[-2])[key + 1 :]) and len(upper) >= len(lower):
        labels = [cell for cell in lower if cell]
        units = sum(bool(_UNIT_OR_TYPE.fullmatch(cell)) for cell in labels)
        repeats = len(set(labels)) < len(labels)
        partial = len(labels) < min(filled(upper), used)
        if repeats or (filled(upper) >= used - 1 and (units or partial)):
            return above[:-2], [upper, lower]
    if (filled(lower) < used / 2 and len(lower) < used) or filled(lower) == 1 < used - 1:
        return above, []
    return above[:-1], [lower]


def _names(header: list[Row], width: int) -> Row:
    names = []
    for column in range(width):
        upper, *rest = [_cell(row, column) for row in header] or [""]
        lower = rest[0] if rest else ""
        if lower and not upper and header[1].count(lower) > 1:  # under a merged cell
            upper = next((cell for cell in reversed(header[0][:column]) if cell), "")
        both = upper and lower and upper != lower
        name = f"{upper} ({lower.strip('[]()')})" if both else upper or lower
        names.append(name or f"column {column + 1}")
    counts = Counter(names)
    return tuple(n if counts[n] == 1 else f"{n} (column {i})" for i, n in enumerate(names, 1))


def _fill(block: Block, rows: Lines, header: list[Row], key: int) -> Iterator[Block]:
    """Starts another block at a different header, or where the same header's dates start over."""
    key_name = _cell(header[0], key) if header else ""
    for position, (line, row) in enumerate(rows):
        width = len(block.names)
        # Under numbered hours, a value may happen to be the number that heads its column.
        if key_name and key_name in row and (not is_number(key_name) or hour_columns(row)):
            if row not in header:
                yield block
                header, key = [row], row.index(key_name)
                block = Block(block.grid, _names(header, len(row)), block.title)
            elif _starts_over(block, rows[position + 1 : position + 3], key):
                yield block
                above = [cell for cell in rows[position - 1][1] if cell]
                block = Block(block.grid, block.names, above[0] if len(above) == 1 else "")
            continue
        # Between spaces, a blank cell cannot be seen and shifts those after it.
        misfit = any(row[width:]) or (block.grid.separator == " " and len(row) < width)
        if misfit and any(map(is_number, row)):
            if not any(char.isdigit() for char in _cell(row, key)):
                continue
            raise SeriesError(
                f"{block.grid.name} line {line} has {len(row)} cells where the header has {width}:"
                " give each column one cell, and quote those that hold the separator"
            )
        block.rows.append(row if len(row) == width else (row + ("",) * width)[:width])
        block.lines.append(line)
    yield block


def _starts_over(block: Block, below: Lines, key: int) -> bool:
    """Whether a repeated header begins a second table, and not just the first one's next page."""
    firsts = [row for row in block.rows[:1] + [row for _, row in below] if is_date(_cell(row, key))]
    if len(firsts) < 2:
        return False
    has_clock = ":" in firsts[0][key]
    return firsts[0][: key + 2 - has_clock] == firsts[1][: key + 2 - has_clock]


def _repeat_dates(block: Block, key: int) -> None:
    """Spreadsheets often give a day's date on its first row only."""
    if key >= len(block.names) or sum(not row[key] for row in block.rows) <= len(block.rows) / 2:
        return
    day = ""
    for position, row in enumerate(block.rows):
        day = row[key] or day
        block.rows[position] = (*row[:key], day, *row[key + 1 :])
