"""`wavetac doctor`: find out what would stop a game on this machine."""

import shutil
import socket
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

_LEAST_DISK_MB = 500  # the Java build, its class archives and a few games
_LEAST_MEMORY_MB = 1500  # a server and two brokers
_TRIAL_SLOTS = 3


def doctor(
    quick: Annotated[
        bool, typer.Option("--quick", help="Skip the Java build and the trial game.")
    ] = False,
    gpu: Annotated[
        bool,
        typer.Option("--gpu", help="Only check each CUDA kernel against the CPU, and time both."),
    ] = False,
) -> None:
    """Check this machine, from the JDK to a short game on the real server."""
    if gpu:
        _check_kernels()
        return
    basics = {
        "JDK": _jdk,
        "Maven": _maven,
        "cache": _cache,
        "memory": _memory,
        "loopback": _loopback,
        "weather": _weather,
        "training": _training,
    }
    results = [_passes(name, check) for name, check in basics.items()]
    for name, check in {"Java build": _build, "trial game": _trial_game}.items():
        if quick or not all(results):
            typer.echo(f"skipped {name}")
        else:
            results.append(_passes(name, check))
    if not all(results):
        raise typer.Exit(1)


def _check_kernels() -> None:
    from agent.training import gpu_check
    from forecaster.swarm.devices import why_not_cuda

    if obstacle := why_not_cuda():
        raise ValueError(f"cannot check the kernels: {obstacle}")
    swarm = _passes("the swarm's three kernels", gpu_check.swarm)
    if not (_passes("the simulator's kernel", gpu_check.simulator) and swarm):
        raise typer.Exit(1)


def _passes(name: str, check: Callable[[], str]) -> bool:
    try:
        finding = check()
    except (OSError, ValueError, ImportError, ArithmeticError) as error:
        typer.echo(f"FAILED  {name}: {' '.join(str(error).split())}")
        return False
    typer.echo(f"ok      {name}: {finding}")
    return True


def _jdk() -> str:
    from bridge.toolchain import find_jdk

    return f"{find_jdk().version} in {find_jdk().home}"


def _maven() -> str:
    from bridge.toolchain import maven_version

    return maven_version()


def _cache() -> str:
    from bridge.toolchain import writable_cache

    folder = writable_cache()
    free_mb = shutil.disk_usage(folder).free // 10**6
    if free_mb < _LEAST_DISK_MB:
        raise OSError(
            f"{folder} has {free_mb} MB free and needs {_LEAST_DISK_MB}: "
            "free some, or set WAVETAC_CACHE to another folder"
        )
    return f"{folder}, {free_mb:,} MB free"


def _memory() -> str:
    import psutil

    free_mb = psutil.virtual_memory().available // 10**6
    if free_mb < _LEAST_MEMORY_MB:
        raise OSError(f"{free_mb} MB free, and a game needs {_LEAST_MEMORY_MB}: close something")
    return f"{free_mb:,} MB free"


def _loopback() -> str:
    with socket.create_server(("127.0.0.1", 0)) as server:
        socket.create_connection(server.getsockname(), timeout=5).close()
    return "127.0.0.1 takes connections"


def _weather() -> str:
    from bridge.weather import default_weather

    return f"{len(default_weather().hours):,} measured hours"


def _training() -> str:
    import numba

    from forecaster.swarm.devices import why_not_cuda

    if obstacle := why_not_cuda():
        return f"Numba {numba.__version__} on the CPU, because {obstacle}"
    return (
        f"Numba {numba.__version__} on a GPU that trains as the CPU does; auto keeps the CPU for "
        "small swarms, which end before a GPU has started, and for games, which its rounding "
        "would change"
    )


def _build() -> str:
    from bridge.toolchain import SERVER_VERSION, java_build

    return f"Power TAC {SERVER_VERSION} in {java_build()}"


def _trial_game() -> str:
    from agent.arena.game import GameSpec, play_game
    from bridge.toolchain import writable_cache

    folder = Path(tempfile.mkdtemp(prefix="doctor-", dir=writable_cache()))
    game = play_game(GameSpec("trial", 1, ("baseline",), _TRIAL_SLOTS), folder, lambda _: None)
    if game.seats[0].fault is not None:
        raise OSError(f"{game.seats[0].fault.splitlines()[-1]} (see {folder})")
    shutil.rmtree(folder)  # after a failure its logs stay
    return f"{_TRIAL_SLOTS} timeslots over JMS, ZeroMQ and Py4J in {game.seconds:.0f} s"
