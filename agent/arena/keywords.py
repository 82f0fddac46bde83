"""Gives a function the keywords that `options.py` declares, with defaults, help and checks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, cleandoc, signature
from typing import Annotated, Any, ParamSpec, TypeVar, Unpack, get_args, get_origin, is_typeddict

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class Option:
    """`check` and `read` get a value and its flag. They give the value to use, or raise."""

    help: str
    default: Any = None
    check: Callable[[Any, str], Any] | None = None  # not called for a default of None
    metavar: str | None = None
    flag: str | None = None  # if it is not the keyword, with dashes
    typed_as: Any = None  # its type on the command line, if that is not its type in Python
    read: Callable[[Any, str], Any] | None = None  # turns what was typed into the keyword's value
    has_flag: bool = True
    panel: str | None = None  # its heading in --help


@dataclass(frozen=True)
class Keyword:
    name: str
    annotation: Any
    option: Option

    @property
    def flag(self) -> str:
        return self.option.flag or "--" + self.name.replace("_", "-")

    def checked(self, value: Any) -> Any:
        if self.option.check is None or (value is None and self.option.default is None):
            return value
        return self.option.check(value, self.flag)


def keywords_in(annotations: Mapping[str, Any]) -> list[Keyword]:
    """Those annotated with an Option, and those of any `Unpack[SomeOptions]`."""
    found = []
    for name, annotation in annotations.items():
        kind, *notes = get_args(annotation) or [None]
        if get_origin(annotation) is Annotated and isinstance(notes[-1], Option):
            found.append(Keyword(name, kind, notes[-1]))
        elif is_typeddict(kind) and get_origin(annotation) is Unpack:
            found += keywords_in(kind.__annotations__)
    return found


def checked(keywords: list[Keyword], given: Mapping[str, Any]) -> dict[str, Any]:
    """A value for every keyword: the one given, or else its default."""
    return {each.name: each.checked(given.get(each.name, each.option.default)) for each in keywords}


def own_parameters(function: Callable[..., object]) -> list[Parameter]:
    """Those that are not options."""
    parameters = signature(function).parameters.values()
    return [each for each in parameters if not keywords_in({each.name: each.annotation})]


def with_keywords(function: Callable[P, T]) -> Callable[P, T]:
    """For a function that ends in `**options: Unpack[...]`, and whose docstring ends in `Args:`.

    It gets every option, checked. `help()` shows each as a keyword of its own.
    """
    keywords = keywords_in(function.__annotations__)
    spelt_out = [
        Parameter(k.name, Parameter.KEYWORD_ONLY, default=k.option.default, annotation=k.annotation)
        for k in keywords
    ]
    whole = signature(function).replace(parameters=[*own_parameters(function), *spelt_out])

    @wraps(function)
    def called(*arguments: Any, **given: Any) -> T:
        if unknown := sorted(given.keys() - whole.parameters.keys()):
            name = function.__name__
            raise TypeError(f"{name}() got an unexpected keyword argument {unknown[0]!r}")
        return function(*arguments, **given | checked(keywords, given))

    called.__signature__ = whole  # type: ignore[attr-defined]
    lines = (f"    {each.name}: {each.option.help}" for each in keywords)
    called.__doc__ = "\n".join([cleandoc(function.__doc__ or ""), *lines])
    return called
