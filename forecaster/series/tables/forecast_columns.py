"""What a column's name says about when its values were published."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from forecaster.series.names import folded, spaced, words

_FORECAST_WORDS = ("forecast", "prognos", "prevision", "prévision", "predicted", "exogenous")
# A forecast that is set against the outcome holds the outcome. Some languages join the words.
_HINDSIGHT = re.compile(
    r"""err(?:or|eur|o?s?\b)|fehl|virhe|abweich|afwijk|avvik|afvig|odchyl|błąd|blad|scostament
      | [eé]cart|deviat|desv[ií]|differen|diferen|discrepan|mismatch|accura|varian[cz]
      | genauigkeit|güte|quality|vergleich|surprise|backcast|(?:ov|und)er.?(?:under|forecast)
      | actual(?!i[sz])|reali[sz]|réalis|tatsächlich|observ|measured|gemessen|outturn|hindsight
      | (?:\b|forecast|prognose?)
        (?:fel|feil|fejl|fout|delta|diff|bias|miss|gap|ratio|skill|score|vs|versus|ist)\b
      | \b(?:r[eé]el(?:le)?|real(?!.?time)|s?m?ape|m?ae|r?mse|mbe|dev|resid|act|obs|true)\b
      | residuals?(?!.?(?:load|demand|last))\b | minus(?!\ ?\d) | δ
      | shortfall | overshoot | undershoot""",
    re.VERBOSE,
)
_SAME_DAY = re.compile(
    r"""intra[- ]?(day|di|jour|giorn)|infra[- ]?(jour|giorn)|untertäg|untertaeg|nowcast|same[- ]day
      | most\ recent|latest|current|updated|revised|real[- ]?time|aktu[ea]l|laufend|actualis
      | derni[eè]re|[uú]ltim[ao]|temps\ r[eé]el|du\ jour|today|heut|hour[- ]ahead|rolling
      | \b(id|rt|rtd|rtm|rtpd|ha|hasp|final|last\ forecast)\b
      | (?<!zone\ )(?<!area\ )\b[jd]\b(?!\ ?[-+]?\ ?[1-9]|['&.])    # Prévision J, but not J-1
      | \b[ht]\ ?[-+]\ ?(1?\d|2[0-3])\b | \b([jdt]|day\ ?|lead\ ?)0\b | \b(0\ ?da|\d\d?\ ?ha)\b
      | \b(within|in|on[- ]the)[- ]?day\b | \bday[- ]of\b | \blive\b | ex[- ]?post | newest
      | \b(1?\d|2[0-3])[- ]?(h|hrs?|hours?)[- ]ahead | min(ute)?s?[- ]ahead""",
    re.VERBOSE,
)
# These leave doubt only in a name that does not also say day-ahead.
_VAGUE = re.compile(
    r"short[- ]?(term|range)|kurzfrist|court terme|corto plazo|pre[- ]?dispatch|morning"
    r"|update|adjust|correct|corrig|korrig|aggiorn|re-?forecast"
    r"|(?<!\d)(1?\d|2[0-3]) ?(h|hrs?|hours?)\b"
)
_QUANTITY = re.compile(
    r"load|demand|consum|consomm|verbrauch|price|preis|prix|precio|generation|production|erzeugung"
    r"|wind|[eé]oli|sola[ir]|photovolta|\bpv\b|hydro|temp[eé]r|import|export"
)
_DAY_AHEAD = re.compile(
    r"(days?|weeks?|months?)[- ]?ahead|day before|previous day|next day|vortag\w*|folgetag\w*"
    r"|veille|\bdam?\b|\b[jd] ?[-+]? ?[1-9]\b"
)


def mentions_forecast(column: str) -> bool:
    """Allowing for a typing slip."""
    name = column.casefold()
    is_slip = bool(get_close_matches("forecast", re.findall(r"[^\W\d_]+", name), cutoff=0.87))
    return is_slip or any(word in name for word in _FORECAST_WORDS)


def is_named_as_forecast(column: str) -> bool:
    """Whether a column's name says that it holds forecasts, and nothing that is known later."""
    return mentions_forecast(column) and not _HINDSIGHT.search(_plain(column))


def may_be_same_day(column: str, forecasts: Sequence[str]) -> bool:
    """Whether this one among a file's forecasts may have come out on the day that it describes.

    Its name may say so, or it may be the unmarked twin of a column that is marked as day-ahead.
    """
    name = _plain(column)
    if _SAME_DAY.search(name):
        return True
    if _DAY_AHEAD.search(name):
        return False
    marked = [_plain(other) for other in forecasts if _DAY_AHEAD.search(_plain(other))]
    subjects = [words(_DAY_AHEAD.sub(" ", other)) for other in marked]
    return any(_is_twin(words(name), each) for each in subjects) or bool(_VAGUE.search(name))


def _is_twin(name: set[str], subject: set[str]) -> bool:
    """Whether the name could describe the same quantity: 'forecast B' beside 'forecast'."""
    return name <= subject or (subject <= name and not any(map(_QUANTITY.search, name - subject)))


def _plain(column: str) -> str:
    return re.sub("[\u2010-\u2015\u2212]", "-", folded(spaced(column).replace("_", " ")))
