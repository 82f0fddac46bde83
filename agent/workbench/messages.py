"""Errors name the command's flags. For someone who called a function, a note names its argument."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar

from agent.arena.keywords import keywords_in
from agent.arena.options import CompareOptions

P = ParamSpec("P")
T = TypeVar("T")
_FLAGS = {each.name: each.flag for each in keywords_in(CompareOptions.__annotations__)}


def naming_arguments(function: Callable[P, T], *readers: Callable[..., object]) -> Callable[P, T]:
    """`readers` make its input, and take the flags that it lacks."""
    arguments = {
        _FLAGS.get(name, "--" + name.replace("_", "-")): (
            f"`{name}`" if taker is function else f"`{taker.__name__}({name}=...)`"
        )
        for taker in (*readers, function)
        for name in signature(taker).parameters
    }

    @wraps(function)
    def called(*given: P.args, **options: P.kwargs) -> T:
        try:
            return function(*given, **options)
        except (ValueError, OSError) as error:
            words = {word.strip("(),.:;") for word in str(error).split()}
            if named := [f"{flag} is {arguments[flag]}" for flag in sorted(words & set(arguments))]:
                error.add_note(f"In Python, {', '.join(named)}.")
            raise

    return called
