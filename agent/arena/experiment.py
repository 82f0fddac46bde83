"""Plays games into a results folder: the Python side of `compare`, `play` and `tournament`."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from agent.arena.arguments import (
    FilePath,
    Seeds,
    in_world,
    names_of,
    numbers_of,
    with_shared_arguments,
)
from agent.arena.judging.results import Results, read_results
from agent.arena.running.run import Means, run
from agent.arena.running.tapes import TapeLength
from agent.arena.running.tracker import GameError, Progress
from agent.arena.storing.settings import Length, Settings
from agent.brokers.objects import AnyBroker
from bridge.server import Clock
from bridge.weather.measured import ForecastKind
from bridge.weather.worlds import Place

__all__ = ["GameError", "Progress", "Results", "compare", "play", "read_results", "tournament"]

_USUAL_SIZES = (2, 3, 5)


@with_shared_arguments
def compare(
    a: AnyBroker = "enhanced",
    b: AnyBroker = "baseline",
    *,
    seeds: Seeds = range(1, 5),
    timeslots: Length = 672,
    out: FilePath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    keep_going: bool = False,
    clock: Clock = "lockstep",
    rivals: Sequence[AnyBroker] = (),
    boot_data: FilePath | None = None,
    weather: FilePath | None = None,
    device: str = "auto",
    state_log: bool = False,
    progress: Callable[[Progress], None] | None = None,
    place: Place | None = None,
    forecasts: ForecastKind | None = None,
    server_settings: Mapping[str, object] | None = None,
    tape: TapeLength = None,
) -> Results:
    """Play each seed in both seatings. Games that `out` already holds are not played again.

    Args:
        a: A broker: a name as on the command line, a jar, or a `Broker`.
        b: The broker to compare it with.
    """
    games = names_of([a, b]), numbers_of(seeds), timeslots, clock, names_of(rivals)
    settings = Settings("compare", *games, device=device, state_log=state_log)
    settings = in_world(settings, out, place, forecasts, boot_data, weather, server_settings)
    return run(settings, out, Means(progress, tape, jobs, scheduler, keep_going))


@with_shared_arguments
def play(
    *brokers: AnyBroker,
    seed: int = 1,
    timeslots: Length = 1440,
    out: FilePath | None = None,
    clock: Clock = "lockstep",
    rivals: Sequence[AnyBroker] = (),
    boot_data: FilePath | None = None,
    weather: FilePath | None = None,
    device: str = "auto",
    state_log: bool = False,
    jms_port: int = 0,
    progress: Callable[[Progress], None] | None = None,
    place: Place | None = None,
    forecasts: ForecastKind | None = None,
    server_settings: Mapping[str, object] | None = None,
    tape: TapeLength = None,
) -> Results:
    """Play one game.

    Args:
        *brokers: In seat order. Each is a name as on the command line, a jar, or a `Broker`.
        seed: Fixes the place, the date and every random draw.
        jms_port: The server's port, on loopback. 0 takes a free one.
    """
    games = names_of(brokers), numbers_of([seed], "--seed"), timeslots, clock, names_of(rivals)
    settings = Settings("play", *games, device=device, state_log=state_log)
    settings = in_world(settings, out, place, forecasts, boot_data, weather, server_settings)
    return run(settings, out, Means(progress, tape, jms_port=jms_port))


@with_shared_arguments
def tournament(
    *brokers: AnyBroker,
    sizes: Iterable[int] | str | None = None,
    seeds: Seeds = range(1, 5),
    timeslots: Length = 672,
    out: FilePath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    keep_going: bool = False,
    clock: Clock = "lockstep",
    rivals: Sequence[AnyBroker] = (),
    boot_data: FilePath | None = None,
    weather: FilePath | None = None,
    device: str = "auto",
    state_log: bool = False,
    progress: Callable[[Progress], None] | None = None,
    place: Place | None = None,
    forecasts: ForecastKind | None = None,
    server_settings: Mapping[str, object] | None = None,
    tape: TapeLength = None,
) -> Results:
    """Play every combination of the brokers at each size, with each broker in each seat.

    The results have `standings`. Games that `out` already holds are not played again.

    Args:
        *brokers: Each is a name as on the command line, a jar, or a `Broker`.
        sizes: How many brokers meet in a game. By default 2, 3 and 5, as far as there are enough.
    """
    usual = (size for size in _USUAL_SIZES if size <= len(brokers))
    chosen = numbers_of(usual if sizes is None else sizes, "--sizes")
    games = names_of(brokers), numbers_of(seeds), timeslots, clock, names_of(rivals)
    settings = Settings("tournament", *games, device=device, state_log=state_log, sizes=chosen)
    settings = in_world(settings, out, place, forecasts, boot_data, weather, server_settings)
    return run(settings, out, Means(progress, tape, jobs, scheduler, keep_going))
