"""Someone else's broker in a game: any program built on Power TAC's broker-core."""

import os
import re
import shlex
import shutil
import zipfile
from collections.abc import Callable
from pathlib import Path

from agent.arena.game.spec import SeatResult
from agent.arena.game.stack_traces import counted_by_kind, stack_traces
from agent.broker.naming.confidential import holds_a_secret, names_a_secret
from bridge.jvm import POWERTAC_OPTIONS
from bridge.process import Family, wait_for
from bridge.server_news import Standing
from bridge.toolchain import find_jdk

_PLACEHOLDER = "{args}"
_SETTING = "samplebroker.core.powerTacBroker"
_OWN_SETTINGS = "broker.properties"  # broker-core reads it from the working folder
# The XStream of broker-core 1.7 reaches into these as it starts.
_OLD_RELEASES_OPTIONS = tuple(
    f"--add-opens={package}=ALL-UNNAMED"
    for package in (
        *("java.base/java.lang", "java.base/java.lang.reflect", "java.base/java.text"),
        "java.desktop/java.awt.font",
    )
)
_LEAVING_SECONDS = 5
_EXCEPTIONS_KEPT = 5
_UNCAUGHT = "Exception in thread "


def outside_command(text: str) -> list[str]:
    """A jar or a command as words that run from any folder. ValueError if they cannot run."""
    try:
        words = [text] if os.path.isfile(text) else shlex.split(text)  # noqa: PTH113 (any length)
    except ValueError as error:
        raise ValueError(f"cannot read the command {text!r}: {error}") from error
    if not words:
        raise ValueError("an outside broker needs a jar or a command")
    if words[0].lower().endswith(".jar"):  # after a label, the shell has left a ~ as it is
        words[0] = os.path.expanduser(words[0])  # noqa: PTH111
    words = [os.pathsep.join(map(_anchored, word.split(os.pathsep))) for word in words]
    if words[0].lower().endswith(".jar"):
        if not zipfile.is_zipfile(words[0]):
            raise ValueError(f"{words[0]} is missing or is not a jar")
        return [str(find_jdk().java), "-jar", *words]
    if shutil.which(words[0]) is None:
        raise ValueError(
            f"cannot run {text!r}: {words[0]} is not a jar or a program that can be run"
        )
    return words


class OutsideBroker(Family):
    """Runs in a folder of its own, since a stock broker writes `log/` where it stands."""

    def __init__(self, text: str, login: str, folder: Path, jms_url: str, lockstep: bool) -> None:
        self.login = login
        self.left_after: int | None = None  # timeslots, once it has been seen to have ended
        words = outside_command(text)
        folder.mkdir(exist_ok=True)
        # An environment's episodes share a folder, so its logs may hold earlier games.
        log, self._earlier_traces = folder / "rival.log", _traces(folder)
        self._log_offset = log.stat().st_size if log.exists() else 0
        if (settings := own_settings(words)) is not None:
            (folder / _OWN_SETTINGS).write_bytes(without_secrets(settings.read_bytes()))
        # These outrank its own settings, which may name another server or a tournament.
        arguments = ["--jms-url", jms_url, "--queue-name", login, "--server-queue", "serverInput"]
        arguments += ["--prop", f"{_SETTING}.username:{login}", "--prop", f"{_SETTING}.tourneyUrl:"]
        arguments += ["--prop", f"{_SETTING}.password:none"]  # its logs and the server's show it
        arguments += ["--interactive"] if lockstep else []
        own_options = os.environ.get("JDK_JAVA_OPTIONS", "")
        options = " ".join([*POWERTAC_OPTIONS, *_OLD_RELEASES_OPTIONS, own_options])
        super().__init__(
            f"the rival in {login}",
            _with_arguments(words, arguments),
            log,
            folder,
            {"JDK_JAVA_OPTIONS": options.strip()},
        )

    def finish(self, watch: Callable[[], None]) -> None:
        """Give it a moment to hear of the end, and to save what it has learnt."""
        wait_for(lambda: self.exit_code, watch, _LEAVING_SECONDS)

    def result(self, label: str, standing: Standing, timeslots: int) -> SeatResult:
        late_slots, fault = standing.late_slots, None
        died = self.left_after is not None and self.left_after < timeslots
        if died:
            fault = str(self.failure(f"{self.ending()} after {self.left_after} timeslots", False))
        elif late_slots:
            fault = str(self.failure(f"did not act in time in {late_slots} timeslots", False))
        dropped_out = died or missed_most(late_slots, timeslots)
        exceptions = counted_by_kind(self._logs())
        if dropped_out and (fatal := self._last_uncaught()):
            fault = f"{fault}\n{fatal}"
            exceptions.pop(fatal, None)
        return SeatResult(
            *(label, standing.balance, standing.accounts, late_slots, 0, fault, standing.refusals),
            remarks=standing.remarks,
            dropped_out=dropped_out,
            exceptions=sum(exceptions.values()),
            first_exceptions=tuple(exceptions)[:_EXCEPTIONS_KEPT],
        )

    def _logs(self) -> dict[Path, int]:
        """With where this game begins in each."""
        written = (path for path, _ in sorted(_traces(self.log.parent) - self._earlier_traces))
        return {self.log: self._log_offset} | dict.fromkeys(written, 0)

    def _last_uncaught(self) -> str | None:
        """broker-core exits with code 0 when an exception ends the thread that activates it."""
        traces = stack_traces(self.log, self._log_offset)
        return next(reversed([trace for trace in traces if trace.startswith(_UNCAUGHT)]), None)


