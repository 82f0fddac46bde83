"""The trading loop: a process of its own, so that a broken strategy takes nothing else down.

It reads the settings of each game, and the paths to import from, as lines of standard input.
"""

import faulthandler
import os
import signal
import sys
import time
from contextlib import closing
from pathlib import Path

import msgspec

from agent.brokers.names import entrant
from agent.debugger import catch_breakpoints
from agent.observer import Observer, seat_random
from agent.records import Records
from agent.replies import Outgoing, to_outgoing
from agent.settings import STACK_FILE, AgentSettings
from agent.tape import TapeWriter, heading_of
from agent.trader import Trader
from agent.troubles import Troubles
from bridge.broker import SECRET_VARIABLE, wait_for_ports
from bridge.link import Link, pack
from bridge.messages import GameSetup, Reply, SlotReport
from bridge.process import exit_with_parent


def trade(link: Link, trader: Trader, settings: AgentSettings, troubles: Troubles) -> None:
    setup = link.receive()
    if not isinstance(setup, GameSetup):
        return
    folder = Path(settings.folder)
    observer = Observer(setup, seat_random(settings.seed, settings.seat))
    tape = TapeWriter(folder, heading_of(settings, setup), settings.tape_slots)
    view, sent, trained = observer.opening_view(), Outgoing(Reply(0)), False
    with troubles.survived():
        trader.train(view)
        trained = True
    with Records(folder) as records:
        for report in link:
            assert isinstance(report, SlotReport)
            started = time.perf_counter()
            report = msgspec.structs.replace(report, refusals=sent.refusals + report.refusals)
            view = observer.observe(report, sent.reply.orders)
            decision, sent = None, Outgoing(Reply(report.timeslot, failed=True))
            packed = pack(sent.reply)
            with troubles.survived():
                # A fault in training must cost a slot too, or it would pass unseen.
                if trained and not report.stale:
                    outgoing = to_outgoing(view, proposal := trader.decide(view))
                    packed, decision, sent = pack(outgoing.reply), proposal, outgoing
            decided = time.perf_counter()
            if not report.stale:
                link.send(packed)

            tape.add(report, sent.reply)
            troubles.refused(report.refusals + sent.refusals)
            troubles.remark(*sent.remarks)
            trained, training_began = False, time.perf_counter()
            with troubles.survived():
                trader.train(view)
                trained = True
            seconds = decided - started, time.perf_counter() - training_began
            records.write(report, view, decision, seconds)
    with troubles.survived():
        trader.game_over(view, folder)


def play(settings: AgentSettings, secret: str) -> None:
    folder = Path(settings.folder)
    troubles = Troubles(folder)
    # The constructors have run once before the game, and any breakpoint in them was met then.
    catch_breakpoints(folder, False, lambda _: None)
    recipe = entrant(settings.broker).recipe
    trader = Trader.of(recipe, settings.seed, settings.device, settings.own_code)
    catch_breakpoints(folder, settings.debugger, troubles.remark)
    ports = wait_for_ports(folder)
    if ports is None:
        sys.exit("the Java broker never opened its ports")
    with closing(Link(ports.data_address, secret)) as link:
        trade(link, trader, settings, troubles)


def main() -> None:
    lines = exit_with_parent()
    secret = os.environ.pop(SECRET_VARIABLE)
    # SIGUSR1 reports a hang, even one inside compiled code. SIGTERM lets the records close.
    stack = os.open(Path(sys.argv[1], STACK_FILE), os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
    faulthandler.register(signal.SIGUSR1, stack, all_threads=False)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    faulthandler.enable()
    sys.path += [path for path in msgspec.json.decode(lines.get()) if path not in sys.path]
    while True:
        play(settings := msgspec.json.decode(lines.get(), type=AgentSettings), secret)
        if not settings.stays:
            return


if __name__ == "__main__":
    main()
