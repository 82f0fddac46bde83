"""The agent's end of the ZeroMQ data path."""

import secrets
from collections.abc import Callable

import zmq
from msgspec import Struct, msgpack
from zmq.utils.monitor import recv_monitor_message

from bridge.errors import WRONG_SECRET, BridgeError
from bridge.messages import VERSION, GameEnd, GameSetup, Hello, SlotReport

MOST_BYTES = 2**20  # Java hangs up on a longer frame
_WATCH_MILLIS = 200
# libzmq takes JeroMQ's refusal of a password for a breach of the protocol.
_REFUSED = zmq.EVENT_HANDSHAKE_FAILED_AUTH | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL

Packed = tuple[bytes, bytes]


def pack(message: Struct) -> Packed:
    body = msgpack.encode(message)
    if len(body) > MOST_BYTES:
        raise ValueError(f"a reply of {len(body):,} bytes is over the limit of {MOST_BYTES:,}")
    return _kind(type(message)), body


def _kind(message_type: type[Struct]) -> bytes:
    return f"{message_type.__name__}/{VERSION}".encode()


_DECODERS = {_kind(kind): msgpack.Decoder(kind) for kind in (GameSetup, SlotReport, GameEnd)}


class Link:
    """Says hello to a Java broker, which then tells the game from its beginning."""

    def __init__(self, address: str, secret: str) -> None:
        self._secret = secret.encode()
        self._socket: zmq.Socket[bytes] = zmq.Context.instance().socket(zmq.DEALER)
        # Java sends to this name, so it must be as hard to guess as the secret.
        self._socket.setsockopt(zmq.ROUTING_ID, secrets.token_hex(16).encode())
        self._socket.setsockopt(zmq.LINGER, 0)
        self._socket.setsockopt(zmq.PLAIN_USERNAME, b"agent")
        self._socket.setsockopt(zmq.PLAIN_PASSWORD, self._secret)
        self._handshake: zmq.Socket[bytes] = self._socket.get_monitor_socket(
            zmq.EVENT_HANDSHAKE_SUCCEEDED | _REFUSED
        )
        self._socket.connect(address)
        self.send(pack(Hello()))

    def receive(self, watch: Callable[[], None] | None = None) -> GameSetup | SlotReport | None:
        """The set-up, then each report, then None. `watch` is called meanwhile, and may raise."""
        if not self._handshake.closed:
            self._await_handshake(watch)
        _await_message(self._socket, watch)
        kind, body = self._socket.recv_multipart()
        if kind not in _DECODERS:
            raise BridgeError(f"the Java broker sent {kind!r}, not version {VERSION}")
        message = _DECODERS[kind].decode(body)
        return message if isinstance(message, GameSetup | SlotReport) else None

    def send(self, message: Packed) -> None:
        self._socket.send_multipart([self._secret, *message])

    def close(self) -> None:
        self._stop_monitoring()
        self._socket.close()

    def _await_handshake(self, watch: Callable[[], None] | None) -> None:
        _await_message(self._handshake, watch)
        event = recv_monitor_message(self._handshake)["event"]
        self._stop_monitoring()
        if event & _REFUSED:
            raise BridgeError(WRONG_SECRET)

    def _stop_monitoring(self) -> None:
        if not self._handshake.closed:
            self._socket.disable_monitor()
            self._handshake.close()


def _await_message(socket: zmq.Socket[bytes], watch: Callable[[], None] | None) -> None:
    while watch is not None and not socket.poll(_WATCH_MILLIS):
        watch()
