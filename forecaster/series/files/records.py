"""Finds the tables in a tree of JSON or XML, by their shape and not by their publisher."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

from forecaster.series.cells import is_clock, is_number, is_time, parse_length
from forecaster.series.errors import SeriesError, listed, quoted
from forecaster.series.files.documents import Tree
from forecaster.series.files.limits import CELL_BYTES, Allowance
from forecaster.series.files.text import Row
from forecaster.series.names import CALENDAR_WORDS, names_an_interval, words

Record = dict[str, str]

_HOURS_OF_A_SHORT_DAY = 23
_SAMPLE = 20
_DESCRIBING_WORDS = {"unit", "units", "uom", "currency", "timezone", "tz"}
_CODE_WORDS = {"id", "code", "version", "sequence"}


@dataclass(frozen=True)
class _List:
    """Records, the keys that lead to them, and the fields of the objects that they lie in."""

    records: list[Record]
    path: str
    parents: tuple[Record, ...]


def tables_in(
    tree: Tree, name: str, allowance: Allowance, notes: list[str]
) -> dict[str, list[Row]]:
    """By their path, the tables that hold numbers, each under its header.

    Lists with the same fields are one table. A short table beside a longer one is a summary.
    """
    alike: dict[frozenset[str], list[_List]] = {}
    for found in _lists({"value": tree} if _is_plain(tree) else tree, "", (), allowance):
        alike.setdefault(frozenset(chain.from_iterable(found.records)), []).append(found)
    by_path: dict[str, list[Record]] = {}
    for lists in alike.values():
        by_path.setdefault(lists[0].path, []).extend(_joined(lists, allowance))
    tables = {path: records for path, records in by_path.items() if _has_numbers(records)}
    tables = {path: records for path, records in tables.items() if _has_times(records)} or tables
    longest = max(map(len, tables.values()), default=0)
    for key, count in _untimed_numbers(tree, "the list"):
        if count > longest:
            raise SeriesError(
                f"{name}: {quoted(key)} has {count:,} values and no time for each, and a start with"
                " an interval is not read; write a time beside each value"
            )
    enough = max(min(_HOURS_OF_A_SHORT_DAY, longest), longest / 5)
    if summaries := [path for path, records in tables.items() if len(records) < enough]:
        notes.append(f"left out the shorter lists {listed(summaries, 3)}")
    return {path: _rows(each, allowance) for path, each in tables.items() if len(each) >= enough}


def _untimed_numbers(node: Tree, name: str) -> Iterator[tuple[str, int]]:
    """The name and length of each array of numbers alone."""
    if isinstance(node, dict):
        for key, value in node.items():
            if not isinstance(value, str):
                yield from _untimed_numbers(value, key)
    elif cells := _cells(node):
        if len(cells) > 2 and all(not c or (is_number(c) and not is_time(c)) for c in cells[:3]):
            yield name, len(cells)
    elif isinstance(node, list) and node and not isinstance(node[0], str):
        for item in node[:_SAMPLE]:
            yield from _untimed_numbers(item, name) if isinstance(item, dict) else ()


def _rows(records: Sequence[Record], allowance: Allowance) -> list[Row]:
    names = tuple(dict.fromkeys(chain.from_iterable(records)))
    allowance.check(CELL_BYTES * len(names) * len(records))
    return [names, *(tuple([record.get(name, "") for name in names]) for record in records)]


def _joined(lists: list[_List], allowance: Allowance) -> list[Record]:
    """Each record also gets what tells its list from the others, and a time if it has none."""
    widths = [sum(map(len, each.parents)) for each in lists]
    allowance.check(CELL_BYTES * sum(widths))
    contexts = [
        {"series": each.path.rpartition(".")[2], "path": each.path}
        | {name: cell for parent in each.parents for name, cell in parent.items()}
        for each in lists
    ]
    seen: dict[str, set[str]] = {}
    for name, cell in chain.from_iterable(context.items() for context in contexts):
        seen.setdefault(name, set()).add(cell)
    if len(seen["path"]) == len(seen["series"]):
        del seen["path"]
    is_dated = _has_times(lists[0].records)

    def is_wanted(name: str, cells: set[str]) -> bool:
        if any(map(is_time, cells)) or (names_an_interval(name) and all(map(parse_length, cells))):
            return not is_dated
        if words(name) & _DESCRIBING_WORDS and not any(map(is_number, cells)):
            return True
        is_code = words(name) & (_CODE_WORDS if is_dated else _CODE_WORDS | CALENDAR_WORDS)
        return len(cells) > 1 and all(
            not is_number(c) or (is_code and c.isdecimal()) for c in cells
        )

    wanted = [name for name, cells in seen.items() if is_wanted(name, cells)]
    allowance.check(CELL_BYTES * len(wanted) * sum(len(each.records) for each in lists))
    joined: list[Record] = []
    for each, context in zip(lists, contexts, strict=True):
        own = each.records[0]
        added = {f"parent {n}" if n in own else n: context.get(n, "") for n in wanted}
        joined += [added | record for record in each.records] if added else each.records
    return joined


def _has_times(records: Sequence[Record]) -> bool:
    return any(is_time(cell) for record in records[:_SAMPLE] for cell in record.values())


def _has_numbers(records: Iterable[Record]) -> bool:
    return any(is_number(c) and not is_time(c) for record in records for c in record.values())


def plain_fields(node: Mapping[str, Tree], prefix: str = "") -> Record:
    """Those of nested objects are named by their path, as in prices.SE3."""
    fields: Record = {}
    for key, value in node.items():
        if isinstance(value, str):
            fields[prefix + key] = value
        elif isinstance(value, dict) and not _is_keyed_by_row(value):
            fields |= plain_fields(value, f"{prefix}{key}.")
    return fields


def _lists(
    node: Tree, path: str, parents: tuple[Record, ...], allowance: Allowance
) -> Iterator[_List]:
    if isinstance(node, dict) and _is_keyed_by_row(node):
        name = _name_of_keys(node)
        node = [{name: key, **_as_object(value)} for key, value in node.items()]
    if isinstance(node, list):
        for item in node:
            yield from _lists(item, path, parents, allowance)
        if records := [plain_fields(item) for item in node if isinstance(item, dict)]:
            yield _List(records, path, parents)
    elif isinstance(node, dict) and not all(isinstance(value, str) for value in node.values()):
        parents = (*parents, plain_fields(node))
        for columns in (_parallel_arrays(node), _keyed_columns(node, allowance)):
            if columns:
                yield _List(_records(columns, allowance), path, parents)
        for key, value in node.items():
            deeper = f"{path}.{key}".lstrip(".")
            if in_rows := _array_of_rows(value, node, allowance):
                yield _List(_records(in_rows, allowance), deeper, parents)
            elif not _is_plain(value):
                yield from _lists(value, deeper, parents, allowance)


def _as_object(node: Tree) -> dict[str, Tree]:
    return node if isinstance(node, dict) and not _is_keyed_by_row(node) else {"value": node}


def _is_keyed_by_row(node: dict[str, Tree]) -> bool:
    """Whether its keys are times or row numbers, and not the names of fields."""
    keys = [*islice(node, 2), *islice(reversed(node), 1)] if node else [""]
    return all(k[:1].isdigit() and (k.isdecimal() or is_time(k) or is_clock(k)) for k in keys)


def _name_of_keys(keys: Iterable[str]) -> str:
    first = next(iter(keys))
    return "time" if is_time(first) else "hour" if is_clock(first) else "index"


def _is_plain(node: Tree) -> bool:
    """Whether this is a cell, a column of cells, or rows of them, so that no record lies in it."""
    if isinstance(node, dict):
        return _is_keyed_by_row(node) and all(isinstance(v, str) for v in node.values())
    return isinstance(node, str) or all(_cells(item) for item in node) or bool(_cells(node))


def _cells(node: Tree) -> list[str]:
    """Nothing unless this is an array of cells alone."""
    if not isinstance(node, list) or not node or not isinstance(node[0], str):
        return []
    cells = [item for item in node if isinstance(item, str)]
    return cells if len(cells) == len(node) else []


def _records(columns: Mapping[str, Sequence[str]], allowance: Allowance) -> list[Record]:
    allowance.check(CELL_BYTES * sum(map(len, columns.values())))
    allowance.check_table(max(map(len, columns.values())), len(columns))
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _time_arrays(node: Mapping[str, Tree]) -> dict[str, list[str]]:
    arrays = {key: _cells(value) for key, value in node.items()}
    return {key: cells for key, cells in arrays.items() if cells and is_time(cells[0])}


def _parallel_arrays(node: dict[str, Tree]) -> dict[str, list[str]]:
    """An array of times, and those of its length beside it or further in."""
    if not (length := max(map(len, _time_arrays(node).values()), default=0)):
        return {}
    columns: dict[str, list[str]] = {}
    for name, cells in _arrays(node, ""):
        if len(cells) == length:
            columns[f"{name} (column {len(columns) + 1})" if name in columns else name] = cells
    return columns


def _arrays(node: Tree, name: str) -> Iterator[tuple[str, list[str]]]:
    if cells := _cells(node):
        yield name, cells
    elif isinstance(node, dict):
        for key, value in node.items():
            yield from _arrays(value, f"{name}.{key}".lstrip("."))
    elif isinstance(node, list):
        for item in node:
            if isinstance(item, dict):
                yield from _arrays(item, _name_in(item) or name)


def _name_in(item: Tree) -> str:
    """What an object that describes a column calls it."""
    if not isinstance(item, dict):
        return item if isinstance(item, str) else ""
    fields = plain_fields(item)
    named = (cell for key, cell in fields.items() if key.lower().startswith(("name", "label")))
    return next(chain(named, fields.values()), "")


def _keyed_columns(node: Mapping[str, Tree], allowance: Allowance) -> dict[str, list[str]]:
    """Objects that each give a column's cells by time or by row number, as pandas writes them."""
    keyed = {k: plain_fields(v) for k, v in node.items() if isinstance(v, dict) and _is_plain(v)}
    if not (keys := list(dict.fromkeys(chain.from_iterable(keyed.values())))):
        return {}
    allowance.check(CELL_BYTES * len(keys) * len(keyed))
    columns = {name: [cells.get(key, "") for key in keys] for name, cells in keyed.items()}
    return {_name_of_keys(keys): keys} | columns


def _array_of_rows(
    node: Tree, parent: Mapping[str, Tree], allowance: Allowance
) -> Mapping[str, Sequence[str]]:
    """Its header is its first row or an array beside it. So may its times be."""
    if not isinstance(node, list) or not node or not all(rows := list(map(_cells, node))):
        return {}
    width = max(map(len, rows))
    allowance.check(CELL_BYTES * width * len(rows))
    beside = (value for value in parent.values() if isinstance(value, list) and len(value) == width)
    for header in chain([rows[0]], (list(map(_name_in, value)) for value in beside)):
        if len(set(header) - {""}) == width and not any(is_number(n) or is_time(n) for n in header):
            break
    else:
        header = [f"column {column + 1}" for column in range(width)]
    rows = rows[1:] if header is rows[0] else rows
    times = {key: cells for key, cells in _time_arrays(parent).items() if len(cells) == len(rows)}
    return times | dict(zip(header, zip_longest(*rows, fillvalue=""), strict=False))
