"""The dates in the name of a file or a sheet, without those that its parts make by accident."""

import re
from pathlib import PurePath

from forecaster.series.cells import DATE

# In a column of dates, any word that starts like a month is one. A name also has energy and market.
_MONTH_NAMES = """
    january february march april may june july august september october november december
    januari februari märz maerz mrz maart mrt marts mai mei maj juni juli augustus augusti oktober
    dezember desember janvier février fevrier mars avril juin juillet août aout septembre octobre
    novembre décembre decembre enero febrero marzo abril mayo junio julio agosto septiembre
    setiembre octubre noviembre diciembre gennaio febbraio aprile maggio giugno luglio settembre
    ottobre dicembre janeiro fevereiro março maio junho julho setembro outubro novembro dezembro
"""
_DATE_IN_NAME = re.compile(
    rf"""(?<!\d) (?: (?:{DATE.pattern}) (?!(?<=[-.]\d\d)[-.](?:19|20)\d\d(?![-.]?\d))
                   | (?P<a>[0-3]\d) (?P<b>[0-3]\d) (?P<year>20\d\d) (?!\d) )""",
    DATE.flags,
)


def dates_in_name(name: str) -> set[str]:
    """Read from the left, so that 01_10_2025_01_10_2025 does not hold 2025_01_10."""
    text = re.sub(r"[^\W\d_]+", _if_a_month, name).replace("_", "-")
    found = _DATE_IN_NAME.finditer(text)
    return {f"{day['a']}/{day['b']}/{day['year']}" if day["year"] else day[0] for day in found}


def _if_a_month(word: re.Match[str]) -> str:
    text = word[0].lower()
    is_month = len(text) > 2 and any(month.startswith(text) for month in _MONTH_NAMES.split())
    is_part_of_date = text in ("st", "nd", "rd", "th", "de", "年", "月", "日")
    return word[0] if is_month or is_part_of_date else "#"


def day_in_name(sheet: str, file: str) -> str | None:
    """The only day in the sheet's name, or else in the file's."""
    for name in (sheet, PurePath(file).name):
        if len(days := dates_in_name(name)) == 1:
            return days.pop()
    return None
