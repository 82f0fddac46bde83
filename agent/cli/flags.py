"""Gives a command the flags that its `Option`s declare."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature
from typing import Annotated, Any, get_origin

import typer

from agent.arena.keywords import Keyword, checked, keywords_in, own_parameters


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets each option's checked value.

    It may take a group, as `**options: Unpack[WorldOptions]`, or single ones, as `*, place: Place`.
    """
    keywords = [each for each in keywords_in(command.__annotations__) if each.option.has_flag]

    @wraps(command)
    def called(**typed: Any) -> None:
        given = {k.name: _read(k, typed[k.name]) for k in keywords if typed[k.name] is not None}
        command(**typed | checked(keywords, given))

    parameters = [*own_parameters(command), *map(_as_flag, keywords)]
    called.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    called.__annotations__ = {each.name: each.annotation for each in parameters}
    return called


def _as_flag(keyword: Keyword) -> Parameter:
    option = keyword.option
    repeats = get_origin(option.typed_as) is list
    text = option.help + " Repeatable." * repeats
    flag = typer.Option(
        keyword.flag, metavar=option.metavar, help=text, rich_help_panel=option.panel
    )
    kind = keyword.annotation if option.typed_as is None else option.typed_as | None
    default = None if repeats else option.default
    return Parameter(
        keyword.name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, flag]
    )


def _read(keyword: Keyword, typed: Any) -> Any:
    return typed if keyword.option.read is None else keyword.option.read(typed, keyword.flag)
