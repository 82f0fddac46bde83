"""The Java broker on the real server, with the test in the agent's place. One game serves all."""

import socket
from contextlib import ExitStack, closing, suppress
from types import SimpleNamespace

import numpy as np
import pytest
import zmq
from msgspec import msgpack

from bridge.boot import boot_record
from bridge.broker import JavaBroker, wait_for_ports
from bridge.control import Control
from bridge.errors import BridgeError
from bridge.link import MOST_BYTES, Link, pack
from bridge.messages import BalancingOffer, Curtailment, Order, Rate, Reply, Tariff, table
from bridge.server import Server, ServerSettings
from bridge.weather import WeatherService, default_weather
from tests.bridge.processes import eventually

pytestmark = [pytest.mark.server, pytest.mark.cold]

FIRST, SLOTS = 360, 50
INTERRUPTIBLE = Tariff(
    "INTERRUPTIBLE_CONSUMPTION", (Rate(40.0, 0, 23, 0, 6, 0.9),), None, 0.0, 0.0, 0.0, 0
)


class Player:
    def __init__(self, ports, secret):
        self.link = Link(ports.data_address, secret)
        self._messages = iter(self.link.receive, None)
        self.setup = None

    def report(self):
        self.setup = self.setup or next(self._messages)
        self.last = next(self._messages, None)
        return self.last

    def reply(self, **moves):
        """Answer the last report, and wait for the next."""
        self.link.send(pack(Reply(self.last.timeslot, **moves)))
        return self.report()


def stranger(stack, ports, *frames, password=None):
    client = stack.enter_context(zmq.Context.instance().socket(zmq.DEALER))
    client.linger = 0
    if password is not None:
        client.plain_username, client.plain_password = b"agent", password.encode()
    client.connect(ports.data_address)
    client.send_multipart(frames)
    return client


def answer_to(port, data):
    """All that comes back until the other side hangs up."""
    answer = b""
    with socket.create_connection(("127.0.0.1", port), 20) as line, suppress(ConnectionError):
        line.sendall(data)
        while piece := line.recv(4096):
            answer += piece
    return answer


def probe_without_the_secret(stack, ports, seen):
    hello = b"Hello/1", b"\x80"
    seen.strangers = [
        stranger(stack, ports, b"guess", *hello),
        stranger(stack, ports, b"", *hello),
        stranger(stack, ports, *hello),
        stranger(stack, ports, bytes(2 * MOST_BYTES)),
    ]
    with closing(Control(ports.control_port, "guess")) as guess, pytest.raises(BridgeError) as no:
        guess.status()
    seen.wrong_token = str(no.value)
    seen.no_token = answer_to(ports.control_port, b"c\nt\nstatus\ne\n")
    seen.endless_line = answer_to(ports.control_port, b"A\n" + bytes(MOST_BYTES))
    with socket.create_connection(("127.0.0.1", int(ports.data_address.split(":")[2]))) as noise:
        noise.sendall(np.random.default_rng(0).bytes(4096))


def try_controls(player, control, seen):
    player.reply(tariffs=(INTERRUPTIBLE,), orders=(Order(FIRST + 5, 7.0, None),))
    seen.position_mwh, seen.on_offer = control.position_mwh(FIRST + 5), control.tariffs()
    (tariff,) = (offer.id for offer in seen.on_offer if offer.broker == "seat1")
    player.reply()
    seen.curtailed = player.last.timeslot + 2
    reports = [player.reply(curtailments=(Curtailment(tariff, seen.curtailed, 1.0),))]
    reports += [player.reply() for _ in range(3)]
    seen.use_mwh = {r.timeslot: table(r.usage, 7)[:, 4].sum() for r in reports}
    seen.regulated_mwh = {}
    for price in (9000.0, 1.0):
        offer = BalancingOffer(tariff, 0.5, price)
        # Selling what we do not have leaves the whole system short, so that offers are wanted.
        sale = Order(player.last.timeslot + 2, -60.0, None)
        reports = [player.reply(balancing_offers=(offer,), orders=(sale,)), player.reply()]
        assert reports[-1].system_imbalance_mwh < 0
        usage = np.concatenate([table(report.usage, 7) for report in reports])
        seen.regulated_mwh[price] = abs(usage[usage[:, 6] == 1, 4]).sum()


