"""Finds the JDK and Maven, and builds the Java part once into the user's cache."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from bridge.errors import BridgeError
from bridge.process import JAVA_LOCALE, Family

SERVER_VERSION = "1.9.0"
OLDEST_JAVA = 17
_SOURCES = Path(__file__).parent / "java"


@dataclass(frozen=True)
class Jdk:
    home: Path
    version: str

    @property
    def java(self) -> Path:
        return self.home / "bin" / "java"


def cache_folder() -> Path:
    return Path(os.environ.get("WAVETAC_CACHE") or user_cache_path("wavetac")).resolve()


def writable_cache() -> Path:
    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        remedy = "set WAVETAC_CACHE to another folder"
        raise BridgeError(f"cannot write to {folder} ({error.strerror}): {remedy}") from error
    return folder


@cache
def find_jdk() -> Jdk:
    """The JDK of JAVA_HOME if that is set, as for Maven, or else the one on the PATH."""
    remedy = f"install a JDK, {OLDEST_JAVA} or newer (Debian: apt install default-jdk-headless)"
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=Path(home, "bin") if home else None)
    if java is None:
        raise BridgeError(f"no Java in {f'JAVA_HOME ({home})' if home else 'the PATH'}: {remedy}")
    command = [java, "-XshowSettings:properties", "-version"]
    environment = os.environ | JAVA_LOCALE
    shown = subprocess.run(
        command, capture_output=True, text=True, env=environment, check=False
    ).stderr
    settings = dict(re.findall(r"^\s*(java\.home|java\.version) = (.*)$", shown, re.MULTILINE))
    if len(settings) < 2:
        raise BridgeError(f"{java} does not start: {remedy}")
    version = settings["java.version"]
    if int(re.split(r"\D", version)[0]) < OLDEST_JAVA:
        raise BridgeError(f"{java} is Java {version}: {remedy}")
    jdk = Jdk(Path(settings["java.home"]), version)
    if shutil.which("javac", path=jdk.java.parent) is None:
        raise BridgeError(f"{jdk.home} is a Java runtime with no compiler: {remedy}")
    return jdk


def find_maven() -> str:
    maven = shutil.which("mvn")
    if maven is None:
        raise BridgeError("no Maven in the PATH: install it (Debian: apt install maven)")
    return maven


def maven_version() -> str:
    maven = find_maven()
    command = [maven, "--batch-mode", "--version"]
    shown = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    version = re.search(r"Apache Maven (\S+)", shown)
    if version is None:
        raise BridgeError(f"{maven} does not start: run it with --version to see why")
    return f"{version[1]} at {maven}"


@cache
def java_build() -> Path:
    """The folder of the built Maven project, named after its sources."""
    jdk = find_jdk()
    sources = _source_files()
    digest = hashlib.sha256()
    for source in sources:
        digest.update(source.as_posix().encode() + (_SOURCES / source).read_bytes())
    build = writable_cache() / "java" / digest.hexdigest()[:16]
    build.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(build.with_suffix(".lock")):
        if not (build / "built").exists():
            _build(jdk, sources, build)
    return build


def classpath(*modules: str) -> str:
    """The modules' jars in the order given, then the libraries of the last."""
    targets = (java_build() / module / "target" for module in modules)
    jars = [jar for target in targets for jar in sorted(target.glob("*.jar"))]
    return os.pathsep.join(map(str, jars + libraries(modules[-1])))


def libraries(module: str) -> list[Path]:
    return sorted((java_build() / module / "target" / "dependency").glob("*.jar"))


def _source_files() -> list[Path]:
    files = (path.relative_to(_SOURCES) for path in _SOURCES.rglob("*") if path.is_file())
    return sorted(path for path in files if "target" not in path.parts)


def _build(jdk: Jdk, sources: list[Path], build: Path) -> None:
    maven = find_maven()
    print("Fetching Power TAC and building the Java broker (once)...", file=sys.stderr)
    shutil.rmtree(build, ignore_errors=True)  # what an interrupted build left
    for source in sources:
        (build / source).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(_SOURCES / source, build / source)
    log = build / "maven.log"
    options = os.environ.get("MAVEN_OPTS", "-XX:TieredStopAtLevel=1")
    environment = {"MAVEN_OPTS": options, "JAVA_HOME": str(jdk.home)}
    # Maven must end with us, or it would write on after the lock has passed to another build.
    with Family("Maven", [maven, "--batch-mode", "package"], log, build, environment) as building:
        if building.wait() != 0:
            offline = "Could not transfer" in log.read_text(errors="replace")
            task = "fetch the jars: check the network" if offline else "build the Java broker"
            raise building.failure(f"could not {task}", quote_log=False)
    (build / "built").touch()
