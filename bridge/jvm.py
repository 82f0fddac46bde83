"""Starts one of our JVMs, as quickly as it can be started."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bridge.process import Child
from bridge.toolchain import classpath, find_jdk, java_build

QUICK_COMPILER_ONLY = "-XX:TieredStopAtLevel=1"
QUIET_LOGS = "wavetac-log4j2.xml"
_ARCHIVE_SECONDS = 60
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
    settings: Mapping[str, object]  # become the system properties wavetac.*
    arguments: Sequence[str] = ()
    log_settings: str = QUIET_LOGS


class Jvm(Child):
    """A program's first good run leaves an archive of its classes, which speeds up later starts."""

    def __init__(
        self,
        name: str,
        program: JavaProgram,
        folder: Path,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        jdk = find_jdk()
        label = "-".join([program.role, *program.modules, jdk.version])
        self._archive = java_build() / f"{label}.jsa"
        self._draft: Path | None = None
        if self._archive.exists():
            archiving = f"-XX:SharedArchiveFile={self._archive}"
        else:
            self._draft = self._archive.with_suffix(f".{secrets.token_hex(4)}")
            archiving = f"-XX:ArchiveClassesAtExit={self._draft}"
        command = [
            str(jdk.java),
            *_OPTIONS,
            archiving,
            *program.options,
            f"-Dlog4j2.configurationFile={program.log_settings}",
            *(f"-Dwavetac.{setting}={value}" for setting, value in program.settings.items()),
            *("-cp", classpath(*program.modules), program.main_class, *program.arguments),
        ]
        super().__init__(name, command, folder / f"{program.role}.log", folder, environment)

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
