"""How one cell spells a number, a date or a time of day."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

HOUR_SECONDS = 3600
DAY_SECONDS = 24 * HOUR_SECONDS

# How the names of the months start, in the languages of western Europe.
MONTHS = (
    *("jan|ene|gen", "feb|f[eé]v", "m[aä]r|mrz|mrt|maa", "apr|avr|abr", "ma[yigj]|mei"),
    *("jun|juin|giu", "jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[cktu]t", "nov", "de[czs]|dic"),
)
MONTH_NAME = rf"(?:{'|'.join(MONTHS)})[^\W\d_]{{0,7}}\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}|mo|di|mi|do|fr|sa|so)\.?"
DATE = re.compile(
    rf"""(?: \d{{4}} [-/.年]\ ? \d\d? [-/.月]\ ? \d\d? 日?
           | \d\d? [-/.]\ ? \d\d? [-/.]\ ? (?:\d{{4}}|\d\d)
           | \d{{1,4}} (?:st|nd|rd|th|\.)? [-/\ ]? (?:de\ )? {MONTH_NAME} [-/,\ ]{{0,2}}
             (?:de\ )? (?:\d{{4}}|\d\d?)
           | {MONTH_NAME} [-/\ ]? \d\d? (?:st|nd|rd|th)? [-/,\ ]{{1,2}} (?:\d{{4}}|\d\d)
         ) (?!\d)
         | (?:19|20)\d\d (?:0[1-9]|1[0-2]) (?:0[1-9]|[12]\d|3[01]) (?=(?:\d\d){{0,3}}(?!\d))""",
    re.VERBOSE | re.IGNORECASE,
)
_STAMP = re.compile(
    rf"""(?:{_WEEKDAY},?\ )? (?:(?P<before>\d\d?:\d\d(?::\d\d)?(?:\ ?[ap]m)?),?\ )?
         (?P<date>{DATE.pattern}) (?:\.0$|\.(?!\d))? (?:,?\ \(?{_WEEKDAY}\)?(?!\w))?
         (?:[-T,_:\ ]|at\ )* (?P<after>.*)""",
    re.VERBOSE | re.IGNORECASE,
)
_CLOCK = re.compile(
    r"""(?:HE?\ ?)? (?P<hour>\d\d?) (?:[ab*](?=:))?  # 2A:00 and 2B:00 are autumn's two passes
        (?: [:.h]?(?P<minute>[0-5]\d) (?:[:.]?(?P<second>[0-5]\d(?:[.,]\d+)?))? )?
        \ ?(?:h|uhr)? (?:(?P<half>[ap])\.?\ ?m\.?)?
        (?:[abx*]|\([ab]\))?  # marks a pass through the hour that repeats in autumn
        (?: \ ?\(?(?P<zone>z|[a-z]{2,4}t|utc)\)? )?
        (?: (?:\ (?=[-+]\d))? (?P<sign>[-+]) (?P<hours>\d\d?) (?::?(?P<minutes>\d\d))? )?
        (?: \ ?\[[\w/]+\] | \ [a-z]{2,4}t | \ utc )?
        (?P<until> \ ?(?:[-~/\u2013\u2014]|to|bis)\ ? \w.* )?""",
    re.VERBOSE | re.IGNORECASE,
)
_FROM_THE_HOUR = re.compile(
    r"(?P<start>\d\d?):00(?::00)?\D+(?:\S{8,10} )?"
    r"(?P<end>\d\d?)(?P<mark>[abAB*]?):(?P<minute>\d\d)\S*"
)
UNIX_TIME = re.compile(r"([12]\d{9})(?:\.\d+(?:e0)?|(?:\d{3}){0,3})")
"""In seconds, or in their thousandths, millionths or billionths."""
_ZONE_OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "bst": HOUR_SECONDS}
_PERIOD = re.compile(
    r"(?:[^\W\d]{1,12}[ _.]{0,2}){0,2}?(\d{1,4})(?:\.0)? ?(?:[abx*'時时시]|bis|\([ab]\))?",
    re.IGNORECASE,
)
_SPAN = re.compile(r"\D*(\d\d?)(?::00)? ?[-\u2013] ?[hH]?(\d\d?)(?::00)?\D*")
_TOTAL = re.compile(r"tot|sum|som|gesamt|av[eg]|mean|base|peak|off|daily|mittel|moy|medi", re.I)
_QUARTER = re.compile(r"[^\W\d]{0,12} ?(\d\d?)[ab]?[-_ .]?Q([1-4])[ab]?", re.IGNORECASE)
_LENGTH = re.compile(r"(?:PT)?(?:(5(?= ?m)|15|30) ?(?:m|min\w*)?|(300|900|1800)S?)", re.IGNORECASE)

_UNIT = r"(?:[$€£¥]|R\$|EUR|USD|GBP)"
_DRESSED = re.compile(
    rf"(?P<sign>[-+(]?) ?{_UNIT}? ?(?P<inner>[-(]?)(?P<digits>[.,]?\d[\d.,' ]*?(?:[eE][-+]?\d+)?)"
    rf"(?P<trailing>-?)\)? ?(?:{_UNIT}(?:/MWh)?|MWh?)?\)?"
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~"))}
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u2019", "--'") | _FULL_WIDTH
_PLAIN = re.compile(r"-?\d+[.,](?:\d\d?|\d{4,})")


def _digits(point: str, marks: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{marks}]\d{{3}})+|[1-9]\d?(?:[{marks}]\d\d)+[{marks}]\d{{3}}"
    return re.compile(rf"(?:{grouped})(?:[{point}]\d*)?|\d*(?:[{point}]\d*)?(?:[eE][-+]?\d+)?")


_WITH_POINT, _WITH_COMMA = _digits(".", ",' "), _digits(",", ".' ")
_POINT_TO_FLOAT, _COMMA_TO_FLOAT = str.maketrans("", "", ",' "), str.maketrans(",", ".", ".' ")


class Clock(NamedTuple):
    seconds: int
    utc_offset: float = math.nan
    is_range: bool = False


def number_readings(cell: str) -> tuple[float, float]:
    """The value if the decimal mark is a point, and if it is a comma. NaN where it cannot be."""
    if _PLAIN.fullmatch(cell):  # most cells of most files
        return (float(cell), math.nan) if "." in cell else (math.nan, float(cell.replace(",", ".")))
    found = len(cell) < 64 and _DRESSED.fullmatch(cell.translate(_TYPOGRAPHY))
    if not found:
        return math.nan, math.nan
    digits = found["digits"]
    sign = -1 if found["sign"] in ("-", "(") or found["inner"] or found["trailing"] else 1
    point, comma = _WITH_POINT.fullmatch(digits), _WITH_COMMA.fullmatch(digits)
    return (
        sign * float(digits.translate(_POINT_TO_FLOAT)) if point else math.nan,
        sign * float(digits.translate(_COMMA_TO_FLOAT)) if comma else math.nan,
    )


def is_number(cell: str) -> bool:
    return not all(map(math.isnan, number_readings(cell)))


@lru_cache(maxsize=4096)
def parse_clock(cell: str) -> Clock | None:
    """A time of day, or the start of a range of times."""
    found = _CLOCK.fullmatch(cell)
    if not found or int(found["hour"]) > (12 if found["half"] else 25):
        return None
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].lower() == "p" else 0)
    second = round(float((found["second"] or "0").replace(",", ".")))
    offset: float = _ZONE_OFFSETS.get((found["zone"] or "").lower(), math.nan)
    if found["sign"]:
        offset = int(found["hours"]) * HOUR_SECONDS + int(found["minutes"] or 0) * 60
        offset *= -1 if found["sign"] == "-" else 1
    seconds = hour * HOUR_SECONDS + int(found["minute"] or 0) * 60 + second
    if found["until"] and _starts_on_the_old_clock(cell):
        seconds -= HOUR_SECONDS
    return Clock(seconds, offset, found["until"] is not None)


def _starts_on_the_old_clock(cell: str) -> bool:
    """Autumn's second pass may be written 03:00 - 02a:15, 03:00 - 02:15 or 03:00 - 03a:00."""
    found = _FROM_THE_HOUR.fullmatch(cell)
    if not found or int(found["start"]) > 4:
        return False
    minutes = (int(found["end"]) - int(found["start"])) * 60 + int(found["minute"])
    return -60 < minutes < 0 or (minutes == 0 and int(found["end"]) == 3 and bool(found["mark"]))


