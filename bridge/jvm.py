"""Starts one of our JVMs, as quickly as it can be started."""

import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import quote

from bridge.errors import BridgeError
from bridge.process import JAVA_LOCALE, Child, read_if_there, wait_for, warm
from bridge.toolchain import classpath, find_jdk, java_build

QUICK_COMPILER_ONLY = "-XX:TieredStopAtLevel=1"
# At its defaults, the optimising compiler takes longer than the server's first four games.
LIGHT_OPTIMISING = (
    "-XX:+IgnoreUnrecognizedVMOptions",
    *("-XX:MaxInlineLevel=3", "-XX:FreqInlineSize=50", "-XX:InlineSmallCode=400"),
    *("-XX:LoopOptsCount=5", "-XX:LoopUnrollLimit=0"),
    *("-XX:-UseLoopPredicate", "-XX:-PartialPeelLoop", "-XX:-LoopUnswitching"),
    *("-XX:Tier4InvocationThreshold=30000", "-XX:Tier4MinInvocationThreshold=3600"),
    *("-XX:Tier4CompileThreshold=90000", "-XX:Tier4BackEdgeThreshold=240000"),
)
QUIET_LOGS = "wavetac-log4j2.xml"
IDLE_FILE = "idle"  # a JVM leaves it when it is ready for another game
_ARCHIVE_SECONDS = 60
_CLEARING_SECONDS = 20
# What any Power TAC program needs, a rival too.
POWERTAC_OPTIONS = (
    "--add-opens=java.base/java.util=ALL-UNNAMED",  # XStream needs it
    # Or ActiveMQ briefly listens on every interface, just to pick a unique number.
    "-Dactivemq.idgenerator.localport=1",
)
_OPTIONS = (
    *POWERTAC_OPTIONS,
    "-XX:+UseSerialGC",
    "-XX:-UsePerfData",
    "-Xlog:cds=off,cds+dynamic=off",  # classes that cannot be archived are no fault
    "-Djava.net.preferIPv4Stack=true",
    "-Duser.timezone=UTC",
    "-Duser.language=en",
    "-Duser.country=US",
    "-Dfile.encoding=UTF-8",
    # Power TAC looks up a logger for every message; by default each look-up walks the stack.
    "-Dlog4j2.contextSelector=org.apache.logging.log4j.core.selector.BasicContextSelector",
    "-Dlog4j2.disableJmx=true",
    "-Dmsgpack.universal-buffer=true",
)


@dataclass(frozen=True)
class JavaProgram:
    role: str  # names the log and the class archive
    main_class: str
    modules: Sequence[str]
    options: Sequence[str]
    log_settings: str = QUIET_LOGS
    shared: bool = False  # whether its JVM may come from an earlier game, and go on to a later one


class Jvm(Child):
    """A program's first good run leaves an archive of its classes, which speeds up later starts."""

    def __init__(self, name: str, program: JavaProgram, folder: Path) -> None:
        jdk = find_jdk()
        label = "-".join([program.role, *program.modules, jdk.version])
        self._archive = java_build() / f"{label}.jsa"
        self._draft: Path | None = None
        if self._archive.exists():
            archiving = f"-XX:SharedArchiveFile={self._archive}"
        else:
            self._draft = self._archive.with_suffix(f".{secrets.token_hex(4)}")
            archiving = f"-XX:ArchiveClassesAtExit={self._draft}"
        options = (
            *program.options,
            f"-Dlog4j2.configurationFile={program.log_settings}",
            *("-cp", classpath(*program.modules)),
        )
        command = [str(jdk.java), *_OPTIONS, archiving, *options, program.main_class]
        shared = program.shared and self._draft is None  # the archive is written as it exits
        kind = warm.Kind(program.main_class, options) if shared else None
        log = folder.resolve() / f"{program.role}.log"
        super().__init__(name, command, log, folder, JAVA_LOCALE, kind)

    def _begin(self, settings: Mapping[str, object], arguments: Sequence[str]) -> None:
        """Give it a game, as `Supervisor.awaitGame` reads one."""
        named = (f"{name}={value}" for name, value in settings.items())
        words = [self.log.as_uri(), *named, "--", *arguments]
        self.tell(" ".join(quote(word) for word in words))

    def clear_away(self, sign: str = "") -> None:
        """Have it forget its game, and then leave any `sign` in that game's folder."""
        self.tell(sign)

    def __exit__(self, fault: object = None, *_: object) -> None:
        try:
            if self._draft is not None and fault is None:
                archived = self.let_go(_ARCHIVE_SECONDS) == 0
                if archived and self._draft.exists():
                    self._draft.replace(self._archive)
        finally:
            super().__exit__()
            if self._draft is not None:
                self._draft.unlink(missing_ok=True)


def pass_on_jvms(jvms: Sequence[Jvm]) -> None:
    """After a game with no fault. One that cannot clear that game away in time is not passed on."""
    wanted = [jvm for jvm in jvms if jvm.is_wanted]
    for jvm in wanted:
        jvm.clear_away(IDLE_FILE)
    for jvm in wanted:
        sign = jvm.log.with_name(IDLE_FILE)
        with suppress(BridgeError):
            if wait_for(partial(read_if_there, sign), jvm.check, _CLEARING_SECONDS) is not None:
                sign.unlink()
                jvm.pass_on()
