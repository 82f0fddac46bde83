"""What a game is to be, and what comes of it."""

from datetime import date

import msgspec

from bridge.messages import Accounts
from bridge.server import Clock
from bridge.weather.measured import ForecastKind
from bridge.weather.worlds import Place


class GameSpec(msgspec.Struct, frozen=True):
    """All that decides a game's result, and how it is run."""

    name: str
    seed: int
    brokers: tuple[str, ...]  # as typed, in seat order
    timeslots: int
    clock: Clock = "lockstep"
    rivals: tuple[str, ...] = ()  # commands or jars, seated after our brokers
    boot_data: str | None = None  # a path
    weather: str | None = None  # a path
    device: str = "auto"
    state_log: bool = False
    stock_slot_seconds: float = 5
    lockstep_deadline_seconds: float = 30  # an agent's; a rival has twice as long
    jms_port: int = 0  # the server's; 0 takes a free one
    login_seconds: float = 120
    place: Place | None = None  # by default, the seed's
    forecasts: ForecastKind = "issued"
    keep_tape: bool = False  # each of our seats saves all that it was told, to learn from
    server_settings: dict[str, str] = {}  # the server's own properties, for the boot run too
    secret_length: bool = False  # brokers are told only the tournaments' rule for it


class GameWorld(msgspec.Struct, frozen=True):
    """None stands for what is not known."""

    place: str | None = None  # or the name of the weather file
    season: str | None = None
    opens: date | None = None
    forecasts: str | None = None  # their kind, or "own" for those of the weather file


class SeatResult(msgspec.Struct, frozen=True):
    broker: str
    profit: float  # the server's own final balance
    accounts: Accounts | None  # a rival's are its own secret
    late_slots: int
    fallback_slots: int
    fault: str | None = None  # the agent's first traceback, or how a rival failed


class GameResult(msgspec.Struct, frozen=True):
    spec: GameSpec
    seats: tuple[SeatResult, ...]
    dropped_slots: int
    seconds: float
    world: GameWorld | None = None
