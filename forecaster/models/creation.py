"""From a name, a `module:Class` or a user's object to a model."""

import importlib
import importlib.util
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

from forecaster.models.contract import Model
from forecaster.models.own import CheckedModel, OwnModel, blamed_on
from forecaster.registry import MODELS
from forecaster.swarm import resolve_device

ModelChoice = str | Model | OwnModel | type[OwnModel]


def create_model(name: str, seed: int = 0, device: str = "auto") -> Model:
    """An unfitted model: a built-in one, `module:Class`, or `file.py:Class`.

    `device` is where wavelet networks train: auto, cpu or cuda.
    """
    if name not in MODELS and ":" not in name:
        raise ValueError(
            f"unknown model {name!r}: use one of {', '.join(MODELS)}, or module:Class for your own"
        )
    with blamed_on(name, "could not be loaded"):
        module, _, attribute = MODELS.get(name, name).rpartition(":")
        builder = getattr(_imported(module), attribute)
    return _built(builder, name, seed, device)


def as_model(choice: ModelChoice, seed: int, device: str) -> Model:
    if isinstance(choice, str):
        return create_model(choice, seed, device)
    if isinstance(choice, type):
        return _built(choice, _name_of(choice), seed, device)
    return choice if isinstance(choice, Model) else CheckedModel(_name_of(type(choice)), choice)


def _built(builder: Callable[..., OwnModel], name: str, seed: int, device: str) -> Model:
    """The builder is given whichever of `name`, `seed` and `device` it has a parameter for."""
    if seed < 0:
        raise ValueError(f"the seed must be 0 or more, not {seed}")
    offered = {"name": name, "seed": seed, "device": resolve_device(device)}
    with blamed_on(name, "could not be created"):
        wanted = inspect.signature(builder).parameters
        model = builder(**{key: value for key, value in offered.items() if key in wanted})
    return model if name in MODELS and isinstance(model, Model) else CheckedModel(name, model)


def _name_of(kind: type) -> str:
    return f"{kind.__module__}:{kind.__name__}"


def _imported(module: str) -> ModuleType:
    if module.endswith(".py"):
        return _run_file(Path(module).expanduser().resolve())
    if not module.startswith("forecaster.") and str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    return importlib.import_module(module)


def _run_file(path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(f"own_model_{path.stem}", path)
    if spec is None or spec.loader is None:
        raise ImportError(f"{path} is not a Python file")
    if str(path.parent) not in sys.path:  # it may import the files beside it
        sys.path.append(str(path.parent))
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
