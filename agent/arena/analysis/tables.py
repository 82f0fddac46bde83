"""Reads one game's records: the market's tables, and those that our seats keep."""

import zlib
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from agent.arena.game.folder import MARKET, MARKET_FILES, UNFINISHED_FILE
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
    "capacity",
    "hourly_prices",
]
ALL_KINDS: tuple[str, ...] = get_args(RecordKind)
KINDS = tuple(kind for kind in ALL_KINDS if kind != "hourly_prices")  # every game has these files
_TEXT = ("customer", "power_type", "supersedes")
_WHOLE = (
    *("timeslot", "lead", "seat", "members", "peak_timeslot", "submitted", "rate"),
    *("first_hour", "last_hour", "first_weekday", "last_weekday", "min_duration_hours"),
)
_WHOLE_OR_NONE = ("published", "revoked", "expires", "notice_hours")
# In these tables `tariff` is an id, and elsewhere an account.
_BY_TARIFF = [MARKET_FILES[kind] for kind in ("tariffs", "rates", "hourly_prices")]
_RATE_COLUMNS = [name for name in Rate.__dataclass_fields__ if name != "variable"]
_GZIP = 16 + zlib.MAX_WBITS
_MOST_BYTES = 2**30


def read_table(game: Path, kind: str, labels: Sequence[str]) -> pd.DataFrame:
    """With `seat` and `label`, if its rows are brokers'. Empty if the game has no such records."""
    path = game / MARKET / MARKET_FILES.get(kind, "")
    if kind not in MARKET_FILES or (kind == "fills" and not path.exists()):
        seats = range(1, len(labels) + 1)
        tables = [_read(game / f"seat{n}" / f"{kind}.csv", True).assign(seat=n) for n in seats]
        table = pd.concat([each for each in tables if not each.empty] or [pd.DataFrame()])
    else:
        table = _read(path, (game / UNFINISHED_FILE).exists())
    if kind == "tariffs" and not table.empty:
        prices = _mean_prices(read_table(game, "rates", labels))
        table.insert(3, "mean_price_per_mwh", table["tariff"].map(prices))
    if "seat" not in table:
        return table
    return table.assign(label=table["seat"].map(dict(enumerate([DEFAULT_BROKER, *labels]))))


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
    if key not in table or not isinstance(table.index, pd.RangeIndex):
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
