"""Reads and checks the kinds of value that options take. Each error names the flag it is given."""

import re
from collections.abc import Callable, Iterable
from itertools import islice
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any, Literal, get_args

from agent.broker.naming.objects import AnyBroker, Broker, name_of

FilePath = str | PathLike[str]
Length = int | Literal["official"]
Numbers = Iterable[int] | str
Check = Callable[[Any, str], Any]

_MOST_NUMBERS = 100_000


def names_of(brokers: Iterable[AnyBroker] | AnyBroker) -> tuple[str, ...]:
    several = isinstance(brokers, Iterable) and not isinstance(brokers, str | Broker)
    return tuple(map(name_of, brokers if several else [brokers]))  # type: ignore[arg-type]


def numbers_of(numbers: Numbers, flag: str) -> tuple[int, ...]:
    if isinstance(numbers, str):
        numbers = parse_numbers(numbers, flag)
    if not isinstance(numbers, Iterable):
        raise ValueError(f"{flag} takes several numbers, as range(2, 5) or [3], not {numbers!r}")
    chosen = list(islice(numbers, _MOST_NUMBERS + 1))
    if len(chosen) > _MOST_NUMBERS:
        raise ValueError(f"{flag} takes at most {_MOST_NUMBERS:,} numbers")
    for number in chosen:
        if not (str(number).removeprefix("-").removesuffix(".0").isdecimal()):
            raise ValueError(f"{flag} cannot be {number!r}, which is not a whole number")
    return tuple(sorted(set(map(int, chosen))))


def parse_numbers(text: str, flag: str) -> list[int]:
    numbers: list[int] = []
    for part in text.split(","):
        bounds = re.fullmatch(r"\s*([0-9]{1,18})\s*(?:-\s*([0-9]{1,18})\s*)?", part)
        if bounds is None or int(bounds[2] or bounds[1]) < int(bounds[1]):
            raise ValueError(f"{flag} takes numbers and rising ranges, as 2-4,9, not {text!r}")
        span = range(int(bounds[1]), int(bounds[2] or bounds[1]) + 1)
        if len(numbers) + len(span) > _MOST_NUMBERS:
            raise ValueError(f"{flag} takes at most {_MOST_NUMBERS:,} numbers")
        numbers += span
    return numbers


def whole_number(least: int, most: int | None = None, or_word: str | None = None) -> Check:
    def check(value: Any, flag: str) -> Any:
        if or_word is not None and value == or_word:
            return value
        is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
        if is_whole and value >= least and (most is None or value <= most):
            return int(value)
        span = f"at least {least}" if most is None else f"from {least} to {most}"
        raise ValueError(f"{flag} is {span}{f', or {or_word}' if or_word else ''}, not {value!r}")

    return check


def seconds(value: Any, flag: str) -> float:
    if not (isinstance(value, Real) and float(value) >= 1):
        raise ValueError(f"{flag} is at least 1 second, not {value!r}")
    return float(value)


def words_of(given: str | Iterable[str], _flag: str) -> tuple[str, ...]:
    """Several may also be given in one, with commas between them."""
    texts = [given] if isinstance(given, str) else given
    return tuple(word.strip(" ") for text in texts for word in text.split(","))


def number_or(word: str) -> Check:
    """Reads the text of a flag."""

    def read(text: str, flag: str) -> int | str:
        try:
            return word if text == word else int(text)
        except ValueError:
            raise ValueError(f"{flag} takes a whole number or {word}, not {text!r}") from None

    return read


def one_of(literal: Any) -> Check:
    def check(value: Any, flag: str) -> Any:
        if value not in (choices := get_args(literal)):
            raise ValueError(f"unknown {flag[2:]} {value!r}: use one of {', '.join(choices)}")
        return value

    return check


def existing_file(path: FilePath, flag: str) -> str:
    if not (found := Path(path).absolute()).is_file():
        raise ValueError(f"{flag} {found} is not a file")
    return str(found)


def existing_folder(path: FilePath, flag: str) -> Path:
    if not (found := Path(path)).is_dir():
        raise ValueError(f"{flag} {found} is not a folder")
    return found


def parse_pairs(texts: list[str], flag: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        key, equals, value = map(str.strip, text.partition("="))
        if not (key and equals):
            raise ValueError(f"{flag} takes KEY=VALUE, not {text!r}")
        if pairs.setdefault(key, value) != value:
            raise ValueError(f"{flag} gives {key} two values: keep one")
    return pairs
