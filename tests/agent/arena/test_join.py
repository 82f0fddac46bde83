"""`join` against the unmodified server, on loopback."""

import csv
import os
import shlex
import socket
import subprocess
import threading
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest

from agent.arena.game.rival import Rival
from agent.arena.join import Login, join
from bridge.boot import boot_record
from bridge.errors import BridgeError
from bridge.jvm import POWERTAC_OPTIONS
from bridge.process import Family
from bridge.toolchain import find_jdk
from bridge.weather import WeatherService, default_weather
from tests.bridge.processes import eventually, processes_in
from tests.rival.jar import LIGHT_JAVA, build_rival, official_jars

POST = Path(__file__).parents[2] / "rival" / "Post.java"
TOKEN = "s3cret, ${sys:user.name}&more"


def free_url():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@contextmanager
def stock_server(folder, url, brokers, timeslots, *arguments, version=None):
    """Power TAC's own main class and jars. `version` only changes what it calls itself."""
    folder.mkdir()
    if version is not None:
        about = folder / "META-INF/maven/org.powertac/server-main/pom.properties"
        about.parent.mkdir(parents=True)
        about.write_text(f"version={version}")
    (folder / "log4j2.properties").write_text(
        "rootLogger.level = warn\nappender.out.type = Console\nappender.out.name = out\n"
        "logger.game.name = org.powertac.server.CompetitionControlService\n"
        "logger.game.level = info\nrootLogger.appenderRef.out.ref = out\n"
    )
    with WeatherService(default_weather(), 1) as weather:
        (folder / "game.properties").write_text(
            f"server.weatherService.serverUrl = {weather.url}\n"
            "server.weatherService.blocking = true\n"
            "server.competitionControlService.brokerPauseAllowed = true\n"
            "common.competition.simulationTimeslotSeconds = 1\n"
            f"common.competition.minimumTimeslotCount = {timeslots}\n"
            f"common.competition.expectedTimeslotCount = {timeslots}\n"
        )
        classpath = os.pathsep.join(map(str, [folder, *official_jars("server")]))
        command = [
            *(str(find_jdk().java), *POWERTAC_OPTIONS, *LIGHT_JAVA.split(), "-cp", classpath),
            *("org.powertac.server.PowerTacServer", "--sim", "--config", "game.properties"),
            *("--boot-data", str(boot_record(1, default_weather())), "--jms-url", url),
            *("--brokers", brokers, *arguments),
        ]
        with Family("the stock server", command, folder / "out.log", folder, {}) as server:
            yield server


