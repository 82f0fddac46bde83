"""The command line that starts one of our JVMs."""

from collections.abc import Mapping, Sequence

from bridge.toolchain import classpath, find_jdk

_OPTIONS = (
    "--add-opens=java.base/java.util=ALL-UNNAMED",  # XStream needs it
    "-XX:+UseSerialGC",
    "-XX:-UsePerfData",
    "-Djava.net.preferIPv4Stack=true",
    "-Duser.timezone=UTC",
    "-Duser.language=en",
    "-Duser.country=US",
    "-Dfile.encoding=UTF-8",
    "-Dmsgpack.universal-buffer=true",
    # Or ActiveMQ briefly listens on every interface, just to pick a unique number.
    "-Dactivemq.idgenerator.localport=1",
)


def java_command(
    main_class: str,
    modules: Sequence[str],
    options: Sequence[str],
    settings: Mapping[str, object],
    official_logs: bool = False,
) -> list[str]:
    """`settings` become the system properties `wavetac.*`."""
    if not official_logs:
        options = [*options, "-Dlog4j2.configurationFile=wavetac-log4j2.xml"]
    return [
        str(find_jdk().java),
        *_OPTIONS,
        *options,
        *(f"-Dwavetac.{name}={value}" for name, value in settings.items()),
        "-cp",
        classpath(*modules),
        main_class,
    ]
