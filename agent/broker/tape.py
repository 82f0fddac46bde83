"""A seat's tape: all that it was told and all that it answered, to replay or to learn from.

After an opening line come frames, each a length and that many bytes of compressed MessagePack.
The first is the heading, and each of the others is a timeslot.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import BinaryIO, TypeVar

import msgspec
import numpy as np
from msgspec.structs import replace

from agent.broker.settings import AgentSettings
from agent.broker.view.observer import Observer, seat_random
from bridge.messages import GameSetup, Order, Reply, SlotReport
from strategies import MarketView

T = TypeVar("T")
TAPE_FILE = "tape.bin"
BYTES_PER_SLOT = 16_000  # most of it the generator's order books, which are random numbers
_FORMAT = 2
_OPENING = b"wavetac tape, format "
_LENGTH_BYTES = 4
_LARGEST_FRAME = 2**26
_COLUMNS = {"asks": 3, "bids": 3, "usage": 7}  # of the large tables


class Heading(msgspec.Struct, frozen=True):
    broker: str
    seed: int
    seat: int
    device: str
    wavetac: str
    setup: GameSetup


def heading_of(settings: AgentSettings, setup: GameSetup) -> Heading:
    seat = settings.broker, settings.seed, settings.seat, settings.device
    return Heading(*seat, version("wavetac"), setup)


class TapeWriter:
    """Keeps the first `slots` timeslots. Each is written at once, so a killed game keeps them."""

    def __init__(self, folder: Path, heading: Heading, slots: int) -> None:
        self._path, self._slots_left = folder / TAPE_FILE, slots
        if slots:
            self._path.write_bytes(b"%s%d\n" % (_OPENING, _FORMAT) + _frame(heading))

    def add(self, report: SlotReport, reply: Reply) -> None:
        if self._slots_left:
            self._slots_left -= 1
            with self._path.open("ab") as file:
                file.write(_frame((_transposed(report), reply)))


@dataclass(frozen=True)
class Tape:
    path: Path
    heading: Heading

    @classmethod
    def load(cls, seat: Path) -> "Tape":
        with (path := seat / TAPE_FILE).open("rb") as file:
            _check_opening(path, file.readline(40))
            heading = next(_frames(path, file, Heading), None)
        if heading is None:
            raise ValueError(f"{path} is cut short before its first timeslot")
        return cls(path, heading)

    def slots(self) -> Iterator[tuple[SlotReport, Reply]]:
        with self.path.open("rb") as file:
            file.readline()
            next(_frames(self.path, file, Heading))
            for report, reply in _frames(self.path, file, tuple[SlotReport, Reply]):
                yield _transposed(report, back=True), reply

    def turns(self) -> Iterator[tuple[MarketView, Reply | None]]:
        """The opening view, then each timeslot's, with the reply if one was asked for.

        They share one growing history.
        """
        observer = Observer(self.heading.setup, seat_random(self.heading.seed, self.heading.seat))
        yield observer.opening_view(), None
        standing_orders: tuple[Order, ...] = ()
        for report, reply in self.slots():
            yield observer.observe(report, standing_orders), None if report.stale else reply
            standing_orders = reply.orders

    def views(self) -> Iterator[MarketView]:
        return (view for view, _ in self.turns())


def _check_opening(path: Path, line: bytes) -> None:
    found = line.removeprefix(_OPENING).strip()
    if not (line.startswith(_OPENING) and found.isdigit()):
        raise ValueError(f"{path} is not a tape of wavetac's")
    if int(found) > _FORMAT:
        raise ValueError(
            f"{path} is in tape format {int(found)} and this wavetac reads formats 1 to "
            f"{_FORMAT}: use the release that wrote it"
        )


def _frame(content: object) -> bytes:
    packed = zlib.compress(msgspec.msgpack.encode(content), 1)
    return len(packed).to_bytes(_LENGTH_BYTES) + packed


def _frames(path: Path, file: BinaryIO, kind: type[T]) -> Iterator[T]:
    """Up to the last whole one, since a killed agent may have left half of another."""
    while size := int.from_bytes(file.read(_LENGTH_BYTES)):
        if size > _LARGEST_FRAME:
            raise ValueError(f"{path} is damaged: play its game again")
        if len(packed := file.read(size)) < size:
            return
        try:
            content = zlib.decompressobj().decompress(packed, _LARGEST_FRAME)
            yield msgspec.msgpack.decode(content, type=kind)
        except (zlib.error, msgspec.DecodeError) as error:
            raise ValueError(f"{path} is damaged ({error}): play its game again") from error


def _transposed(report: SlotReport, back: bool = False) -> SlotReport:
    """Byte by byte, so that the like bytes of a column's numbers lie together and compress."""
    tables = {}
    for name, columns in _COLUMNS.items():
        cells = np.frombuffer(getattr(report, name), np.uint8)
        rows = len(cells) // (8 * columns)
        tables[name] = cells.reshape(
            (8 * columns, rows) if back else (rows, 8 * columns)
        ).T.tobytes()
    return replace(report, **tables)
