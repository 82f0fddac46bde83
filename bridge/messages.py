"""What crosses between the Java broker and Python. `Messages.java` mirrors it field by field.

Energy is in MWh, positive when bought or consumed. Prices are per MWh and positive. Money is
positive when the broker receives it. A `bytes` field is a table of float64 with the columns that
its comment names; `table` reads it.
"""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta, Struct
from numpy.typing import NDArray

VERSION = 1

# Java's ranges, so that a strategy's wild number raises in Python, with a traceback.
Int = Annotated[int, Meta(ge=-(2**31), le=2**31 - 1)]
Id = Annotated[int, Meta(ge=-(2**63), le=2**63 - 1)]


def table(cells: bytes, columns: int) -> NDArray[np.float64]:
    return np.frombuffer(cells, dtype="<f8").reshape(-1, columns)


class Customer(Struct, frozen=True):
    name: str
    population: int
    power_type: str
    boot_use_mwh: bytes  # of the whole population, by boot timeslot
    is_large: bool = False
    splits_across_tariffs: bool = False
    storage_mwh: float = 0.0  # these four are per member
    controllable_mw: float = 0.0
    up_regulation_mw: float = 0.0
    down_regulation_mw: float = 0.0


class GameSetup(Struct, frozen=True):
    broker: str
    brokers: tuple[str, ...]
    first_timeslot: int
    base_epoch_seconds: int  # when timeslot 0 began
    customers: tuple[Customer, ...]
    boot_price_per_mwh: bytes  # what the default broker paid; 0 where it bought nothing
    boot_weather: bytes  # temperature, wind speed, wind direction, cloud cover
    rules: dict[str, str]  # the server's published settings
    boot_bought_mwh: bytes = b""  # what the default broker bought at those prices
    server_version: str = "1.9.0"  # "unknown" from one that is run from its sources


class Variable(Struct, frozen=True):
    least_per_mwh: float
    most_per_mwh: float
    notice_hours: Int


class Rate(Struct, frozen=True):
    price_per_mwh: float
    first_hour: Int
    last_hour: Int
    first_weekday: Int
    last_weekday: Int
    max_curtailment: float
    above_daily_mwh: float = 0.0
    names_all_days: bool = False
    variable: Variable | None = None


class Regulation(Struct, frozen=True):
    up_price_per_mwh: float
    down_price_per_mwh: float


class Tariff(Struct, frozen=True):
    power_type: str
    rates: tuple[Rate, ...]
    regulation: Regulation | None
    daily_fee: float
    signup_bonus: float
    withdrawal_fee: float
    min_duration_hours: Int
    expires_timeslot: Int | None = None
    supersedes: tuple[Id, ...] = ()


class PublishedTariff(Struct, frozen=True):
    id: int
    broker: str
    terms: Tariff


class Accounts(Struct, frozen=True):
    """Totals since the game began. The first six sum to the cash balance."""

    tariff: float
    wholesale: float
    balancing: float
    capacity: float
    distribution: float
    interest: float
    energy_mwh: float  # what customers consumed, less what they produced


class SlotReport(Struct, frozen=True):
    timeslot: int
    weather: bytes  # as boot_weather: this slot as observed, then 24 forecasts
    trades: bytes  # timeslot, mwh, price: what each auction cleared
    asks: bytes  # timeslot, mwh, limit (NaN for a market order): what each auction left
    bids: bytes  # the same
    fills: bytes  # timeslot, mwh, price: our part of the trades
    positions_mwh: bytes  # this slot, then the 24 open ones
    usage: bytes  # timeslot, customer, tariff, members, mwh, money, is regulation
    signups: bytes  # customer, tariff, members gained
    peaks: bytes  # timeslot, threshold mwh, our mwh above it, fee
    published: tuple[PublishedTariff, ...]
    revoked: tuple[int, ...]  # or expired
    refusals: tuple[str, ...]
    imbalance_mwh: float  # positive for a surplus
    system_imbalance_mwh: float
    system_load_mwh: float
    cash: float
    accounts: Accounts
    expired: tuple[int, ...] = ()  # they keep their subscribers
    revoking: tuple[int, ...] = ()  # ours, which go at the next publication
    tariff_cash: bytes = b""  # tariff, money: all that each brought in, fees included
    controls: bytes = b""  # tariff, mwh that the balancing market took, what it paid for that
    system_production_mwh: float = 0.0
    stale: bool = False  # the server has begun a later timeslot, so this one takes no reply
    last_reply_lost: bool = False  # no move of the reply to the last report was sent
    tariff_cash_by_kind: bytes = b""  # tariff, then the eight sums of strategies.Revenue


class GameEnd(Struct, frozen=True):
    pass


class Hello(Struct, frozen=True):
    pass


class Order(Struct, frozen=True):
    timeslot: int
    mwh: float
    limit_per_mwh: float | None


class Curtailment(Struct, frozen=True):
    tariff_id: Id
    timeslot: Int
    ratio: float


class BalancingOffer(Struct, frozen=True):
    tariff_id: Id
    ratio: float
    price_per_mwh: float


class Expiry(Struct, frozen=True):
    tariff_id: Id
    timeslot: Int


class HourlyPrice(Struct, frozen=True):
    tariff_id: Id
    timeslot: Int
    price_per_mwh: float
    rate: Int


class Reply(Struct, frozen=True):
    timeslot: int
    failed: bool = False  # asks Java to cover the load, and to count the slot
    orders: tuple[Order, ...] = ()
    tariffs: tuple[Tariff, ...] = ()
    revocations: tuple[Id, ...] = ()
    curtailments: tuple[Curtailment, ...] = ()
    balancing_offers: tuple[BalancingOffer, ...] = ()
    expiries: tuple[Expiry, ...] = ()
    hourly_prices: tuple[HourlyPrice, ...] = ()


class ServerGame(Struct, frozen=True):
    """What the server tells every broker alike."""

    name: str  # its --game-id
    started_epoch_millis: int  # when the first timeslot began, by the server's clock
    brokers: tuple[str, ...]  # with its own default broker, by name
    opens_epoch_seconds: int  # the simulated time of the first timeslot


class Status(Struct, frozen=True):
    phase: Literal["waiting", "seated", "playing", "ended", "failed"]
    failure: str | None
    server_version: str | None
    agent_connected: bool
    timeslots: int
    dropped_slots: int  # the server never completed them
    late_slots: int  # Python missed the deadline, or they were skipped
    fallback_slots: int  # Java covered them: late, failed or malformed
    cash: float
    accounts: Accounts
    connection: Literal["untried", "up", "closed", "unreachable"]  # to the server's port
    refusal: str | None  # why Java first refused a reply
    skipped_slots: int = 0  # the server had moved on before Java could send anything
    server_id: str | None = None  # of the process that the connection leads to
    seat: int | None = None  # our place in the server's --brokers, from 1
    game: ServerGame | None = None
    opening_load_mwh: float | None = None  # of all customers, before any broker has moved
