"""What a game is to be, and what comes of it."""

from datetime import date

import msgspec

from agent.arena.conditions import Conditions
from agent.broker.naming.names import Entrant, entrants
from bridge.messages import Accounts
from bridge.server_news import ServerError


class GameSpec(Conditions, frozen=True):
    """All that decides a game's result, and how it is run."""

    name: str
    seed: int
    brokers: tuple[str, ...]  # as typed, ours or outside ones, in seat order
    timeslots: int
    stock_slot_seconds: float = 5
    lockstep_deadline_seconds: float = 30  # an agent's; a rival has twice as long
    jms_port: int = 0  # the server's; 0 takes a free one
    login_seconds: float = 120
    tape_slots: int = 0  # of how many timeslots each of our seats keeps a tape
    secret_length: bool = False  # the server's logs show the tournaments' rule for it
    # Parts' files and objects. Any others are read as it starts.
    own_code: dict[str, bytes] = msgspec.field(default_factory=dict)
    debugger: bool = False  # whether someone is there to answer a breakpoint

    @property
    def entrants(self) -> list[Entrant]:
        return entrants(self.brokers, self.rivals)


class GameWorld(msgspec.Struct, frozen=True):
    """None stands for what is not known."""

    place: str | None = None  # or the name of the weather file
    season: str | None = None
    opens: date | None = None
    forecasts: str | None = None  # their kind, or "own" for those of the weather file


class SeatResult(msgspec.Struct, frozen=True):
    broker: str  # its label
    profit: float  # the server's own final balance
    accounts: Accounts | None  # None for an outside broker before results format 3
    late_slots: int
    fallback_slots: int
    fault: str | None = None  # the agent's first traceback, or how an outside broker failed
    refusals: tuple[str, ...] = ()  # of its moves, the first of each kind
    remarks: tuple[str, ...] = ()
    dropped_out: bool = False  # an outside broker died, or missed most timeslots
    exceptions: int = 0  # that an outside broker logged and survived
    first_exceptions: tuple[str, ...] = ()  # of the first few kinds
    login: str | None = None  # on someone else's server
    number: int | None = None  # its seat there, since the other teams' are not listed


class GameResult(msgspec.Struct, frozen=True):
    spec: GameSpec
    seats: tuple[SeatResult, ...]
    dropped_slots: int
    seconds: float
    world: GameWorld | None = None
    server_errors: tuple[ServerError, ...] = ()
