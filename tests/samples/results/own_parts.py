"""A broker that takes no part from wavetac. A sample's manifest holds this file's SHA-256."""

import numpy as np

from strategies import LoadForecast, Order, PriceLevels, Rate, Tariff


class Price:
    def train(self, view):
        pass

    def forecast(self, view):
        return PriceLevels(np.full(24, 40.0))


class Load(Price):
    def forecast(self, view):
        return LoadForecast(np.full(24, 20.0), 1.0)


class Wholesale:
    def orders(self, view, prices, load):
        yield Order(view.timeslot + 1, 20.0, 90.0)


class Retail:
    def moves(self, view, prices, load):
        if not view.own_tariffs:
            yield Tariff("CONSUMPTION", (Rate(150.0),))
