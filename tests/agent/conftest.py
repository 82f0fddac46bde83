"""Made-up games, for testing everything above one game without a server."""

import math

import pytest

from agent.arena.game import GameResult, SeatResult
from agent.broker.records import _COLUMNS
from bridge.messages import Accounts


def _seat(broker, profit, energy_mwh=1000.0, wholesale=-30_000.0, **faults):
    tariff = profit - wholesale + 10_000
    accounts = Accounts(tariff, wholesale, -5000.0, -3000.0, -2100.0, 100.0, energy_mwh)
    return SeatResult(broker, profit, accounts, **{"late_slots": 0, "fallback_slots": 0} | faults)


def _write_records(folder, timeslots):
    folder.mkdir(parents=True, exist_ok=True)
    slots, fills = [_COLUMNS["slots"]], [_COLUMNS["fills"]]
    for hour in range(timeslots):
        price = 40 + 10 * math.sin(hour)
        known = {"timeslot": 360 + hour, "price": price, "cash": 100 * hour, "market_share": 0.4}
        known["price_forecast"] = price + 3 if hour >= 24 else ""
        slots.append([known.get(column, 1) for column in _COLUMNS["slots"]])
        fills += [(360 + hour, 24, 3, 20), (360 + hour, 24, 1, 60), (360 + hour, 1, -2, 5)]
    for name, rows in (("slots", slots), ("fills", fills)):
        lines = (",".join(map(str, row)) + "\n" for row in rows)
        (folder / f"{name}.csv").write_text("".join(lines))


class FakeGames:
    """The first seat is worth 5,000, and `wholesale=paper` 1,000 + 100 x the seed."""

    seat = staticmethod(_seat)
    write_records = staticmethod(_write_records)

    def __init__(self):
        self.played = []
        self.during = lambda spec, progress: None
        self.faults = {}
        self.dropped_slots = 0
        self.server_errors = ()
        self.edge = lambda broker, seed: (1000 + 100 * seed) * ("paper" in broker.text)

    def __call__(self, spec, folder, progress):
        self.played.append(spec)
        seats = []
        for number, broker in enumerate(spec.entrants, start=1):
            if broker.is_outside:
                seats.append(SeatResult(broker.label, 777.0, None, 0, 0))
                continue
            _write_records(folder / f"seat{number}", spec.timeslots)
            edge = self.edge(broker, spec.seed)
            profit = 20_000.0 + 5000 * (number == 1) + edge
            faults = self.faults.get(broker.label, {})
            seats.append(_seat(broker.label, profit, wholesale=edge - 30_000.0, **faults))
        self.during(spec, progress)
        return GameResult(spec, tuple(seats), self.dropped_slots, 1.0, None, self.server_errors)


@pytest.fixture
def fake_games(monkeypatch):
    games = FakeGames()
    monkeypatch.setattr("agent.arena.runners.local.play_game", games)
    monkeypatch.setattr("agent.arena.runners.worker.play_game", games)
    monkeypatch.setattr("agent.arena.runners.run.java_build", lambda: None)
    return games
