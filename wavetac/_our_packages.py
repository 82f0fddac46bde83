"""Loads wavetac's packages from beside this one, whatever else on the path has their names.

Python looks first in the folder of the running script, where a user may well have an `agent.py`.
"""

import sys
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path

_HOME = Path(__file__).resolve().parents[1]


def _load(name: str) -> None:
    ours, found = _HOME / name / "__init__.py", find_spec(name)
    if found is None or found.origin is None or Path(found.origin).resolve() == ours:
        return
    if name in sys.modules:
        raise ImportError(
            f"{found.origin} hides wavetac's own package {name}. Rename it, or do not import it: "
            f"name its parts by path, as in retail=./{name}.py:Mine"
        )
    print(
        f"wavetac: `import {name}` now gives wavetac's package and not {found.origin}. "
        f"Name your parts in it by path, as in retail=./{name}.py:Mine",
        file=sys.stderr,
    )
    spec = spec_from_file_location(name, ours)
    assert spec is not None
    assert spec.loader is not None
    sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])


for _name in ("strategies", "bridge", "forecaster", "agent"):
    _load(_name)
