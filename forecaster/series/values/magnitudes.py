"""Warns of values that are a power of ten too large or too small. No value is changed.

Real spikes can be as tall as damaged values, so height alone proves nothing. The sign of damage is
that a value would fit its neighbours if its decimal mark were moved.
"""

import re

import numpy as np

from forecaster.notes import WARNING
from forecaster.series.cells import HOUR_SECONDS
from forecaster.series.errors import as_text, counted, quoted
from forecaster.series.tables.selection import is_named_as_load
from forecaster.series.tables.table import Floats, Ints, Mask

# Sizes and their ratios are in powers of ten.
_JUMP = 0.7
_CLOSE_FIT, _LOOSE_FIT = 0.1, 0.35
_HIGHEST_PRICE_CAP = 25_000
_NAMED_HOURS = 5
_JUMPS_FOR_EACH_CHANCE_FIT = 3
_FEW_CENTS = [cents / per_unit for cents in range(1, 11) for per_unit in (100, 1000)]
# By the unit in a column's name, a size that no market's usual value reaches.
_LIMITS = (
    (r"(EUR|USD|GBP|€|£) ?/ ?MWh", 1e4),
    (r"/", 1e8),
    (r"(?<![a-z])[MG]Wh?(?![a-z])", 2e6),
    (r"(?<![a-z])kWh?(?![a-z])", 2e9),
    (r"(?<![a-z])Wh?(?![a-z])", 2e12),
    (r"", 1e8),
)


def warn_of_damage(name: str, seconds: Floats, values: Floats, notes: list[str]) -> None:
    """The readings are in time order, and not yet averaged: a mean would hide the signs."""
    seconds, values = seconds[values != 0], values[values != 0]
    if len(values) < 6:
        return
    usual = float(np.median(np.abs(values)))
    if usual > next(limit for unit, limit in _LIMITS if re.search(unit, name, re.IGNORECASE)):
        notes.append(
            f"{WARNING}{quoted(name)} is about {usual:,.0f} from {as_text(seconds[0] + 1)} on,"
            " more than any market has: its decimal marks were probably lost, as when a"
            " spreadsheet of another locale saves a file; check it against the original"
        )
    powers = _misplaced_powers(values, is_named_as_load(name))
    for direction, rows in (("large", powers > 0), ("small", powers < 0)):
        if rows.any():
            first = np.argmax(rows)
            hours = np.unique(seconds[rows] // HOUR_SECONDS) * HOUR_SECONDS
            shown = ", ".join(map(as_text, hours[:_NAMED_HOURS]))
            shown += f", ... {as_text(hours[-1])}" if len(hours) > _NAMED_HOURS else ""
            notes.append(
                f"{WARNING}{quoted(name)} looks too {direction} in {counted(len(hours), 'hour')}"
                f" ({shown}): {values[first]:.12g} would fit its neighbours as"
                f" {values[first] / 10.0 ** powers[first]:.12g}, so a decimal mark was probably"
                " lost or misread, or the unit changes; the values were kept, so correct the file"
                " unless they are real"
            )


def _misplaced_powers(values: Floats, is_load: bool) -> Ints:
    """For each value, the power of ten by which it seems to be off: 0 if it looks sound.

    The series is cut at every jump, and each stretch is compared with the readings beside it.
    """
    sizes = np.log10(np.abs(values))
    sizes -= np.quantile(sizes, 0.5, method="lower")
    starts = np.flatnonzero(np.abs(np.diff(sizes, prepend=np.inf)) > _JUMP)
    lengths = np.diff(starts, append=len(sizes))
    if len(starts) == 1:
        return np.zeros(len(values), dtype=np.int64)

    def throughout(holds: Mask) -> Mask:
        return np.logical_and.reduceat(holds, starts)

    height = np.add.reduceat(sizes, starts) / lengths
    step = _steps(sizes, starts, starts + lengths - 1)
    power = np.round(step).astype(np.int64)
    apart = np.abs(height) > _JUMP
    fits = apart & (np.abs(height - power) < _JUMP)
    close, loose = (fits & (np.abs(step - power) < fit) for fit in (_CLOSE_FIT, _LOOSE_FIT))

    # Offers and price caps are round numbers. What has lost its mark is whole, but seldom round.
    whole, is_round = values % 1 == 0, (values % 50 == 0) | (values % 100 == 99)
    capped = throughout(is_round & (np.abs(values) <= _HIGHEST_PRICE_CAP))
    sound = np.repeat(~apart, lengths)
    markless = throughout(whole) & ~capped & (2 * np.sum(whole & sound) < np.sum(sound))
    beyond_caps = throughout(np.abs(values) > _HIGHEST_PRICE_CAP)

    # A series with real spikes or dips has a few that fit by chance, among many that do not.
    spikes, dips = apart & (height > 0), apart & (height < 0)
    is_calm = _JUMPS_FOR_EACH_CHANCE_FIT * np.sum(close & (np.abs(power) >= 2)) >= apart.sum()

    large = (power >= 3) & ((close & ~capped) | (loose & (markless | beyond_caps)))
    # Bids are often whole tens, while 21.40 is mostly written 21.4 before it loses its mark.
    large |= (power >= 2) & close & markless & is_calm & ~throughout(values % 10 == 0)
    large |= fits & (power >= 4) & beyond_caps
    if 2 * large.sum() < np.sum(height > 2.5):
        large[:] = False
    if large.any() and np.all((large | (close & markless))[spikes]):
        large = spikes
    steady = np.all(values > 0) or np.all(values < 0)
    # A price rests at a cent or two. What was divided by mistake keeps its digits.
    resting = throughout(np.isin(np.abs(values), _FEW_CENTS))
    in_other_units = loose & (power <= -3) & (lengths >= (12 if is_calm else 96)) & ~resting
    small = in_other_units
    if steady and np.all((close | in_other_units)[dips]) and np.any((power <= -2)[dips & ~resting]):
        small = dips
    if is_load and steady and np.all(close[apart]):
        large = apart
    return np.repeat(np.where(large | small, power, 0), lengths)


def _steps(sizes: Floats, firsts: Ints, lasts: Ints) -> Floats:
    """How far each stretch stands above its neighbours, or above the more ordinary of the two."""
    padded = np.pad(sizes, 1, constant_values=np.nan)
    beside = np.stack([padded[firsts], padded[lasts + 2]])
    ordinary = np.abs(beside) <= np.nanmin(np.abs(beside), axis=0) + _JUMP / 2
    steps = np.stack([sizes[firsts], sizes[lasts]]) - beside
    return np.asarray(steps.mean(axis=0, where=ordinary))
