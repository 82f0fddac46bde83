"""The words in a column's name, and those that speak of the calendar."""

import re
import unicodedata

YEAR_WORDS = {"year", "yr", "yyyy", "jahr", "année", "annee", "año", "ano", "anno"}
MONTH_WORDS = {"month", "mo", "mm", "monat", "mois", "mes", "mês", "mese"}
DAY_WORDS = {"day", "dd", "tag", "jour", "día", "dia", "giorno", "dag", "dzień", "gün"}
HOUR_WORDS = {
    *("hour", "hours", "hr", "he", "h", "hh", "hourending", "time", "period", "sp", "tp", "block"),
    *("stunde", "zeit", "uhrzeit", "heure", "heures", "hora", "periodo", "ora", "uur", "godzina"),
    *("settlementperiod", "interval", "ptu", "isp", "mtu", "position", "時刻コード", "時刻"),
}
MINUTE_WORDS = {"minute", "minutes", "min"}
PART_OF_HOUR_WORDS = {"interval", "quarter", *MINUTE_WORDS}
CALENDAR_WORDS = {
    *(*YEAR_WORDS, *MONTH_WORDS, *DAY_WORDS, *HOUR_WORDS, *PART_OF_HOUR_WORDS),
    *("week", "weekday", "dow"),
}
_INTERVAL = re.compile(
    r"(time)?[ _]?(interval|resolution|step|period|duration|granularity|freq)"
    r"[ _]?(length)?[ _]?(in)?[ _]?(m?s|sec|seconds|min|minutes|hours)?"
)


def names_an_interval(name: str) -> bool:
    return _INTERVAL.fullmatch(folded(name)) is not None


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def spaced(name: str) -> str:
    """'HourUTC' gives 'Hour UTC'."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)


def words(name: str) -> set[str]:
    """'HourUTC', 'hour_utc' and 'Hour (UTC)' all give hour and utc."""
    return set(re.findall(r"[^\W\d_]+", folded(spaced(name))))