def try_bad_replies(stack, ports, secret, player, control, seen):
    now = player.last.timeslot
    good = msgpack.decode(pack(Reply(now, orders=(Order(now + 9, 3.0, None),)))[1])
    not_finite = good | {"orders": [good["orders"][0] | {"mwh": float("nan")}]}
    stranger(stack, ports, b"guess", b"Reply/1", msgpack.encode(good), password=secret)
    oversized = msgpack.encode(good) + bytes(MOST_BYTES)
    stranger(stack, ports, secret.encode(), b"Reply/1", oversized, password=secret)
    for body in (not_finite, good | {"extra": 1}, good | {"orders": "all"}, [], "text"):
        player.link.send((b"Reply/1", msgpack.encode(body)))
    player.link.send((b"Reply/1", msgpack.encode(good)[:-9]))
    player.link.send((b"Reply/2", msgpack.encode(good)))
    seen.covered = player.report()  # with no valid reply, it comes after the deadline
    seen.after_drop = control.status()
    player.link.send((b"Reply/1", msgpack.encode(good)))  # too late now
    player.reply()
    seen.bad_position_mwh = control.position_mwh(now + 9)
    seen.after_recovery = control.status()
    player.reply(revocations=(12345,))
    seen.after_refusal = control.status()


def leave_and_return(stack, ports, secret, player, control, seen):
    player.link.close()
    eventually(lambda: control.status().late_slots >= seen.after_refusal.late_slots + 3)
    player = Player(ports, secret)
    stack.callback(player.link.close)
    seen.retold = [player.report().timeslot]
    while player.reply(orders=(Order(player.last.timeslot + 20, 1.0, None),)):
        seen.retold.append(player.last.timeslot)
    seen.last_position_mwh = control.position_mwh(FIRST + SLOTS - 2 + 20)


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder, seen = tmp_path_factory.mktemp("bridge"), SimpleNamespace()
    settings = ServerSettings(1, SLOTS, ("seat1",), ("seat1",))
    record = boot_record(1, default_weather())
    with ExitStack() as stack:
        weather = stack.enter_context(WeatherService(default_weather(), 1))
        server = stack.enter_context(Server.for_game(folder, settings, weather.url, record))
        java = stack.enter_context(JavaBroker(folder, lockstep_seconds=1.5, batched=True))
        control, ports = java.connect(), wait_for_ports(folder)
        player = Player(ports, java.secret)
        stack.callback(player.link.close)
        eventually(lambda: control.status().agent_connected)
        probe_without_the_secret(stack, ports, seen)
        control.start({"username": "seat1", "jmsBrokerUrl": server.jms_url(server.check)})
        player.report()
        try_controls(player, control, seen)
        try_bad_replies(stack, ports, java.secret, player, control, seen)
        leave_and_return(stack, ports, java.secret, player, control, seen)
        eventually(lambda: control.status().phase == "ended")
        seen.end, seen.reply_seconds = control.status(), control.reply_seconds()
        seen.strangers_heard = [client.poll(0) for client in seen.strangers]
        seen.standing = eventually(server.standings)["seat1"]
        control.stop()
        seen.exit_code = java.wait()
    return seen


def test_a_client_without_the_secret_gets_nothing_from_either_port(seen):
    assert seen.strangers_heard == [0, 0, 0, 0]
    assert seen.wrong_token.startswith("the Java broker refused the secret")
    assert b"Authentication error" in seen.no_token
    assert seen.endless_line == b""


def test_oversized_malformed_forged_and_late_replies_trade_nothing(seen):
    assert seen.bad_position_mwh == 0


def test_a_dropped_reply_costs_one_fallback_slot_and_no_more(seen):
    for status in (seen.after_drop, seen.after_recovery):
        assert (status.late_slots, status.fallback_slots) == (1, 1)
    assert set(table(seen.covered.fills, 3)[:, 0]) == {seen.covered.timeslot}


def test_a_reply_that_cannot_be_played_is_covered_and_explained(seen):
    assert (seen.after_refusal.late_slots, seen.after_refusal.fallback_slots) == (1, 2)
    assert seen.after_refusal.refusal.endswith("unknown tariff 12345")


def test_python_is_told_the_whole_game_and_taken_back_when_it_returns(seen):
    assert seen.retold == list(range(FIRST, FIRST + SLOTS))
    assert seen.last_position_mwh == pytest.approx(1)


def test_py4j_looks_up_live_state_and_stops_the_broker(seen):
    assert seen.position_mwh == pytest.approx(7)
    assert [offer.terms for offer in seen.on_offer if offer.broker == "seat1"] == [INTERRUPTIBLE]
    assert "default broker" in {offer.broker for offer in seen.on_offer}
    assert len(seen.reply_seconds) == seen.end.timeslots == SLOTS
    assert max(seen.reply_seconds) > 1.4
    assert (seen.end.cash, seen.end.server_version) == (seen.standing.balance, "1.9.0")
    assert seen.exit_code == 0


def test_a_curtailment_acts_in_the_slot_after_the_one_it_names(seen):
    before, named, after, later = (seen.use_mwh[seen.curtailed + step] for step in (-1, 0, 1, 2))
    assert after < 0.3 * min(before, named, later)


def test_a_balancing_offer_is_taken_if_it_is_cheap_and_not_if_it_is_dear(seen):
    assert seen.regulated_mwh[9000.0] == 0
    assert seen.regulated_mwh[1.0] > 0
