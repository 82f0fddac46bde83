"""A view of the market in, orders and tariffs out. No I/O, no clock, no Java.

These names are all that a strategy of your own needs. Energy is in MWh, positive when bought or
consumed, and prices are positive. An array of 24 is by open timeslot, the next one first.
"""

from strategies.fakes import fake_load, fake_prices, fake_view
from strategies.forecasts import AuctionOutlook, LoadForecast, PriceForecast, Side
from strategies.history import History
from strategies.market import Customer, Game, MarketView
from strategies.moves import (
    BalancingOffer,
    Curtailment,
    Expiry,
    HourlyPrice,
    Order,
    RetailMove,
    Revocation,
)
from strategies.parts import LoadModel, PriceLevels, PriceModel, Retail, Wholesale
from strategies.rules import BadMoveError, check_moves
from strategies.tariffs import POWER_TYPES, PublishedTariff, Rate, Regulation, Tariff, Variable
from strategies.transactions import Accounts, Fill, OrderBook, Peak, Revenue, Sales

__all__ = [
    "POWER_TYPES",
    "Accounts",
    "AuctionOutlook",
    "BadMoveError",
    "BalancingOffer",
    "Curtailment",
    "Customer",
    "Expiry",
    "Fill",
    "Game",
    "History",
    "HourlyPrice",
    "LoadForecast",
    "LoadModel",
    "MarketView",
    "Order",
    "OrderBook",
    "Peak",
    "PriceForecast",
    "PriceLevels",
    "PriceModel",
    "PublishedTariff",
    "Rate",
    "Regulation",
    "Retail",
    "RetailMove",
    "Revenue",
    "Revocation",
    "Sales",
    "Side",
    "Tariff",
    "Variable",
    "Wholesale",
    "check_moves",
    "fake_load",
    "fake_prices",
    "fake_view",
]
