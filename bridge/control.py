"""The Py4J control path: start, status, stop and live look-ups."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from msgspec import msgpack
from py4j.java_gateway import GatewayParameters, JavaGateway
from py4j.protocol import Py4JAuthenticationError, Py4JError

from bridge.errors import WRONG_SECRET, BridgeError
from bridge.messages import PublishedTariff, Status

_ANSWER_SECONDS = 30

# Py4J logs a traceback for each failure that it also raises, some of them to the root logger.
logging.getLogger("py4j").addHandler(logging.NullHandler())
logging.getLogger("py4j").propagate = False
logging.getLogger().addFilter(lambda record: record.module != "java_gateway")


class Control:
    def __init__(self, port: int, secret: str) -> None:
        self._gateway = JavaGateway(
            gateway_parameters=GatewayParameters(
                address="127.0.0.1",
                port=port,
                auth_token=secret,
                auto_convert=True,
                read_timeout=_ANSWER_SECONDS,
            )
        )

    def start(self, settings: Mapping[str, str]) -> None:
        """Log in and play one game. Settings are broker-core's: username, jmsBrokerUrl, ..."""
        self._call("start", dict(settings))

    def status(self) -> Status:
        return msgpack.decode(self._call("status"), type=Status)

    def tariffs(self) -> list[PublishedTariff]:
        """Everyone's tariffs that are on offer now."""
        return msgpack.decode(self._call("tariffs"), type=list[PublishedTariff])

    def position_mwh(self, timeslot: int) -> float:
        return float(self._call("positionMwh", timeslot))

    def reply_seconds(self) -> list[float]:
        """How long Java waited for Python in each timeslot so far."""
        return msgpack.decode(self._call("replySeconds"), type=list[float])

    def round_trip_seconds(self, times: int) -> list[float]:
        """After a game, time the bridge by asking the agent about the last timeslot again."""
        return msgpack.decode(self._call("roundTripSeconds", times), type=list[float])

    def stop(self) -> None:
        with suppress(BridgeError):  # the JVM exits without answering
            self._call("stop")

    def close(self) -> None:
        self._gateway.close()

    def _call(self, method: str, *arguments: object) -> Any:
        try:
            return getattr(self._gateway.entry_point, method)(*arguments)
        except Py4JAuthenticationError as error:
            raise BridgeError(WRONG_SECRET) from error
        except Py4JError as error:
            raise BridgeError(f"the Java broker did not answer {method}()") from error
