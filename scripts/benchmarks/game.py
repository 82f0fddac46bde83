"""Times one lock-step game: its speed-up, where the time goes, the round trip and peak memory."""

import argparse
import json
import tempfile
import threading
import time
from contextlib import ExitStack, suppress
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from msgspec.structs import replace

from agent.arena.game import Game, GameSpec, play_game
from agent.arena.game.seat import Seat
from agent.arena.runners.tapes import tape_slots
from bridge.boot import boot_record
from bridge.broker import JavaBroker, wait_for_ports
from bridge.link import Link, pack
from bridge.messages import Order, Reply, SlotReport
from bridge.weather import default_weather

STOCK_SLOT_SECONDS = 5
ROUND_TRIPS = 2000


class Meter:
    """Samples the game's processes each time that it reports progress."""

    def __init__(self, game: Game) -> None:
        self._parts = {psutil.Process(): "wavetac", psutil.Process(game.server.pid): "server"}
        for seat in game.seats:
            self._parts[psutil.Process(seat.java.pid)] = "Java brokers"
            if isinstance(seat, Seat):
                self._parts[psutil.Process(seat.agent.pid)] = "agents"
        self._own_seconds_before = time.process_time()
        self._cpu_seconds: dict[psutil.Process, float] = {}
        self.peak_bytes = 0
        self.played_at: dict[int, float] = {}

    def __call__(self, played: int) -> None:
        self.played_at.setdefault(played, time.monotonic())
        resident = 0
        for process in self._parts:
            with suppress(psutil.Error):  # an agent ends by itself
                self._cpu_seconds[process] = sum(process.cpu_times()[:2])
                resident += process.memory_info().rss
        self.peak_bytes = max(self.peak_bytes, resident)

    def cpu_seconds(self) -> dict[str, float]:
        totals: dict[str, float] = {"wavetac": -self._own_seconds_before}
        for process, seconds in self._cpu_seconds.items():
            totals[self._parts[process]] = totals.get(self._parts[process], 0) + seconds
        return totals


def time_bridge(java: JavaBroker) -> list[float]:
    """The game's last report goes out again and again, and a reply of 48 orders comes back."""
    ports = wait_for_ports(java.folder)
    assert ports is not None
    caught_up = threading.Event()

    def answer() -> None:
        link = Link(ports.data_address, java.secret)
        for _ in iter(link.receive, None):  # a new agent is told the whole game first
            pass
        caught_up.set()
        for report in islice(iter(link.receive, None), ROUND_TRIPS):
            assert isinstance(report, SlotReport)
            orders = tuple(Order(report.timeslot + 1 + n // 2, 1.5, 40.5) for n in range(48))
            link.send(pack(Reply(report.timeslot, orders=orders)))
        link.close()

    threading.Thread(target=answer, daemon=True).start()
    while not caught_up.wait(0.1):
        java.connect().status()  # lets the new agent in
    return java.connect().round_trip_seconds(ROUND_TRIPS)


def measure(spec: GameSpec, folder: Path) -> dict[str, float]:
    boot, started = boot_record(spec.seed, default_weather(spec.seed)), time.monotonic()
    with ExitStack() as processes:
        game = Game(processes, spec, folder, boot)
        meter = Meter(game)
        game.log_in(lambda: meter(0))
        result = game.finish(meter)
        seconds = time.monotonic() - started
        waits = np.array([seat.java.connect().reply_seconds() for seat in game.seats])
        round_trips_ms = 1000 * np.array(time_bridge(game.seats[0].java))

    slots = [pd.read_csv(path) for path in sorted(folder.glob("seat*/slots.csv"))]
    deciding, training = (
        np.array([table[f"{step}_seconds"] for table in slots]) for step in ("decide", "train")
    )
    # After a refit the agent may still be busy when the next request comes: that is not the bridge.
    idle = np.roll(training, 1, axis=1) < 0.005
    in_game_ms = 1000 * (waits - deciding)[:, 1:][idle[:, 1:]]
    played, times = np.array(list(meter.played_at.items())[1:]).T
    quarters = np.interp(np.linspace(0, spec.timeslots, 5), played, times)
    slot_ms = 4000 * np.diff(quarters) / spec.timeslots
    return {
        "wall_s": seconds,
        "speed_up": STOCK_SLOT_SECONDS * spec.timeslots / seconds,
        "start_up_s": times[0] - started,
        "waiting_for_agents_s": waits.max(axis=0).sum(),
        **{f"cpu_s {part}": cpu for part, cpu in meter.cpu_seconds().items()},
        "deciding_s": deciding.sum(),
        "training_s": training.sum(),
        "worst_slot_agent_s": (deciding + training).max(),
        "round_trip_median_ms": np.median(round_trips_ms),
        "round_trip_p99_ms": np.percentile(round_trips_ms, 99),
        "in_game_trip_median_ms": np.median(in_game_ms),
        "in_game_trip_p99_ms": np.percentile(in_game_ms, 99),
        **{f"slot_ms quarter {number}": ms for number, ms in enumerate(slot_ms, start=1)},
        "peak_memory_mb": meter.peak_bytes / 2**20,
        "late_slots": sum(seat.late_slots for seat in result.seats),
        "fallback_slots": sum(seat.fallback_slots for seat in result.seats),
        "dropped_slots": result.dropped_slots,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("brokers", nargs="*", default=["enhanced", "baseline"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--timeslots", type=int, default=1440)
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    brokers = tuple(options.brokers)
    with tempfile.TemporaryDirectory() as scratch:
        # Fills the caches that a user pays for once: boot record, class archives, kernels.
        play_game(GameSpec("warm-up", options.seed, brokers, 6), Path(scratch, "a"), lambda _: None)
        spec = GameSpec("timed", options.seed, brokers, options.timeslots)
        spec = replace(spec, tape_slots=tape_slots(spec, None, one_of_many=False))  # as in `play`
        figures = measure(spec, Path(scratch, "b"))
    if options.json:
        print(json.dumps({name: float(value) for name, value in figures.items()}))
    else:
        for name, value in figures.items():
            print(f"{name:24} {value:10.2f}")


if __name__ == "__main__":
    main()
