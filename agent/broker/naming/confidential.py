"""What looks like a password, a token or a key. None is written into a results folder."""

import re

_WORDS = (
    r"passw(?:or)?d|passphrase|pwd|secret|token|credentials?|(?:api|access|secret|private)[_.-]?key"
)
_IN_ADDRESS = r"://[^/\s:@]*:[^/\s@]+@"
# A switch, an empty value and a shell's variable give nothing away.
_VALUE = r"""(?!\s*['"]?+(?:\$|['",)]|(?:True|False|None|true|false)\b))\s*\S"""
_GIVEN = re.compile(
    rf"(?i:(?:{_WORDS})\s*=|\w\.\w*(?:{_WORDS}):|--[\w-]*(?:{_WORDS}) (?!-)){_VALUE}"
)
_NAME = re.compile(rf"{_WORDS}|(?<![a-z])(?:pass|auth)$|key$", re.IGNORECASE)


def names_a_secret(name: str) -> bool:
    """For the name of a setting or an attribute."""
    return _NAME.search(name) is not None


def holds_a_secret(text: str) -> bool:
    """For a command, an address or a broker's name."""
    return bool(_GIVEN.search(text) or re.search(_IN_ADDRESS, text))
