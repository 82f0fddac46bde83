import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import settings

from bridge.process import warm

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_import_path(monkeypatch):
    """Loading a user's file adds its folder to the path, where a later test would find it."""
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture(scope="session")
def _run_of_all_games():
    with ExitStack() as run:
        yield run


@pytest.fixture(scope="module", autouse=True)
def _warm_processes(request, _run_of_all_games):
    """Games pass their processes on from test to test, except in a module that is marked cold."""
    if request.node.get_closest_marker("cold"):
        _run_of_all_games.close()
    elif not warm.is_wanted():
        _run_of_all_games.enter_context(warm.kept_warm())


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data sets, whose terms keep them out of the repository."""
    folder = os.environ.get("WAVETAC_DATA")
    if not folder:
        pytest.skip("no public data: set WAVETAC_DATA to its folder")
    if not Path(folder).is_dir():
        pytest.fail(f"WAVETAC_DATA names {folder}, which is not a folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def run_python():
    """Run Python afresh, for what is settled at import. Returns its output."""

    def run(*arguments, cwd=None, **environment):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            env=os.environ | environment,
            cwd=cwd,
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
