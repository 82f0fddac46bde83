"""Parts as users might write them, good and bad. Agents import them from the repository's root."""

import math
import re
import time
from pathlib import Path

from strategies import BalancingOffer, Curtailment, Order, Rate, Revocation, Tariff

ROOT = Path(__file__).parents[3]


def broker(part, part_class):
    return f"baseline:{part}=tests.agent.arena.odd_parts:{part_class.__name__}"


def _slot(view):
    return view.timeslot - view.game.first_timeslot


class Raises:
    def orders(self, view, prices, load):
        return [1 / 0] if _slot(view) in (2, 3, 5) else []


class ReturnsNan:
    def orders(self, view, prices, load):
        return [Order(view.timeslot + 1, math.nan if _slot(view) == 4 else 1, 50)]


class Hangs:
    def orders(self, view, prices, load):
        while _slot(view) == 4:
            time.sleep(1)
        return []


class HoldsTheInterpreter:
    def orders(self, view, prices, load):
        print("stuck", flush=True)
        return [re.fullmatch(r"(a+)+b", "a" * 80)]


class MakesEveryRetailMove:
    def moves(self, view, prices, load):
        if _slot(view) == 0:
            day_and_night = (Rate(131, 7, 22), Rate(67, 23, 6))
            return [
                Tariff("CONSUMPTION", day_and_night),
                Tariff("INTERRUPTIBLE_CONSUMPTION", (Rate(50, max_curtailment=0.5),)),
                Tariff("PRODUCTION", (Rate(11),)),
            ]
        if _slot(view) == 3:
            _, interruptible, production = (tariff.id for tariff in view.own_tariffs)
            return [
                Curtailment(interruptible, view.timeslot + 1, 0.375),
                BalancingOffer(interruptible, 0.25, 43),
                Revocation(production),
            ]
        return []
