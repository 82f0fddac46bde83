"""An agent: a process of its own, so that a broken strategy takes nothing else down.

For each game it reads two lines: the paths to import from with the secret, and the settings.
"""

import faulthandler
import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import msgspec

from agent.broker.debugger import catch_breakpoints
from agent.broker.fault_log import FaultLog
from agent.broker.naming.names import entrant
from agent.broker.records import Records
from agent.broker.settings import DONE_FILE, LOG_FILE, STACK_FILE, AgentSettings
from agent.broker.tape import TapeWriter, heading_of
from agent.broker.trader import Trader
from agent.broker.turns import TradingLoop
from agent.broker.view.observer import Observer, seat_random
from bridge.broker import wait_for_ports
from bridge.link import Link
from bridge.messages import GameSetup
from bridge.process import exit_with_parent
from strategies.wholesale.learned.ranges import remarks_on


def trade(link: Link, trader: Trader, settings: AgentSettings, faults: FaultLog) -> None:
    setup = link.receive()
    if not isinstance(setup, GameSetup):
        return
    trained_on = getattr(trader.parts["wholesale"], "rule_ranges", {})
    faults.remark(*remarks_on({**setup.rules, **settings.server_settings}, trained_on))
    folder = Path(settings.folder)
    observer = Observer(setup, seat_random(settings.seed, settings.seat))
    tape = TapeWriter(folder, heading_of(settings, setup), settings.tape_slots)
    with Records(folder, settings.keeps_market) as records:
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


@contextmanager
def _logging_to(folder: Path) -> Iterator[None]:
    """SIGUSR1 reports a hang, even one inside compiled code."""
    with (folder / LOG_FILE).open("ab") as log:
        for stream in (sys.stdout, sys.stderr):
            stream.flush()
            os.dup2(log.fileno(), stream.fileno())
    with (folder / STACK_FILE).open("ab") as stack:
        faulthandler.register(signal.SIGUSR1, stack, all_threads=False)
        yield
        faulthandler.register(signal.SIGUSR1, all_threads=False)  # a late one must not kill us


def main() -> None:
    lines = exit_with_parent()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the records close
    faulthandler.enable()
    while True:
        paths, secret = msgspec.json.decode(lines.get())
        sys.path += [path for path in paths if path not in sys.path]
        settings = msgspec.json.decode(lines.get(), type=AgentSettings)
        folder = Path(settings.folder)
        (folder / DONE_FILE).unlink(missing_ok=True)
        with _logging_to(folder):
            play(settings, secret)
        if not settings.stays:
            return
        sys.stdout.flush()
        (folder / DONE_FILE).touch()
        gc.collect()


if __name__ == "__main__":
    main()
