"""A view of the market in, orders and tariffs out. No I/O, no clock, no Java.

These names are all that a strategy of your own needs. Energy is in MWh, positive when bought or
consumed, and prices are positive. An array of 24 is by open timeslot, the next one first.
"""

from strategies.forecasts import AuctionOutlook, LoadForecast, PriceForecast, Side
from strategies.history import History
from strategies.market import Customer, Game, MarketView
from strategies.moves import BalancingOffer, Curtailment, Order, RetailMove, Revocation
from strategies.parts import LoadModel, PriceLevels, PriceModel, Retail, Wholesale
from strategies.tariffs import PublishedTariff, Rate, Regulation, Tariff

__all__ = [
    "AuctionOutlook",
    "BalancingOffer",
    "Curtailment",
    "Customer",
    "Game",
    "History",
    "LoadForecast",
    "LoadModel",
    "MarketView",
    "Order",
    "PriceForecast",
    "PriceLevels",
    "PriceModel",
    "PublishedTariff",
    "Rate",
    "Regulation",
    "Retail",
    "RetailMove",
    "Revocation",
    "Side",
    "Tariff",
    "Wholesale",
]
