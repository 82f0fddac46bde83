"""Reads one game's records: the market's tables, and those that our seats keep."""

import zlib
from collections.abc import Iterable, Mapping
from io import BytesIO
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from agent.arena.game.folder import MARKET_FILES, UNFINISHED_FILE
from agent.arena.storage.layout import RESULT
from agent.broker.market_records import MARKET
from strategies import Rate, Tariff
from strategies.market import DEFAULT_BROKER

RecordKind = Literal[
    "slots",
    "orders",
    "fills",
    "accounts",
    "trades",
    "tariffs",
    "rates",
    "subscribers",
    "sales",
    "balancing",
    "capacity",
    "peaks",
    "hourly_prices",
    "retrainings",
]
ALL_KINDS: tuple[str, ...] = get_args(RecordKind)
_TEXT = ("customer", "power_type", "supersedes", "device", "login")
_WHOLE = (
    *("timeslot", "day", "lead", "seat", "members", "peak_timeslot", "rate"),
    *("first_hour", "last_hour", "first_weekday", "last_weekday", "min_duration_hours"),
    *("trained_hours", "held_out_hours", "taken"),
)
_WHOLE_OR_NONE = ("submitted", "published", "revoked", "expires", "notice_hours")
_PUBLIC = ("trades", "tariffs", "rates")
# In these tables `tariff` is an id, and elsewhere an account.
_BY_TARIFF = [MARKET_FILES[kind] for kind in ("tariffs", "rates", "hourly_prices", "sales")]
_RATE_COLUMNS = [name for name in Rate.__dataclass_fields__ if name != "variable"]
_GZIP = 16 + zlib.MAX_WBITS
_MOST_BYTES = 2**30


def read_table(game: Path, kind: str, labels: Mapping[int, str]) -> pd.DataFrame:
    """With `seat` and `label`, if its rows are brokers'. Empty if the game has no such records."""
    path = game / MARKET / MARKET_FILES.get(kind, "")
    if kind in MARKET_FILES and path.exists():
        table = _read(path, (game / UNFINISHED_FILE).exists())
    else:
        table = _from_seats(game, kind, labels)
    if kind == "tariffs" and not table.empty:
        prices = _mean_prices(read_table(game, "rates", labels))
        table.insert(3, "mean_price_per_mwh", table["tariff"].map(prices))
    if "seat" not in table:
        return table
    known = table["seat"].map({0: DEFAULT_BROKER, **labels})
    if "login" not in table:
        return table.assign(label=known)
    # Our folders are named after the server's seats only once a joined game has its result.
    logins = table.pop("login")
    return table.assign(label=known.fillna(logins) if (game / RESULT).exists() else logins)


def _from_seats(game: Path, kind: str, seats: Iterable[int]) -> pd.DataFrame:
    """On someone else's server, each of our seats keeps what it sees of the market."""
    is_own = kind == "fills" or kind not in MARKET_FILES
    name = f"{kind}.csv" if is_own else f"{MARKET}/{MARKET_FILES[kind]}"
    found = {seat: _read(game / f"seat{seat}" / name, True) for seat in sorted(seats)}
    tables = {seat: table for seat, table in found.items() if not table.empty}
    if not tables:
        return pd.DataFrame()
    if kind in _PUBLIC:
        return _seen_by_any(kind, tables)
    return pd.concat([table.assign(seat=seat) for seat, table in tables.items()])


def _seen_by_any(kind: str, tables: dict[int, pd.DataFrame]) -> pd.DataFrame:
    """A seat that was lost has seen less, and a tariff's owner knows most about it."""
    longest = max(tables, key=lambda seat: len(tables[seat]))
    if kind == "trades":
        return tables[longest]
    others = tables[longest][~tables[longest]["seat"].isin(tables)]
    own = (table[table["seat"] == seat] for seat, table in tables.items())
    return pd.concat([others, *own]).sort_values("tariff", kind="stable", ignore_index=True)


def _read(path: Path, may_be_cut: bool) -> pd.DataFrame:
    """A process that was killed leaves its last line unfinished."""
    content = path.read_bytes() if path.is_file() else b""
    try:
        if path.suffix == ".gz":
            unpacking = zlib.decompressobj(_GZIP)
            content = unpacking.decompress(content, _MOST_BYTES)
            if content and not (unpacking.eof or may_be_cut):
                raise ValueError("it is cut short")
        if may_be_cut:
            content = content[: content.rfind(b"\n") + 1]
        elif content and not content.endswith(b"\n"):
            raise ValueError("its last row is cut short")
        return _parsed(content, path.name) if content.strip() else pd.DataFrame()
    except (ValueError, TypeError, zlib.error) as error:
        raise ValueError(
            f"{path} is damaged ({error}): restore it, or move it out of the folder"
        ) from error


def _parsed(content: bytes, name: str) -> pd.DataFrame:
    as_text: Any = dict.fromkeys(_TEXT, str)
    table = pd.read_csv(BytesIO(content), dtype=as_text, keep_default_na=False, na_values=[""])
    key = "tariff" if name in _BY_TARIFF else "timeslot"
    is_padded = any(column != column.strip() for column in table.columns)
    if key not in table or is_padded or not isinstance(table.index, pd.RangeIndex):
        raise ValueError("its columns are not as wavetac wrote them")
    types: dict[str, Any] = {column: float for column in table.columns if column not in _TEXT}
    types |= {column: int for column in (key, *_WHOLE) if column in table}
    types |= {column: "Int64" for column in _WHOLE_OR_NONE if column in table}
    return table.astype(types)


def _mean_prices(rates: pd.DataFrame) -> dict[Any, float]:
    """Over the hours of a week, in the first tier."""
    by_tariff: dict[int, list[Rate]] = {}
    if not rates.empty:
        for tariff, *terms in rates[["tariff", *_RATE_COLUMNS]].itertuples(index=False):
            by_tariff.setdefault(tariff, []).append(Rate(*terms))
    return {
        tariff: float(np.mean(Tariff("", tuple(terms)).prices_by_hour_of_week()))
        for tariff, terms in by_tariff.items()
    }
