"""An experiment's settings: how they are checked, and the games that they call for."""

from collections.abc import Iterator
from pathlib import Path
from string import ascii_lowercase
from typing import Literal

from agent.arena.arguments import Length
from agent.arena.conditions import Conditions
from agent.arena.game import GameSpec
from agent.arena.game.outside_build import build_digests, file_digest
from agent.arena.storage.seatings import (
    Order,
    alternating_order,
    fewest_games,
    games_by_size,
    sampled_orders,
)
from agent.broker.naming.confidential import holds_a_secret
from agent.broker.naming.making import check_recipe
from agent.broker.naming.names import Entrant, entrants
from agent.broker.naming.own_code import code_digests, loaded_digests
from bridge.boot import check_boot_record
from bridge.server import official_timeslots
from bridge.weather import read_weather

MOST_GAMES = 200_000
LETTERS = ascii_lowercase  # a game's name ends with one for each broker, in seat order

Command = Literal["compare", "play", "join", "tournament", "logs"]


class Settings(Conditions, frozen=True):
    """What a results folder holds. Games on someone else's server have no seeds."""

    command: Command
    brokers: tuple[str, ...]
    seeds: tuple[int, ...] = ()
    timeslots: Length | None = None
    sizes: tuple[int, ...] = ()  # a tournament's numbers of brokers in a game
    seatings: int = 2  # of each seed of a comparison
    games: int | None = None  # of each seed of a tournament, if not all

    @property
    def entrants(self) -> list[Entrant]:
        return entrants(self.brokers, self.rivals)

    @property
    def has_seeds(self) -> bool:
        return self.command not in ("join", "logs")

    @property
    def rotates_seats(self) -> bool:
        return self.command in ("compare", "tournament")

    @property
    def is_comparison(self) -> bool:
        return self.command == "compare" or (self.command == "join" and len(self.brokers) == 2)

    @property
    def has_standings(self) -> bool:
        is_a_crowd = self.command == "join" and len(self.brokers) > 2
        return self.command in ("tournament", "logs") or is_a_crowd

    @property
    def game_sizes(self) -> tuple[int, ...]:
        return self.sizes or (len(self.brokers),)

    @property
    def most_seats(self) -> int:
        return max(self.game_sizes) + len(self.rivals)

    @property
    def games_per_seed(self) -> int:
        if not self.rotates_seats or self.seatings == 1:
            return 1
        return sum(games_by_size(len(self.brokers), self.game_sizes, self.games).values())


def planned_games(settings: Settings) -> list[GameSpec]:
    if not settings.rotates_seats:
        return [game_spec(settings, f"seed{n}", n, settings.brokers) for n in settings.seeds]
    return [
        game_spec(
            settings,
            f"seed{seed}-{''.join(LETTERS[n] for n in order)}",
            seed,
            tuple(settings.brokers[n] for n in order),
        )
        for seed in settings.seeds
        for order in _seat_orders(settings, seed)
    ]


def game_spec(settings: Settings, name: str, seed: int, brokers: tuple[str, ...]) -> GameSpec:
    conditions = {key: getattr(settings, key) for key in Conditions.__struct_fields__}
    timeslots, is_secret = _timeslots(settings, seed), settings.timeslots == "official"
    return GameSpec(name, seed, brokers, timeslots, secret_length=is_secret, **conditions)


def check_settings(settings: Settings) -> None:
    """Raise ValueError now for what would stop a game later. Each option has had its own check."""
    if settings.place and settings.weather:
        raise ValueError("--place and --weather each choose the weather: give only one")
    if not settings.entrants:
        raise ValueError("name at least one broker, such as enhanced")
    if settings.command == "tournament":
        _check_tournament(settings)
    for number, entrant in enumerate(settings.entrants, start=1):
        if holds_a_secret(entrant.text):
            raise ValueError(
                f"the name of broker {number} holds a password or a token, and results record each "
                "name: let the broker read it from a file or an environment variable"
            )
        if not entrant.is_outside:
            check_recipe(entrant.recipe)
    weather = None if settings.weather is None else read_weather(Path(settings.weather))
    opening = None if settings.boot_data is None else check_boot_record(Path(settings.boot_data))
    if weather is not None and (start := opening or weather.start) is not None:
        weather.check_covers(start, max(_timeslots(settings, seed) for seed in settings.seeds))


def input_digests(settings: Settings) -> dict[str, str]:
    """The SHA-256 of each of the user's files that decides results, by what it is for."""
    files = {"--boot-data": settings.boot_data, "--weather": settings.weather}
    paths = {name: Path(path) for name, path in files.items() if path}
    digests = {name: file_digest(path) for name, path in paths.items() if path.is_file()}
    for number, entrant in enumerate(settings.entrants, start=1):
        for file, digest in build_digests(entrant.text).items() if entrant.is_outside else ():
            name = f"the rival's {file}"
            is_rival = number > len(settings.brokers) and name not in digests
            digests[name if is_rival else f"broker {number}'s {file}"] = digest
    return loaded_digests(settings.entrants) | digests | code_digests(settings.entrants)


def _seat_orders(settings: Settings, seed: int) -> Iterator[Order]:
    if settings.seatings == 1:
        yield alternating_order(seed)
        return
    brokers = len(settings.brokers)
    for size, games in games_by_size(brokers, settings.game_sizes, settings.games).items():
        yield from sampled_orders(brokers, size, games, seed)


def _check_tournament(settings: Settings) -> None:
    brokers = len(settings.brokers)
    if not 2 <= brokers <= len(LETTERS):
        raise ValueError(f"a tournament takes 2 to {len(LETTERS)} brokers, not {brokers}")
    if not settings.sizes or not all(2 <= size <= brokers for size in settings.sizes):
        given = ",".join(map(str, settings.sizes)) or "none"
        raise ValueError(f"--sizes are from 2 to the number of brokers, {brokers}, not {given}")
    least = fewest_games(brokers, settings.sizes)
    if settings.games is not None and settings.games < least:
        raise ValueError(
            f"--games {settings.games} leaves a broker out of a size: give at least {least}"
        )
    if (games := settings.games_per_seed * len(settings.seeds)) > MOST_GAMES:
        raise ValueError(
            f"that makes {games:,} games, and the most is {MOST_GAMES:,}: "
            "give --games, or fewer brokers, --sizes or --seeds"
        )


def _timeslots(settings: Settings, seed: int) -> int:
    return official_timeslots(seed) if settings.timeslots == "official" else settings.timeslots or 0
