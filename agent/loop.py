"""The trading loop: a process of its own, so that a broken strategy takes nothing else down."""

import faulthandler
import os
import signal
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import msgspec
import numpy as np

from agent.brokers import parse_broker
from agent.observer import Observer
from agent.records import Records
from agent.replies import to_reply
from agent.settings import FAULT_FILE, STACK_FILE, AgentSettings
from agent.tape import Tape
from agent.trader import Trader
from bridge.broker import SECRET_VARIABLE, wait_for_ports
from bridge.link import Link, pack
from bridge.messages import GameSetup, Reply, SlotReport
from bridge.process import exit_with_parent
from strategies import Order


def trade(
    link: Link, trader: Trader, random: np.random.Generator, folder: Path, keep_tape: bool = False
) -> None:
    messages = iter(link)
    setup = next(messages, None)
    if not isinstance(setup, GameSetup):
        return
    observer = Observer(setup, random)
    tape = Tape(setup)
    faults: set[str] = set()
    with _shown_once(faults, folder):
        trader.train(observer.opening_view())
    standing_orders: tuple[Order, ...] = ()
    trained = not faults
    with Records(folder) as records:
        for report in messages:
            assert isinstance(report, SlotReport)
            started = time.perf_counter()
            view = observer.observe(report, standing_orders)
            decision, reply = None, pack(Reply(report.timeslot, failed=True))
            with _shown_once(faults, folder):
                if trained:  # a fault in training must cost a slot too, or it would pass unseen
                    proposal = trader.decide(view)
                    decision, reply = proposal, pack(to_reply(report.timeslot, proposal))
            decided = time.perf_counter()
            link.send(reply)

            if keep_tape:
                tape.slots.append((report, standing_orders))
            standing_orders = decision.orders if decision else ()
            trained = False
            with _shown_once(faults, folder):
                trader.train(view)
                trained = True
            records.write(
                report, view, decision, (decided - started, time.perf_counter() - decided)
            )
            for refusal in report.refusals:
                print(f"timeslot {report.timeslot}: the server refused {refusal}", file=sys.stderr)
    if keep_tape:
        tape.save(folder)


@contextmanager
def _shown_once(faults: set[str], folder: Path) -> Iterator[None]:
    """Survives a part's exception, and logs it unless the same line has raised before."""
    try:
        yield
    except (Exception, SystemExit) as fault:
        place = "".join(traceback.format_tb(fault.__traceback__))
        if place not in faults:
            text = "".join(traceback.format_exception(fault))
            if not faults:
                (folder / FAULT_FILE).write_text(text, errors="replace")
            faults.add(place)
            print(text, end="", file=sys.stderr)


def main() -> None:
    exit_with_parent()
    secret = os.environ.pop(SECRET_VARIABLE)
    settings = msgspec.json.decode(sys.argv[1], type=AgentSettings)
    folder = Path(settings.folder)
    # SIGUSR1 reports a hang, even one inside compiled code. SIGTERM lets the records close.
    stack = os.open(folder / STACK_FILE, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
    faulthandler.register(signal.SIGUSR1, stack, all_threads=False)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    faulthandler.enable()
    trader = Trader(parse_broker(settings.broker), settings.seed, settings.device)
    ports = wait_for_ports(folder)
    if ports is None:
        sys.exit("the Java broker never opened its ports")
    random = np.random.default_rng([settings.seed, settings.seat])
    trade(Link(ports.data_address, secret), trader, random, folder, settings.keep_tape)


if __name__ == "__main__":
    main()
