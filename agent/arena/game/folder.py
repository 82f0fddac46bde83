"""A game's folder. Only the files that a game writes are ever removed from it."""

import re
from contextlib import suppress
from pathlib import Path

from agent.broker.debugger import ANSWER_FILE
from agent.broker.market_records import MARKET
from agent.broker.naming.loaded import LOADED_FILE
from agent.broker.settings import DONE_FILE, FAULT_FILE, REFUSALS_FILE, REMARKS_FILE, STACK_FILE
from agent.broker.tape import TAPE_FILE
from bridge.broker import HOLD_FILE, PORTS_FILE
from bridge.jvm import IDLE_FILE
from bridge.server import ABORT_FILE, PROPERTIES_FILE, wrote_properties
from bridge.server_news import OUTCOME_FILE, PROGRESS_FILE
from bridge.state_logs import GAME_FILE, LOG_FILE, REFUSAL_FILE

UNFINISHED_FILE = "unfinished.txt"  # says why, until the game has reached its end
WORKER_FILE = "worker.json"  # the versions on the cluster's worker that played it
MARKET_FILES = {
    "accounts": "accounts.csv",
    "balancing": "balancing.csv.gz",
    "capacity": "capacity.csv",
    "fills": "fills.csv.gz",
    "hourly_prices": "hourly_prices.csv.gz",
    "peaks": "peaks.csv",
    "rates": "rates.csv",
    "sales": "sales.csv.gz",
    "subscribers": "subscribers.csv.gz",
    "tariffs": "tariffs.csv",
    "trades": "trades.csv.gz",
}
_FULL_LOGS = r"log/(init|powertac-sim-\d+|broker\d*)\.(state|trace)"
_SEATS_FILES = (
    *("slots.csv", "orders.csv", "fills.csv", "agent.log", "broker.log", "rival.log"),
    *("broker.properties", "retrainings.csv", PORTS_FILE, FAULT_FILE, STACK_FILE, TAPE_FILE),
    *(REFUSALS_FILE, REMARKS_FILE, HOLD_FILE, ANSWER_FILE, DONE_FILE, IDLE_FILE),
)
_MARKETS_FILES = [f"{MARKET}/{name}" for name in MARKET_FILES.values()]
_GAMES_FILES = (
    *("result.json", OUTCOME_FILE, "jms-url", "server.log", "server-log4j2.xml"),
    *(PROPERTIES_FILE, PROGRESS_FILE, UNFINISHED_FILE, IDLE_FILE, WORKER_FILE),
    *(GAME_FILE, REFUSAL_FILE, LOG_FILE, *_MARKETS_FILES),
)
_IN_SEAT = "|".join([*map(re.escape, [*_SEATS_FILES, *_MARKETS_FILES, LOADED_FILE]), _FULL_LOGS])
_IN_GAME = "|".join([*map(re.escape, _GAMES_FILES), _FULL_LOGS, r"seat\d+\.(login|gone)"])
_WRITTEN = re.compile(rf"({_IN_GAME}|seat\d+/({_IN_SEAT}))(\.part)?")


def claim(folder: Path) -> None:
    """Make room for a game, or raise ValueError if someone else's file is in the way."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file: give the game a folder")
    in_the_way = [] if wrote_properties(folder) else _games_files(folder)
    for path in [*in_the_way, *folder.glob(ABORT_FILE)][:1]:
        raise ValueError(
            f"a game would replace {path}, which no earlier game wrote: "
            "move it, or give the game another folder"
        )
    remove_game(folder)
    folder.mkdir(parents=True, exist_ok=True)


def remove_game(folder: Path) -> None:
    """For a folder that is known to be a game's. Whatever else is in it stays."""
    # The mark of a game's folder goes last, in case this is interrupted.
    _remove(sorted(_games_files(folder), key=lambda path: path.name == PROPERTIES_FILE), folder)


def mark_unfinished(folder: Path, cause: str = "it was interrupted, or is still running") -> None:
    """For a folder that is known to be a game's."""
    with suppress(OSError):  # it may have failed before it had a folder, or for want of space
        (folder / UNFINISHED_FILE).write_text(f"{cause}\n")


def remove_full_logs(seat: Path) -> None:
    """Those that broker-core keeps for an outside broker."""
    logs = (path for path in seat.glob("log/*") if re.fullmatch(_FULL_LOGS, f"log/{path.name}"))
    _remove(list(logs), seat)


def _games_files(folder: Path) -> list[Path]:
    patterns = ("*", "log/*", f"{MARKET}/*", "seat*/*", "seat*/log/*", f"seat*/{MARKET}/*")
    found = (path for pattern in patterns for path in sorted(folder.glob(pattern)))
    return [path for path in found if _WRITTEN.fullmatch(path.relative_to(folder).as_posix())]


def _remove(files: list[Path], top: Path) -> None:
    """With the folders below `top` that this empties. A link may lead to someone else's files."""
    for path in files:
        if not path.parent.resolve().is_relative_to(top.resolve()):
            raise ValueError(f"{path.parent} is a link to another folder: remove the link")
    for path in files:
        path.unlink()
        for parent in path.relative_to(top).parents[:-1]:
            with suppress(OSError):
                (top / parent).rmdir()
