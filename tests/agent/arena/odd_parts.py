"""Parts as users might write them, good and bad. Agents import them from the repository's root."""

import math
import re
import time
from pathlib import Path

from strategies import (
    BalancingOffer,
    Curtailment,
    Expiry,
    HourlyPrice,
    Order,
    Rate,
    Regulation,
    Revocation,
    Tariff,
    Variable,
)
from strategies.retail.fixed_margin import FixedMargin
from strategies.tariffs import STORAGE_TYPES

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


class BuysOnceForTheLastOpenSlot:
    def orders(self, view, prices, load):
        return [Order(view.timeslot + 24, 1, None)]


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


SURGE, REVOKED = 380, 400
EXPIRES = {"SOLAR_PRODUCTION": 390, "WIND_PRODUCTION": 410}


class UsesEveryKindOfTariff:
    def moves(self, view, prices, load):
        if view.timeslot == 360:
            yield Tariff("CONSUMPTION", (Rate(100, variable=Variable(50, 150, 2)),))
            yield Tariff("SOLAR_PRODUCTION", (Rate(30),), expires_timeslot=390)
            yield Tariff("WIND_PRODUCTION", (Rate(40), Rate(20, above_daily_mwh=0.1)))
            yield Tariff("STORAGE", (Rate(40),), Regulation(60, 20))
        if view.timeslot == 361:
            self.homes, self.solar, wind, _ = (tariff.id for tariff in view.own_tariffs)
            yield Expiry(wind, EXPIRES["WIND_PRODUCTION"])
        if view.timeslot in (362, 363):
            yield Tariff("CONSUMPTION", (Rate(100, 6, 21),))
        if view.timeslot == SURGE - 3:  # the last moment for two hours' notice
            yield HourlyPrice(self.homes, SURGE, 140)
        if view.timeslot == REVOKED:
            yield Tariff("CONSUMPTION", (Rate(110),), supersedes=(self.homes,))
            yield Revocation(self.homes)
        if view.timeslot == 420:  # only the server can judge a move for an expired tariff
            yield BalancingOffer(self.solar, 0.5, 40)

    def game_over(self, view, folder):
        (folder / "last.txt").write_text(str(view.timeslot))


class TriesTheRules:
    """Both strategies. It keeps a tariff ready for whichever timeslot has the next publication."""

    def orders(self, view, prices, load):
        if _slot(view) == 1:
            yield Order(view.timeslot + 5, 1.5, None)
            yield from (Order(view.timeslot + lead, 500, None) for lead in (1, 12, 24))

    def moves(self, view, prices, load):
        if _slot(view) == 0:
            rate = Rate(100, variable=Variable(50, 150))
            yield Tariff("CONSUMPTION", (rate,), daily_fee=0.5, signup_bonus=2)
        else:
            yield Tariff("CHP_PRODUCTION", (Rate(1),))
        if _slot(view) == 1:
            yield from (HourlyPrice(view.own_tariffs[0].id, 368, price) for price in (140, 60))


class Stops:
    def orders(self, view, prices, load):
        if _slot(view) == 2:
            answer = 6 * view.timeslot
            breakpoint()
            return [Order(view.timeslot + 1, answer / 1000, None)]
        return []


class NoStorageTariffs(FixedMargin):
    def moves(self, view, prices, load):
        return [
            it for it in super().moves(view, prices, load) if it.power_type not in STORAGE_TYPES
        ]


class NeverBuys:
    def orders(self, view, prices, load):
        return []