def is_clock(cell: str) -> bool:
    """Whether the cell is a time of day, and could not just as well be a number."""
    return parse_clock(cell) is not None and not is_number(cell) and parse_period(cell) is None


def spans_hours(cell: str) -> bool:
    """Whether this labels a total or a block of hours: Total 24, 1-24, Peak (08:00-20:00)."""
    if found := _SPAN.fullmatch(cell):
        hours = int(found[2]) - int(found[1])
        return hours >= 23 or hours % 24 > 2
    return _TOTAL.match(cell) is not None


def parse_period(cell: str) -> int | None:
    """The number of an hour or settlement period: 7, 02X, HE 7, Hour 3B, H2Q3, Hour 3A Q1."""
    if quarter := _QUARTER.fullmatch(cell):
        return (int(quarter[1]) - 1) * 4 + int(quarter[2])
    found = _PERIOD.fullmatch(cell)
    return int(found[1]) if found else None


def parse_length(cell: str) -> int | None:
    """The seconds in a period that is shorter than an hour: PT15M, 30 min, 900."""
    found = _LENGTH.fullmatch(cell)
    return (int(found[1]) * 60 if found[1] else int(found[2])) if found else None


def split_stamp(cell: str) -> tuple[str, Clock] | None:
    """The text of the date, and the time of day: midnight if there is none."""
    found = _STAMP.fullmatch(cell)
    if not found:
        return None
    clock = parse_clock(found["before"] or found["after"] or "0")
    return None if clock is None else (found["date"], clock)


def is_dated_total(cell: str) -> bool:
    """Whether this is a date followed by the label of a total: 2024-03-15 Total."""
    date = DATE.match(cell)
    return date is not None and _TOTAL.match(cell[date.end() :].strip(" ,:-")) is not None


def is_date(cell: str) -> bool:
    return split_stamp(cell) is not None


def is_time(cell: str) -> bool:
    """Whether this is a date, or could be a Unix time."""
    return UNIX_TIME.fullmatch(cell) is not None or is_date(cell)
