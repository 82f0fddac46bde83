"""All that a seat was told in a game, kept so that models can be trained on it afterwards.

A tape is scratch data for the wavetac that wrote it, and no part of the results format.
"""

from collections.abc import Iterator
from pathlib import Path

import msgspec
import numpy as np

from agent.observer import Observer
from bridge.messages import GameSetup, SlotReport
from strategies import MarketView, Order

TAPE_FILE = "tape.msgpack"


class Tape(msgspec.Struct):
    setup: GameSetup
    slots: list[tuple[SlotReport, tuple[Order, ...]]] = []  # with our orders that met in each

    def save(self, folder: Path) -> None:
        (folder / TAPE_FILE).write_bytes(msgspec.msgpack.encode(self, enc_hook=_plain))

    @classmethod
    def load(cls, folder: Path) -> "Tape":
        return msgspec.msgpack.decode((folder / TAPE_FILE).read_bytes(), type=cls)

    def views(self) -> Iterator[MarketView]:
        """The opening view, then each timeslot's. They share one history, which grows."""
        observer = Observer(self.setup, np.random.default_rng(0))
        yield observer.opening_view()
        for report, own_orders in self.slots:
            yield observer.observe(report, own_orders)


def _plain(number: np.generic) -> object:
    return number.item()
