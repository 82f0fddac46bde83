"""Brokers by name: presets, their four parts, and users' own."""

import importlib
import sys
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from agent.parts import BUILT_IN, METHODS


@dataclass(frozen=True)
class Recipe:
    """The name of each part: one of ours, or `module:Class`."""

    price: str
    load: str
    wholesale: str
    retail: str


PRESETS = {
    "baseline": Recipe("yesterday", "profile", "random", "fixed"),
    "enhanced": Recipe("llwnn-market", "profile", "ladder", "fixed"),
    "full": Recipe("llwnn-market", "shifted", "ladder", "menu"),
}


def parse_broker(text: str) -> Recipe:
    """Read `PRESET` or `PRESET:part=name,part=name`. Overrides alone start from enhanced."""
    preset, _, overrides = text.partition(":")
    if "=" in preset:
        preset, overrides = "enhanced", text
    if preset not in PRESETS:
        raise ValueError(f"unknown broker {preset!r}: use one of {', '.join(PRESETS)}")
    recipe = PRESETS[preset]
    for override in filter(None, overrides.split(",")):
        part, _, name = override.partition("=")
        if part not in BUILT_IN or not name:
            raise ValueError(f"cannot read {override!r}: use {'=, '.join(BUILT_IN)}= and a name")
        recipe = replace(recipe, **{part: name})
    return recipe


def check_broker(text: str) -> None:
    """Raise ValueError now for what would stop this broker once a game has started."""
    recipe = parse_broker(text)
    for part in fields(recipe):
        name = getattr(recipe, part.name)
        if ":" in name:
            _load_class(part.name, name)
        elif name not in BUILT_IN[part.name] and name not in _names(part.name):
            known = ", ".join(_names(part.name))
            raise ValueError(f"unknown {part.name} {name!r}: use module:Class or one of {known}")


def create_part(part: str, name: str, seed: int, device: str) -> Any:
    if ":" in name:
        return _load_class(part, name)()
    if name not in BUILT_IN[part]:
        from agent.parts.price.series_model import SeriesModel

        return SeriesModel(name, seed, device)
    return _load_class(part, BUILT_IN[part][name])()


def _names(part: str) -> list[str]:
    if part != "price":
        return list(BUILT_IN[part])
    from forecaster.models import MODEL_NAMES

    return list(dict.fromkeys([*BUILT_IN[part], *MODEL_NAMES]))


def _load_class(part: str, path: str) -> Any:
    module, _, name = path.partition(":")
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    try:
        part_class = getattr(importlib.import_module(module), name)
    except Exception as error:  # importing a user's module can raise anything
        raise ValueError(f"cannot load {path}: {type(error).__name__}: {error}") from error
    for method in METHODS[part]:
        if not callable(getattr(part_class, method, None)):
            raise ValueError(f"{path} cannot be a {part} part: it has no method {method}()")
    return part_class
