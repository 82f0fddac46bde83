"""Answers the server's weather requests, so that a game needs no network."""

import threading
from datetime import datetime
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import TCPServer
from typing import Self
from urllib.parse import parse_qs, urlsplit

from bridge.errors import BridgeError
from bridge.weather.forecasts import day_of_forecasts
from bridge.weather.measured import HOURS, Weather
from bridge.weather.server_xml import attributes


def day_as_xml(weather: Weather, start: datetime, seed: int) -> str:
    """Exactly 24 reports and 24 x 24 forecasts: the server takes nothing else."""
    reports = (f"<weatherReport {attributes(*row)}/>" for row in weather.observed(start, HOURS))
    forecasts = (
        f'<weatherForecast id="{ahead}" {attributes(*row)}/>'
        for made in day_of_forecasts(weather, start, seed).tolist()
        for ahead, row in enumerate(made, start=1)
    )
    return (
        f"<data><weatherReports>{''.join(reports)}</weatherReports>"
        f"<weatherForecasts>{''.join(forecasts)}</weatherForecasts></data>"
    )


class WeatherService:
    """Serves on a free loopback port for the length of a `with` block."""

    def __init__(self, weather: Weather, seed: int) -> None:
        self._faults: list[str] = []
        faults = self._faults

        class Handler(BaseHTTPRequestHandler):
            timeout = 10

            def do_GET(self) -> None:
                try:
                    (asked,) = parse_qs(urlsplit(self.path).query)["weatherDate"]
                    start = datetime.strptime(asked, "%Y%m%d%H")
                except (KeyError, ValueError):
                    self.send_error(HTTPStatus.BAD_REQUEST, "expected ?weatherDate=YYYYMMDDHH")
                    return
                try:
                    body = day_as_xml(weather, start, seed).encode()
                except ValueError as fault:
                    faults.append(str(fault))
                    self.send_error(HTTPStatus.NOT_FOUND)
                    return
                self.send_response(HTTPStatus.OK)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, format: str, *args: object) -> None:
                pass

        self._server = TCPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_address[1]}/"

    def __enter__(self) -> Self:
        threading.Thread(target=self._server.serve_forever, args=[0.05], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()

    def check(self) -> None:
        """Raise if a day could not be served: the server would play on with made-up weather."""
        if self._faults:
            raise BridgeError(self._faults[0])
