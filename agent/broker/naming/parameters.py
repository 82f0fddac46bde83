"""The parameters in `name(key=value,...)`. They are literals, and no code in them is run."""

import ast
from collections.abc import Iterator

_HOW = "give them as key=value, with a number, True, False, None or 'text in quotes'"


def parse_parameters(text: str) -> dict[str, object]:
    parameters: dict[str, object] = {}
    for key, value in keys_and_values(text):
        if key in parameters:
            raise ValueError(f"the parameter {key} is given twice")
        parameters[key] = literal(key, value)
    return parameters


def keys_and_values(text: str) -> Iterator[tuple[str, str]]:
    for item in filter(str.strip, split_outside_brackets(f"({text})", ",", 1)):
        key, equals, value = map(str.strip, item.partition("="))
        if not (key.isidentifier() and equals):
            raise ValueError(f"cannot read the parameter {item.strip()!r}: {_HOW}")
        yield key, value


def literal(key: str, text: str) -> object:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        hint = "a range is for wavetac tune" if ".." in text else _HOW
        raise ValueError(f"cannot read the parameter {key}={text}: {hint}") from None


def split_outside_brackets(text: str, separator: str, depth: int = 0) -> list[str]:
    """Split where just `depth` brackets are open, and drop those.

    Quotes count only inside brackets, so that a file's name may have an apostrophe.
    """
    pieces, start, level, quote, escaped = [], depth, 0, "", False
    for place, letter in enumerate(text):
        if quote:
            quote = "" if letter == quote and not escaped else quote
            escaped = letter == "\\" and not escaped
        elif letter in "'\"" and level:
            quote = letter
        elif letter in "([{)]}":
            level += 1 if letter in "([{" else -1
        elif letter == separator and level == depth:
            pieces.append(text[start:place])
            start = place + 1
    if level or quote:
        raise ValueError(f"{text!r} has a bracket or a quote that is not closed")
    return [*pieces, text[start : len(text) - depth]]
