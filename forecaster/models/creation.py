"""From a name or a `module:Class` to a new model."""

import inspect
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from forecaster.models.contract import Model
from forecaster.models.own import CheckedModel, OwnModel
from forecaster.registry import MODELS, PRETRAINED
from forecaster.swarm import resolve_device
from forecaster.user_code import blamed, load


def create_model(name: str, seed: int = 0, device: str = "auto") -> Model:
    """An unfitted model: a built-in one, `module:Class`, or `file.py:Class`.

    `device` is where wavelet networks train: auto, cpu or cuda.
    """
    if built_in := MODELS.get(name) or PRETRAINED.get(name.partition("=")[0]):
        model: Model = _called(resolve_name(built_in), _offered(name, seed, device))
        return model
    if ":" not in name:
        names = ", ".join(MODELS | PRETRAINED)
        raise ValueError(
            f"unknown model {name!r}: use one of {names}, a saved model's file, or module:Class "
            "for your own"
        )
    source, _, attribute = name.rpartition(":")
    with blamed(f"model {name} could not be loaded"):
        builder = load(source, attribute)
    return built(builder, name, seed, device)


def built(builder: Callable[..., OwnModel], name: str, seed: int, device: str) -> Model:
    offered = _offered(name, seed, device)
    with blamed(f"model {name} could not be created"):
        model = _called(builder, offered)
    return CheckedModel(name, model)


def _offered(name: str, seed: int, device: str) -> dict[str, object]:
    if seed < 0:
        raise ValueError(f"the seed must be 0 or more, not {seed}")
    return {"name": name, "seed": seed, "device": resolve_device(device)}


def _called(builder: Callable[..., Any], offered: dict[str, object]) -> Any:
    """The builder is given whichever of the offered arguments it has a parameter for."""
    wanted = inspect.signature(builder).parameters
    return builder(**{key: value for key, value in offered.items() if key in wanted})
