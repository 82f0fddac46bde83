"""Brokers put together in Python, from classes and objects that need no file."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

from agent.broker.naming.recipes import preset_and_overrides
from agent.broker.parts import BUILT_IN, OUR_PACKAGES


@dataclass(frozen=True)
class Broker:
    """One of our brokers, with parts of your own. It goes wherever a broker's name does.

    Each part is a class, an object, or a name as on the command line. Every game gets a copy of
    an object as it was when the run began, so yours does not change.

    Args:
        preset: The broker that supplies the other parts: baseline, enhanced or full.
        price: The price model.
        load: The load model.
        wholesale: The strategy that buys and sells energy.
        retail: The strategy that offers tariffs.
        label: What results call it.
    """

    preset: str = "enhanced"
    _: KW_ONLY
    price: object = None
    load: object = None
    wholesale: object = None
    retail: object = None
    label: str | None = None


AnyBroker = str | os.PathLike[str] | Broker


@dataclass(frozen=True)
class Named:
    """This process uses `original`: unpickling would cut a class off from its notebook."""

    original: object
    pickled: bytes


NAMED: dict[str, Named] = {}


def name_of(broker: AnyBroker) -> str:
    """The name holds each object's fingerprint, so that a changed one never resumes old games."""
    if isinstance(broker, str | os.PathLike):
        return os.fspath(broker)
    if not isinstance(broker, Broker):
        raise ValueError(
            f"{broker!r} is not a broker: give a name, or put a part in one, "
            "as in Broker('full', retail=Mine())"
        )
    if broker.label is not None and "@" in broker.label:
        raise ValueError(f"a label cannot hold an @, as {broker.label!r} does")
    preset, overrides = preset_and_overrides(broker.preset)
    for role in BUILT_IN:
        if (part := getattr(broker, role)) is not None:
            overrides[role] = part if isinstance(part, str) else _name_object(part)
    parts = ",".join(f"{role}={name}" for role, name in overrides.items())
    label = "" if broker.label is None else f"{broker.label}@"
    return f"{label}{preset}{parts and ':'}{parts}"


def _name_object(part: object) -> str:
    import cloudpickle

    from agent.broker.naming.fingerprints import fingerprint

    kind = part if isinstance(part, type) else type(part)
    wrapped = getattr(part, "__wrapped__", kind)  # such as a PolicyBidder's policy
    with _by_value(*kind.__mro__, wrapped):
        try:
            named = Named(deepcopy(part), cloudpickle.dumps(part))
        except Exception as error:  # an object may hold anything
            raise ValueError(
                f"cannot send {kind.__name__} to a game's process ({error}): "
                "open files, locks and connections in its methods, or give the class"
            ) from error
        name = "<{} {}>".format(re.sub(r"\W", "_", kind.__name__), fingerprint(part))
    NAMED[name] = named
    return name


@contextmanager
def _by_value(*code: object) -> Iterator[None]:
    """Code from a file of the user's travels whole, since a cluster's workers lack the file."""
    import cloudpickle

    registered = cloudpickle.list_registry_pickle_by_value()
    names = {getattr(each, "__module__", "") for each in code} - registered
    modules = [sys.modules[name] for name in names if _is_users_file(name)]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _is_users_file(module: str) -> bool:
    file = getattr(sys.modules.get(module), "__file__", None)
    if file is None or module.partition(".")[0] in {*sys.stdlib_module_names, *OUR_PACKAGES}:
        return False
    return not {"site-packages", "dist-packages"} & set(Path(file).parts)