def missed_most(late_slots: int, timeslots: int) -> bool:
    """A broker that hangs for good is as absent as one that has died."""
    return 2 * late_slots > timeslots


def _traces(folder: Path) -> set[tuple[Path, int]]:
    """broker-core's logs, each with the time of its last change."""
    return {(log, log.stat().st_mtime_ns) for log in folder.glob("log/*.trace") if log.is_file()}


def _anchored(word: str) -> str:
    """A word that names something from the current folder, as an absolute path."""
    is_path = os.path.isfile(word) or (os.sep in word and os.path.exists(word.removesuffix("*")))  # noqa: PTH110, PTH113
    return os.path.join(Path.cwd(), word) if is_path else word  # noqa: PTH118


def own_settings(words: list[str]) -> Path | None:
    """Beside its jar. Those of the current folder go only to a broker that lies in that folder."""
    jars = [word for word in words if word.lower().endswith(".jar") and os.pathsep not in word]
    places = [Path(jar).parent for jar in jars[:1]]
    entries = jars[:1] or re.split(rf"[\s{os.pathsep}]", " ".join(words))
    paths = (Path(os.path.normpath(_anchored(entry))) for entry in entries)
    if any(path.is_relative_to(Path.cwd()) for path in paths):
        places.append(Path.cwd())
    return next(
        (place / _OWN_SETTINGS for place in places if (place / _OWN_SETTINGS).is_file()), None
    )


def without_secrets(properties: bytes) -> bytes:
    """A Java properties file, less its comments, which may hold an old password too."""
    kept, text = [], re.sub(r"\r\n?", "\n", properties.decode("latin-1"))
    for line in re.findall(r"[ \t]*[#!].*|(?:\\\n|.)+", text):
        setting = re.sub(r"\\\n\s*", "", line).strip()
        key, *value = re.split(r"[\s=:]+", setting, maxsplit=1)
        if key and not (key[0] in "#!" or names_a_secret(key) or any(map(holds_a_secret, value))):
            kept.append(f"{setting}\n")
    return "".join(kept).encode("latin-1")


def _with_arguments(words: list[str], arguments: list[str]) -> list[str]:
    if not any(_PLACEHOLDER in word for word in words):
        return [*words, *arguments]
    command = []
    for word in words:
        whole = word == _PLACEHOLDER
        command += arguments if whole else [word.replace(_PLACEHOLDER, shlex.join(arguments))]
    return command
