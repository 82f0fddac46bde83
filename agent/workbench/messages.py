"""Errors name the command's flags. For someone who called a function, they name its arguments."""

import re
from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar

from agent.arena.keywords import keywords_in
from agent.arena.options import CompareOptions

P = ParamSpec("P")
T = TypeVar("T")
_KEYWORDS = {each.flag: each.name for each in keywords_in(CompareOptions.__annotations__)}
# These settle how a file is read, and so belong to read_series.
_READING = "where time_column date_order decimal stamps timezone encoding sheet trailing_zeros fill"
# A user's own text is quoted, and stays as it is.
_FLAG_OR_QUOTED = re.compile(r"""(?<!\w)('[^']*'|"[^"]*")(?!\w)|(?<![\w/-])--([a-z][a-z-]*)""")


def naming_arguments(function: Callable[P, T]) -> Callable[P, T]:
    names = {name: f"`{name}`" for name in signature(function).parameters}
    names = {name: f"`read_series({name}=...)`" for name in _READING.split()} | names

    def renamed(found: re.Match[str]) -> str:
        flag = (found[2] or "").replace("-", "_")
        return names.get(_KEYWORDS.get(found[0], flag), found[0])

    @wraps(function)
    def called(*arguments: P.args, **options: P.kwargs) -> T:
        try:
            return function(*arguments, **options)
        except (ValueError, OSError) as error:
            if len(error.args) == 1 and isinstance(error.args[0], str):
                error.args = (_FLAG_OR_QUOTED.sub(renamed, error.args[0]),)
            raise

    return called
