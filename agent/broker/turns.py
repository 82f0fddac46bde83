"""The trading loop, which an agent's process runs to its end and an environment steps through."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from agent.broker.fault_log import FaultLog
from agent.broker.replies import Outgoing, to_outgoing
from agent.broker.trader import Decision, Trader
from agent.broker.view.observer import Observer
from bridge.link import Link, pack
from bridge.messages import Reply, SlotReport
from strategies import LoadForecast, MarketView, PriceForecast

Turn = tuple[MarketView, PriceForecast, LoadForecast]
Seconds = tuple[float, float]  # of deciding, and of training


@dataclass
class TradingLoop:
    link: Link
    trader: Trader
    observer: Observer
    faults: FaultLog
    folder: Path
    watch: Callable[[], None] | None = None  # called while no report comes
    on_reply: Callable[[SlotReport, Reply], None] = lambda *_: None
    on_end: Callable[[SlotReport, MarketView, Decision | None, Seconds], None] = lambda *_: None

    def turns(self) -> Iterator[Turn]:
        """Pauses in each timeslot between the forecasts and the moves."""
        trader, faults = self.trader, self.faults
        view, sent, trained = self.observer.opening_view(), Outgoing(Reply(0)), False
        with faults.survived():
            trader.train(view)
            trained = True
        while isinstance(report := self.link.receive(self.watch), SlotReport):
            started = time.perf_counter()
            report = replace(report, refusals=sent.refusals + report.refusals)
            view = self.observer.observe(report, sent.reply.orders)
            decision, sent = None, Outgoing(Reply(report.timeslot, failed=True))
            packed = pack(sent.reply)
            with faults.survived():
                # A fault in training must cost a slot too, or it would pass unseen.
                if trained and not report.stale:
                    yield (turn := (view, *trader.forecast(view)))
                    outgoing = to_outgoing(view, proposal := trader.act(*turn))
                    packed, decision, sent = pack(outgoing.reply), proposal, outgoing
            decided = time.perf_counter()
            if not report.stale:
                self.link.send(packed)

            self.on_reply(report, sent.reply)
            faults.refused(report.refusals + sent.refusals)
            faults.remark(*sent.remarks)
            trained, training_began = False, time.perf_counter()
            with faults.survived():
                trader.train(view)
                trained = True
            seconds = decided - started, time.perf_counter() - training_began
            self.on_end(report, view, decision, seconds)
        with faults.survived():
            trader.game_over(view, self.folder)
