"""`profits.csv` and `flags.csv`, which are made from the games' results."""

import csv
from collections.abc import Sequence

from agent.arena.storage.disk import as_csv
from agent.arena.storage.outcome import Outcome
from agent.arena.storage.settings import Settings

COMPONENTS = ("tariff", "wholesale", "balancing", "capacity", "distribution", "interest")
WORLD_COLUMNS = ("place", "season", "opens", "forecasts")
PROFIT_COLUMNS = (
    *("game", "seed", "seat", "broker", "timeslots", "profit", *COMPONENTS),
    *("energy_mwh", "late_slots", "fallback_slots", *WORLD_COLUMNS),
)
_JOINED_COLUMNS = ("login", "server_game", "started", "opponents")


def profit_columns(settings: Settings) -> tuple[str, ...]:
    return PROFIT_COLUMNS + _JOINED_COLUMNS * (not settings.has_seeds)


def profit_rows(game: Outcome) -> list[tuple[object, ...]]:
    identity = getattr(game.server_game, "name", None), game.started, ",".join(game.opponents)
    return [
        (
            *(game.name, game.seed, number, seat.broker, game.timeslots, seat.profit),
            *(getattr(seat.accounts, name, None) for name in (*COMPONENTS, "energy_mwh")),
            *(seat.late_slots, seat.fallback_slots),
            *(getattr(game.world, name, None) for name in WORLD_COLUMNS),
            *((seat.login, *identity) if game.seed is None else ()),
        )
        for number, seat in game.by_number.items()
    ]


def profits_csv(games: Sequence[Outcome], settings: Settings) -> bytes:
    return as_csv(profit_columns(settings), (row for game in games for row in profit_rows(game)))


def flags_csv(games: Sequence[Outcome]) -> bytes:
    return as_csv(("game", "flag"), ((game.name, flag) for game in games for flag in game.flags))


def was_table(table: bytes, found: bytes) -> bool:
    """Whether `found` is that table as an earlier release wrote it, with fewer columns."""
    now, then = (
        list(csv.reader(each.decode(errors="replace").splitlines())) for each in (table, found)
    )
    return then == [row[: len(then[0])] for row in now]
