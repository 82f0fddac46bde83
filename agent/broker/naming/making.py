"""Makes a broker's parts, and finds out before any game whether that can be done."""

import inspect
import math
import pkgutil
from collections.abc import Callable
from copy import deepcopy
from typing import Any

from agent.broker.naming.confidential import holds_a_secret, names_a_secret
from agent.broker.naming.loaded import watched
from agent.broker.naming.own_code import OwnCode, find, reading, weights_content
from agent.broker.naming.recipes import Part, Recipe
from agent.broker.parts import BUILT_IN, METHODS
from forecaster.user_code import blamed


def make_part(role: str, part: Part, seed: int, device: str, own_code: OwnCode) -> Any:
    if part.is_built_in and part.name not in BUILT_IN[role]:
        from agent.broker.parts.price.series_model import SeriesModel

        return SeriesModel(part.name, seed, device)
    found = _find(role, part, own_code)
    if (noted := reading(part)) is not None:
        for value in part.parameters.values():  # compiled code may open a file unseen
            noted.note(str(value))
    with watched(noted):
        made = found(**_arguments(part, own_code)) if _is_maker(found, part) else deepcopy(found)
    if part.is_built_in and hasattr(made, "use_swarm"):
        made.use_swarm(seed, device)
    return made


def check_recipe(recipe: Recipe, own_code: OwnCode | None = None) -> None:
    """Raise ValueError now for what would stop this broker once a game has started."""
    for role, part in recipe.parts.items():
        if part.is_built_in and part.name not in BUILT_IN[role]:
            _check_series_model(role, part)
        elif part.parameters or not part.is_built_in:
            with blamed(f"cannot load {part.path}"):
                found = _find(role, part, own_code or {})
            for method in METHODS[role]:
                if not callable(getattr(found, method, None)):
                    raise ValueError(
                        f"{part.path} cannot be a {role} part: it has no method {method}()"
                    )
            if _is_maker(found, part):
                _check_parameters(found, part)
                arguments = _arguments(part, own_code or {})
                with blamed(f"cannot make {part.path}"), watched(reading(part)):
                    found(**arguments)
            elif part.parameters:
                raise ValueError(f"{part.path} is an object, so it takes no parameters")


def parameters_of(recipe: Recipe) -> dict[str, dict[str, object]]:
    """By role and with defaults, for parts that are the user's or were given any."""
    by_role = {}
    for role, part in recipe.parts.items():
        if part.parameters or not part.is_built_in:
            found = _find(role, part, {})
            if _is_maker(found, part):
                values = _defaults(found) | part.parameters
            else:
                state = getattr(found, "__dict__", {}).items()
                values = {name: value for name, value in state if not name.startswith("_")}
            by_role[role] = {name: _shown(name, value) for name, value in values.items()}
    return {role: values for role, values in by_role.items() if values}


def _arguments(part: Part, own_code: OwnCode) -> dict[str, object]:
    """Weights come from the copy that travels with the game."""
    if (file := part.weights_file) is None:
        return part.parameters
    from strategies.wholesale.learned.weights import unpacked

    return part.parameters | {"weights": unpacked(weights_content(file, own_code), file)[0]}


def _find(role: str, part: Part, own_code: OwnCode) -> Any:
    if part.is_built_in:
        return pkgutil.resolve_name(BUILT_IN[role][part.name])
    return find(part, own_code)


def _is_maker(found: object, part: Part) -> bool:
    return isinstance(found, type) or (callable(found) and not part.is_object)


def _check_series_model(role: str, part: Part) -> None:
    names = list(BUILT_IN[role])
    if role == "price":
        from forecaster.models import MODEL_NAMES

        names = list(dict.fromkeys([*names, *MODEL_NAMES]))
    if part.name not in names:
        raise ValueError(
            f"unknown {role} {part.name!r}: use module:Class, FILE.py:Class "
            f"or one of {', '.join(names)}"
        )
    if part.parameters:
        raise ValueError(f"{part.name} takes no parameters")


def _check_parameters(maker: Callable[..., object], part: Part) -> None:
    try:
        signature = inspect.signature(maker)
    except (TypeError, ValueError):  # compiled code may not tell, and then making it does
        return
    try:
        signature.bind(**part.parameters)
    except TypeError as error:
        known = ", ".join(signature.parameters)
        takes = f"its parameters are {known}" if known else "it takes no parameters"
        raise ValueError(f"cannot make {part.path}: {error}; {takes}") from None
    for name, value in part.parameters.items() if part.is_built_in else ():
        default = signature.parameters[name].default
        whole = isinstance(default, int)
        if isinstance(default, str):
            if not isinstance(value, str):
                raise ValueError(f"{name} of {part.name} is a file's name in quotes, not {value!r}")
        elif type(value) not in ((int,) if whole else (int, float)) or not abs(value) < 1e12:  # type: ignore[arg-type]
            raise ValueError(f"{name} of {part.name} is a {'whole ' * whole}number, not {value!r}")


def _defaults(maker: Callable[..., object]) -> dict[str, object]:
    try:
        parameters = inspect.signature(maker).parameters.values()
    except (TypeError, ValueError):
        return {}
    return {each.name: each.default for each in parameters if each.default is not each.empty}


def _shown(name: str, value: object) -> object:
    shown = _as_json(value)
    is_text = isinstance(shown, str | list)
    unquoted = str(shown).replace("': ", "=")  # as a dictionary has it
    return (
        "(not recorded)"
        if is_text and (names_a_secret(name) or holds_a_secret(unquoted))
        else shown
    )


def _as_json(value: object) -> object:
    if isinstance(value, tuple | list) and len(value) <= 100:
        return [_as_json(item) for item in value]
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    return value if value is None or type(value) in (bool, int, str) else repr(value)[:200]
