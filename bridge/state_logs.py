"""Has Power TAC's logtool turn an official state log into the records of one of our own games."""

from dataclasses import dataclass
from pathlib import Path

from bridge.jvm import JavaProgram, Jvm
from bridge.messages import ServerGame
from bridge.process import read_if_there, wait_for
from bridge.server_news import OUTCOME_FILE, GameProgress, Standing, read_progress, read_standings

ENDINGS = (".state", ".state.gz", ".tar", ".tar.gz", ".tgz")
GAME_FILE, REFUSAL_FILE, LOG_FILE = "game.txt", "refusal.txt", "logtool.log"
_PROGRAM = JavaProgram("logtool", "org.wavetac.logs.LogMain", ["logs"], ["-Xmx1600m"])
_READING_SECONDS = 3600
_ROUNDING = 0.01


@dataclass(frozen=True)
class LoggedGame:
    game: ServerGame
    version: str  # the server's
    standings: dict[str, Standing]  # by login name, in seat order
    played: GameProgress


class _Logtool(Jvm):
    def __init__(self, log: Path, folder: Path) -> None:
        super().__init__("logtool", _PROGRAM, folder)
        self._begin({}, [str(log.resolve())])


def read_state_log(log: Path, folder: Path) -> LoggedGame:
    """The market's records go into `folder`. A ValueError says why the log cannot be read."""

    def ended() -> bool | None:
        return any((folder / name).exists() for name in (OUTCOME_FILE, REFUSAL_FILE)) or None

    with _Logtool(log, folder) as logtool:
        if wait_for(ended, logtool.check, _READING_SECONDS) is None:
            raise logtool.failure(f"did not read {log} within {_READING_SECONDS} s")
    if refusal := read_if_there(folder / REFUSAL_FILE):
        raise ValueError(f"{log} {refusal}")
    name, version, started, opens, *logins = (read_if_there(folder / GAME_FILE) or "").split("\n")
    default_broker, *others = (read_standings(folder) or {}).values()
    if not default_broker.balance:  # it always has customers
        raise ValueError(f"{log} is only an extract of a log: it has no balances")
    standings = dict(zip(logins, others, strict=True))
    for login, standing in standings.items():
        own = standing.accounts
        money = own.tariff, own.wholesale, own.balancing, own.capacity, own.distribution
        if abs(sum(money) + own.interest - standing.balance) > _ROUNDING:
            raise ValueError(
                f"{log} is damaged, or from a version that cannot be read ({version}): "
                f"the transactions of {login} do not add up to its balance"
            )
    game = ServerGame(name, int(started), tuple(sorted(logins)), int(opens))
    return LoggedGame(game, version, standings, read_progress(folder))
