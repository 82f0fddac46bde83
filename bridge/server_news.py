"""What the server leaves in a game's folder: how far it has come, its standings and its errors."""

import json
import math
import re
from collections import Counter
from pathlib import Path

import msgspec

from bridge.errors import BridgeError
from bridge.messages import Accounts
from bridge.process import read_if_there

OUTCOME_FILE = "outcome.json"
PROGRESS_FILE = "progress.json"
_LOGS = ("server.log", "log/powertac-sim-0.trace")  # the second with the state log
_ERROR_LINE = re.compile(r"(?:\d+ )?(?:ERROR|FATAL) +(?:\w+\.)*(.*)")
# Nearly every game logs these, whoever plays: a car is asked for more charge than it has room for.
_ROUTINE = re.compile(r"EvCustomer: .*Not possible to (dis)?charge")
_MOST_ERRORS = 20
_LONGEST_ERROR = 300


class Standing(msgspec.Struct, frozen=True):
    balance: float
    late_slots: int  # in which the lock-step barrier did not hear from this broker
    accounts: Accounts
    refusals: tuple[str, ...]  # the first of each kind
    remarks: tuple[str, ...] = ()  # on moves that the server cut or ignored, and that flag no game


class GameProgress(msgspec.Struct, frozen=True):
    timeslots: int = 0
    dropped_slots: int = 0
    cash: tuple[float, ...] = ()  # by seat


class ServerError(msgspec.Struct, frozen=True):
    text: str  # the first of its kind
    times: int


def read_standings(folder: Path) -> dict[str, Standing] | None:
    text = read_if_there(folder / OUTCOME_FILE)
    if text is None:
        return None
    standings = msgspec.convert(json.loads(text), dict[str, Standing])  # json also reads NaN
    for login, standing in standings.items():
        if not math.isfinite(standing.balance):
            raise BridgeError(f"the balance of {login} is {standing.balance} (see {folder})")
    return standings


def read_progress(folder: Path) -> GameProgress:
    """Written up to ten times a second, and at the end."""
    return msgspec.convert(json.loads(read_if_there(folder / PROGRESS_FILE) or "{}"), GameProgress)


def read_errors(folder: Path) -> tuple[ServerError, ...]:
    """The errors that the server logged, each kind once, in the order in which they began."""
    firsts: dict[str, str] = {}
    times: Counter[str] = Counter()
    for log in filter(Path.is_file, (folder / name for name in _LOGS)):
        with log.open(errors="replace") as lines:
            for found in filter(None, map(_ERROR_LINE.match, lines)):
                if not _ROUTINE.match(text := found[1][:_LONGEST_ERROR]):
                    firsts.setdefault(kind := kind_of(text), text)
                    times[kind] += 1
    return tuple(ServerError(text, times[kind]) for kind, text in firsts.items())[:_MOST_ERRORS]


def kind_of(text: str) -> str:
    """Two messages are of one kind if they differ only in their numbers and in customers' names."""
    text = re.sub(r"^(\w+: )[^:]{1,60}: |(?<=[Cc]ustomer )\S+", r"\1", text)
    return re.sub(r"[-\w.]*\d[-\w.]*|NaN", "#", text)
