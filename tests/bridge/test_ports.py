"""What a client without the secret can cost a Java broker. It needs no server."""

import socket
from contextlib import ExitStack, closing, suppress

import pytest

from bridge.broker import JavaBroker, wait_for_ports
from bridge.control import Control
from bridge.errors import BridgeError
from bridge.link import Link
from tests.bridge.processes import eventually

pytestmark = [pytest.mark.server, pytest.mark.cold]

PATIENCE_SECONDS = 20


@pytest.fixture(scope="module")
def java(tmp_path_factory):
    with JavaBroker(tmp_path_factory.mktemp("ports")) as java:
        java.connect().status()
        yield java


@pytest.fixture
def ports(java):
    return wait_for_ports(java.folder)


def connect(port):
    return socket.create_connection(("127.0.0.1", int(port)), PATIENCE_SECONDS)


def hangs_up(line, data=b""):
    try:
        line.sendall(data)
        while line.recv(4096):
            pass
    except ConnectionError:
        pass
    except TimeoutError:
        return False
    return True


def command(body):
    return bytes([4, len(body)]) + body


@pytest.mark.parametrize(
    ("mechanism", "opening"),
    [
        (b"NULL", command(b"\5READY\x0bSocket-Type\0\0\0\6DEALER")),
        (b"PLAIN", command(b"\5HELLO\5agent\5guess")),
    ],
    ids=["no secret", "a wrong one"],
)
def test_a_stranger_cannot_begin_a_message_that_never_ends(java, ports, mechanism, opening):
    greeting = b"\xff" + bytes(8) + b"\x7f\3\0" + mechanism.ljust(52, b"\0")
    frame_with_more_to_come = b"\1\xff" + bytes(255)
    with connect(ports.data_address.rpartition(":")[2]) as line:
        line.sendall(greeting + opening)
        with suppress(ConnectionError):
            line.makefile("rb").read(len(greeting) + 1)  # until Java has answered the opening
        assert hangs_up(line, 100 * frame_with_more_to_come)
    assert java.connect().status().phase == "waiting"


def test_silent_connections_give_way_and_cost_the_owner_nothing(java, ports):
    with ExitStack() as stack:
        lines = [stack.enter_context(connect(ports.control_port)) for _ in range(40)]
        assert all(map(hangs_up, lines[:24]))
        newcomer = stack.enter_context(closing(Control(ports.control_port, java.secret)))
        assert newcomer.status() == java.connect().status()


def test_a_wrong_secret_is_named_on_both_ports_and_the_right_one_still_works(java, ports):
    with (
        closing(Control(ports.control_port, "guess")) as control,
        pytest.raises(BridgeError, match="refused the secret"),
    ):
        control.status()
    patience = iter(range(5 * PATIENCE_SECONDS))
    with (
        closing(Link(ports.data_address, "guess")) as link,
        pytest.raises(BridgeError, match="refused the secret"),
    ):
        link.receive(lambda: next(patience))
    assert not java.connect().status().agent_connected
    with closing(Link(ports.data_address, java.secret)):
        eventually(lambda: java.connect().status().agent_connected)
