"""What a column measures: a price, an energy that adds up over time, or something else."""

import re
from collections.abc import Sequence

from forecaster.series.cells import is_date, is_number
from forecaster.series.names import folded, words
from forecaster.series.tables.table import Table

_PRICE = re.compile(r"price|preis|prix|precio|prezzo|preço|prijs|\bpris|lb?mp|\brrp|hoep")
# Anything for each unit of energy is money, unless it is an emission or a fuel.
_PRICE_UNIT = re.compile(
    r"(?<!co2)(?<!co2e)(?<!eq)(?<!btu)(?<!\bg)(?<!kg)(?<!\bt)(?<!lb)(?<!lbs)(?<!wh)(?<!gj)(?<! )"
    r"(?: ?/ ?|[ _](?:per|pro|par|por)[ _])(?:[km]w[ ·-]?h|[км]вт)"
    r"|(?:[$€£¥₹₺₽]|euro?|usd|gbp|[dsn][kose]k|pln|czk|huf|chf|nzd|sgd|jpy|inr|cny|krw|brl|mxn|bgn"
    r"|uah|(?<![a-z])(?:cad|aud|ron|try|tl|rub|zar|rsd|php|yen|zł))[ _]?[km]wh"
)
_CURRENCY = re.compile(
    r"^(?!.*(cost|kost|coût|revenue|amount|total|bill|charge|turnover|volume))"
    r".*([$€£¥]|(?<![a-z])(eur|usd|gbp)(?![a-z]))"
)
PRICE_SIGNS = (_PRICE, _PRICE_UNIT, _CURRENCY)
_ENERGY = re.compile(
    r"(?:[kmgt]w[ ·.-]?h|(?<![a-z])wh|[km]var?h)(?:rs?)?(?![a-z])|(?<![a-z])[mg]j(?![a-z])"
    r"|watt[- _]?(?:hour|stunde|heure)[a-z]?|[км]вт\W?(?:ч|год)"
    r"|(?<![a-z])(?:therms?|[kmg]cal|(?:k|mm)?btu|kj|joules?)(?![a-z])|\[j\]"
)
# Engineers write a unit after a slash, as in "Energy / MWh".
_UNIT_AFTER_SLASH = re.compile(
    r"((?:energ(?:y|ie)|consumption|consommation|verbrauch|usage|produ[ck]tion|generation"
    r"|erzeugung|einspeisung|bezug|arbeit|volume|menge) ?)/(?= ?[kmg]?wh)"
)
_PER_BEFORE = re.compile(r"(/|(?<![a-z])p(er|ro|ar|or)|co2.*|(?<![a-z])(ct|c|p|g|kg|cents?))[ _]?$")
_PER_AFTER = re.compile(r"[ _]?(/|per|pro)[ _]?(h|hr|hour|d|day|a|yr?|year|[km]wh)(?![a-z])")
_LEVEL = re.compile(
    r"cumul|kumul|counter|stand(?![a-z])|stored|level|capacit|kapazit|state.of|(?<![a-z])so[ce]\b"
    r"|lifetime|to.date|intensit|factor(?!y|ie)"
)
_MAYBE_PRICE = re.compile(r"tarif|spot|cost(?!a)|kost|pence|(?<![a-z])(rate|charge\b|fee\b|[øö]re)")
_VOLUME = re.compile(r"volum|quantit|menge|consum|verbrauch|usage|traded")
_OTHER_UNIT = re.compile(r"(?<![a-z])[kmg]?w(?![a-z])|watts?\b|[°%]")
_SIZED_UNIT = re.compile(r"(?<![a-z])(?:[kmgt]?wh?|eur|usd|gbp|[dsn][kose]k|pln|ct)(?![a-z])")


def is_named_as_price(name: str) -> bool:
    return any(sign.search(folded(name)) for sign in PRICE_SIGNS)


def units_differ(one: str, other: str) -> bool:
    """Whether both names give a unit, and not the same."""
    units = [_SIZED_UNIT.findall(folded(name).replace("€", "eur")) for name in (one, other)]
    return all(units) and units[0] != units[1]


def combining(name: str) -> str | None:
    """How values go into a longer step by this name: "sum", "mean", or None if it is in doubt."""
    text = _UNIT_AFTER_SLASH.sub(r"\1 ", _plain(name))
    unit = _ENERGY.search(text)
    if not unit or _PER_BEFORE.search(text[: unit.start()]) or _PER_AFTER.match(text, unit.end()):
        return "mean"
    if _LEVEL.search(text) or _PRICE_UNIT.search(text) or _CURRENCY.search(text):
        return "mean"
    if _VOLUME.search(text):
        return None if _PRICE.search(text) and "volum" not in text else "sum"
    return "mean" if _PRICE.search(text) else None if _MAYBE_PRICE.search(text) else "sum"


def combining_in(table: Table, name: str, quantities: Sequence[str]) -> str | None:
    """The unit may also stand after the numbers, in a column of its own, or in the title."""
    suffix = re.sub(r"^[-+\d.,' ]*", "", next(filter(is_number, table.columns[name]), ""))
    if _says_what_it_is(own := f"{name} {suffix}"):
        return combining(own)
    labels = {
        other: cells[0]
        for other, cells in table.columns.items()
        if cells[0] and not is_number(cells[0]) and not is_date(cells[0]) and cells[0] == cells[-1]
    }
    if any("currency" in words(other) for other in labels):
        return "mean"
    # A column of units is asked first. "Battery 100 MWh" is a name, and no unit.
    ordered = sorted(labels, key=lambda other: (name not in other, "unit" not in folded(other)))
    texts = [labels[other] for other in ordered if not re.search(r"\d ?[kMG]W", labels[other])]
    found = next(filter(_says_what_it_is, [*texts, table.title]), "")
    if combining(found) == "mean":
        return "mean"
    if any(map(is_named_as_price, [*texts, table.title])):
        return None
    is_its_unit = set(quantities) <= {name} or bool(words(name) & {"value", "quantity"})
    return combining(f"{name} {found}") if is_its_unit or _VOLUME.search(folded(name)) else None


def _says_what_it_is(text: str) -> bool:
    return is_named_as_price(text) or any(u.search(_plain(text)) for u in (_ENERGY, _OTHER_UNIT))


def _plain(name: str) -> str:
    """kWhImported and centsPerKwh are parted, but kWh is not."""
    return folded(re.sub(r"(?<=W[hH])(?=[A-Z][a-z])|(?<=[a-z])(?=Per)", " ", name))
