"""An agent: a process of its own, so that a broken strategy takes nothing else down.

It reads the settings of each game, and the paths to import from, as lines of standard input.
"""

import faulthandler
import os
import signal
import sys
from contextlib import closing
from pathlib import Path

import msgspec

from agent.broker.debugger import catch_breakpoints
from agent.broker.fault_log import FaultLog
from agent.broker.naming.names import entrant
from agent.broker.records import Records
from agent.broker.settings import STACK_FILE, AgentSettings
from agent.broker.tape import TapeWriter, heading_of
from agent.broker.trader import Trader
from agent.broker.turns import TradingLoop
from agent.broker.view.observer import Observer, seat_random
from bridge.broker import SECRET_VARIABLE, wait_for_ports
from bridge.link import Link
from bridge.messages import GameSetup
from bridge.process import exit_with_parent


def trade(link: Link, trader: Trader, settings: AgentSettings, faults: FaultLog) -> None:
    setup = link.receive()
    if not isinstance(setup, GameSetup):
        return
    folder = Path(settings.folder)
    observer = Observer(setup, seat_random(settings.seed, settings.seat))
    tape = TapeWriter(folder, heading_of(settings, setup), settings.tape_slots)
    with Records(folder) as records:
        loop = TradingLoop(link, trader, observer, faults, folder, None, tape.add, records.write)
        for _ in loop.turns():
            pass


def play(settings: AgentSettings, secret: str) -> None:
    folder = Path(settings.folder)
    faults = FaultLog(folder)
    # The constructors have run once before the game, and any breakpoint in them was met then.
    catch_breakpoints(folder, False, lambda _: None)
    recipe = entrant(settings.broker).recipe
    trader = Trader.of(recipe, settings.seed, settings.device, settings.own_code)
    catch_breakpoints(folder, settings.debugger, faults.remark)
    ports = wait_for_ports(folder)
    if ports is None:
        sys.exit("the Java broker never opened its ports")
    with closing(Link(ports.data_address, secret)) as link:
        trade(link, trader, settings, faults)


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
