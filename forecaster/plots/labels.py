"""A column's name as an axis label that can be drawn, whatever its script."""

import re
import unicodedata
from typing import NamedTuple

from matplotlib import font_manager, rcParams

from forecaster.notes import Note

_UNIT = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_CURRENCIES = str.maketrans({"円": "JPY", "원": "KRW", "元": "yuan"})


class Label(NamedTuple):
    text: str
    fonts: list[str]


def legible(name: str, note: Note) -> Label:
    """The name, with installed fonts for all its letters. If there are none, a stand-in."""
    text, usual_fonts = " ".join(name.split()), list(rcParams["font.family"])
    if (more_fonts := _fonts_for(text)) is not None:
        return Label(text, usual_fonts + more_fonts)
    units = _UNIT.findall(unicodedata.normalize("NFKC", text).translate(_CURRENCIES))
    stand_in = " ".join(["value", *(f"({unit})" for unit in units if not _lacking(unit))])
    note(f"no installed font can draw {name!r}, so the plot says {stand_in!r}: Noto fonts can")
    return Label(stand_in, usual_fonts)


def _fonts_for(text: str) -> list[str] | None:
    """The families to add to Matplotlib's usual font, or None if they would not be enough."""
    lacking, families = set(_lacking(text)), []
    for entry in font_manager.fontManager.ttflist:
        # A Last Resort font has a box for every letter.
        if not lacking or entry.weight != 400 or re.search("last ?resort", entry.name, re.I):
            continue
        if covered := lacking - set(_lacking(text, entry.name)):
            lacking -= covered
            families.append(entry.name)
    return None if lacking else families


def _lacking(text: str, family: str | None = None) -> list[str]:
    wanted = font_manager.FontProperties(family=[family] if family else None)
    font = font_manager.get_font(font_manager.findfont(wanted))
    return [letter for letter in text if not font.get_char_index(ord(letter))]