@contextmanager
def scheduler(answers):
    """A tournament's login page. An empty answer is an error page."""
    queries = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            queries.append(parse_qs(urlsplit(self.path).query))
            answer = next(answers)
            self.send_response(200 if answer else 500)
            self.end_headers()
            self.wfile.write(f"<message>{answer}</message>".encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/login", queries
        finally:
            server.shutdown()


def post(url, queue, text):
    classpath = os.pathsep.join(map(str, official_jars("broker")))
    java = [find_jdk().java, *POWERTAC_OPTIONS, *LIGHT_JAVA.split(), "-cp", classpath]
    subprocess.run([*java, POST, url, queue, text], check=True)


def final_balance(server, name):
    log = eventually(lambda: server.log.read_text().partition("Final balance")[2])
    return float(log.partition(f'"{name}":')[2].split()[0])


@pytest.fixture(scope="module")
def tournament(tmp_path_factory):
    """Two games and then no more. The first has a pause; in the second the agent is killed."""
    folder = tmp_path_factory.mktemp("tournament")
    seen = SimpleNamespace(lines=[], commands=[], out=folder / "out")
    urls = free_url(), free_url()
    with ExitStack() as stack:
        pauser = shlex.join(
            [
                str(find_jdk().java),
                *LIGHT_JAVA.split(),
                "-Drival.sleepSeconds=7",
                "-jar",
                str(build_rival(folder)),
            ]
        )
        servers = []

        def start(number, brokers, timeslots, **options):
            url, queue = urls[number], ("serverInput", "secretQueue")[number]
            place = folder / f"server{number}"
            server = stock_server(place, url, brokers, timeslots, "--input-queue", queue, **options)
            servers.append(stack.enter_context(server))
            fields = (
                f"<jmsUrl>{url}</jmsUrl><queueName>q</queueName><serverQueue>{queue}</serverQueue>"
            )
            return f"<login>{fields}</login>"

        first = start(0, "Our team/q,pauser", 5)
        stack.enter_context(Rival(pauser, "pauser", folder / "pauser", urls[0], lockstep=True))

        def answers():
            yield from ("<retry>1</retry>", first)
            yield start(1, "Our team/q", 12, version="1.10.0")
            yield "<done/>"

        def say(line):
            seen.lines.append(line)
            if line.startswith("game2: version mismatch"):
                seen.commands += [" ".join(p.cmdline()) for p in processes_in(seen.out)]
                (agent,) = processes_in(seen.out, "agent.loop")
                agent.kill()

        url, seen.queries = stack.enter_context(scheduler(answers()))
        login = Login("Our team", tournament_url=url, tournament="Finals 26", auth_token=TOKEN)
        seen.games = join("baseline", login, games=5, out=seen.out, say=say).games
        seen.balances = [final_balance(server, "Our team") for server in servers]
    return seen


@pytest.mark.server
def test_games_in_a_row_log_the_servers_own_balance(tournament):
    with (tournament.out / "profits.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [(row["game"], row["timeslots"]) for row in rows] == [("game1", "5"), ("game2", "12")]
    assert [float(row["profit"]) for row in rows] == tournament.balances
    assert all(tournament.balances)
    assert tournament.lines[-1] == "The tournament has no more games for this broker"
    assert processes_in(tournament.out) == []


@pytest.mark.server
def test_a_pause_is_waited_out(tournament):
    assert tournament.games[0].seconds > 7


@pytest.mark.server
def test_a_killed_agent_is_restarted_and_flagged(tournament):
    (seat,) = tournament.games[1].seats
    assert seat.fault.startswith("the agent of baseline was killed by signal 9")
    assert seat.fallback_slots < 12
    records = tournament.out / "games" / "game2" / "seat1" / "slots.csv"
    assert len(records.read_text().splitlines()) == 1 + 12


@pytest.mark.server
def test_another_version_is_named(tournament):
    (line,) = (line for line in tournament.lines if "mismatch" in line)
    assert "the server is Power TAC 1.10.0, and this broker is built on 1.9.0" in line


@pytest.mark.server
def test_the_token_reaches_the_scheduler_as_typed_and_no_command_line_or_file(tournament):
    asked = {"authToken": [TOKEN], "requestJoin": ["Finals 26"], "type": ["xml"]}
    assert tournament.queries == [asked] * 4
    assert len(tournament.commands) == 2
    files = (path.read_text() for path in tournament.out.rglob("*") if path.is_file())
    assert not any("s3cret" in text for text in [*tournament.commands, *tournament.lines, *files])


@pytest.mark.server
def test_a_refused_name_an_unreadable_release_and_a_server_that_is_gone_are_named(tmp_path):
    url, out = free_url(), tmp_path / "out"
    with stock_server(tmp_path / "server", url, "expected,absent", 5) as server:
        eventually(lambda: "waiting for logins" in server.log.read_text())
        with pytest.raises(BridgeError, match=f"^the server at {url} refused the name 'other'"):
            join("baseline", Login("other", url, wait_seconds=2), out=out)

        post(url, "newer", '<competition id="0" pomId="2.0.0"><novelty>1</novelty></competition>')
        with pytest.raises(BridgeError, match=r"^version mismatch: .* 2\.0\.0, .*: cannot read"):
            join("baseline", Login("newer", url), out=out)

        def say(line):
            if line.endswith("logged in"):
                server.let_go()

        with pytest.raises(BridgeError, match=f"^the server at {url} is gone, after 0 timeslots"):
            join("baseline", Login("expected", url), out=out, say=say)
    assert processes_in(out) == []


@pytest.mark.server
def test_a_server_that_never_comes_up_is_named(tmp_path):
    with socket.socket() as reserved:  # bound but not listening, so it refuses connections
        reserved.bind(("127.0.0.1", 0))
        url = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(BridgeError, match=f"^no answer from the server at {url} within 1 s"):
            join("baseline", Login("us", url, wait_seconds=1), out=tmp_path)


@pytest.mark.server
def test_a_failing_scheduler_is_named_and_the_token_is_kept_out_of_the_log(tmp_path):
    log = tmp_path / "games" / "game1" / "seat1" / "broker.log"

    def say(line):
        if "no usable answer from the scheduler" in line:
            eventually(lambda: "authToken=" in log.read_text())
            raise KeyboardInterrupt

    with scheduler(iter([""])) as (url, _):
        login = Login("us", tournament_url=url, tournament="t", auth_token=TOKEN)
        with pytest.raises(KeyboardInterrupt):
            join("baseline", login, out=tmp_path, say=say)
    assert "s3cret" not in log.read_text()
    assert processes_in(tmp_path) == []


@pytest.mark.parametrize(
    ("login", "cause"),
    [
        (Login("a,b=c", "tcp://host.invalid:1"), "--name takes letters"),
        (Login("us\n", "tcp://host.invalid:1"), "--name takes letters"),
        (Login("us"), "either --jms-url or --tournament-url"),
        (Login("us", "host.invalid:61616"), "--jms-url takes tcp://HOST:PORT"),
        (Login("us", "tcp://host.invalid:99999"), "--jms-url takes tcp://HOST:PORT"),
        (Login("us", tournament_url="host.invalid"), "takes an http address"),
        (Login("us", tournament_url="http://host.invalid", tournament="t"), "WAVETAC_AUTH_TOKEN"),
    ],
)
def test_a_login_that_cannot_work_is_refused_at_once(login, cause):
    with pytest.raises(ValueError, match=cause):
        login.check()
