"""From what a user gives as `model` to the model of one run."""

from os import PathLike
from pathlib import Path

from forecaster.models.contract import Model
from forecaster.models.creation import built, create_model
from forecaster.models.own import CheckedModel, OwnModel
from forecaster.models.storage import load_model
from forecaster.registry import MODELS, PRETRAINED

ModelChoice = str | PathLike[str] | Model | OwnModel | type[OwnModel]


def as_model(choice: ModelChoice, seed: int, device: str) -> Model:
    """It has a `task` only if it is to be used as it was fitted. A run changes no model of ours."""
    if isinstance(choice, str) and not _names_a_saved_model(choice):
        return create_model(choice, seed, device)
    if isinstance(choice, str | PathLike):
        return load_model(choice, device)
    if isinstance(choice, type):
        return built(choice, _name_of(choice), seed, device)
    if not isinstance(choice, Model):
        return CheckedModel(_name_of(type(choice)), choice)
    return choice if choice.task and not isinstance(choice, CheckedModel) else choice.unfitted()


def _names_a_saved_model(name: str) -> bool:
    if name in MODELS | PRETRAINED or name.endswith(".py"):
        return False
    return name.endswith(".npz") or Path(name).is_file()


def _name_of(kind: type) -> str:
    return f"{kind.__module__}:{kind.__name__}"
