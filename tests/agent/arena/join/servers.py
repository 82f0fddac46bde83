"""The unmodified server and a tournament's scheduler, on loopback."""

import os
import socket
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

import wavetac
from bridge.boot import boot_record
from bridge.jvm import POWERTAC_OPTIONS
from bridge.process import Family
from bridge.toolchain import find_jdk
from bridge.weather import WeatherService, default_weather
from tests.bridge.processes import eventually
from tests.rival.jar import LIGHT_JAVA, official_jars

POST = Path(__file__).parents[3] / "rival" / "Post.java"
TOKEN = "s3cret, ${sys:user.name}&more"


def join(*brokers, say=print, **options):
    """With the token in the environment. `say` hears every line for the terminal."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WAVETAC_AUTH_TOKEN", TOKEN)
        patch.setattr("agent.arena.join.session.say", say)
        return wavetac.join(*brokers, **options)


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
    """A tournament's login page, as the real scheduler's RestBroker servlet writes it.

    It takes one request at a time. An empty answer is an error page.
    """
    queries = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            queries.append(parse_qs(urlsplit(self.path).query))
            answer = next(answers)
            page = f'<?xml version="1.0" encoding="UTF-8"?>\n<message>{answer}</message>'.encode()
            self.send_response(200 if answer else 500)
            self.send_header("Content-Type", "text/plain; charset=UTF-8")
            self.send_header("Content-Length", str(len(page)))
            self.end_headers()
            self.wfile.write(page)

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
