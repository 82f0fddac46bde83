"""The server's settings that the simulator follows, under the server's own keys."""

import math
from collections.abc import Mapping
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from agent.parts.wholesale.records import Records, blank, record_type

_AUCTIONEER = "auctioneer.auctionService."
_BALANCING = "balancemkt.balancingMarketService."
_GENERATOR = "genco.cpGenco."
_BIG_BUYER = "genco.misoBuyer."
_POSITIVE, _NOT_NEGATIVE = (1e-12, 1e9), (0.0, 1e9)
_ANY, _SHARE = (-1e9, 1e9), (0.0, 1.0)


class _Setting(NamedTuple):
    key: str
    default: float  # of server 1.9.0
    bounds: tuple[float, float] = _POSITIVE
    varies: bool = False  # from episode to episode in training


# Fields that share a key take its values in turn.
_SETTINGS = {
    "market_order_margin": _Setting(_AUCTIONEER + "defaultMargin", 0.2, _SHARE, True),
    "seller_share": _Setting(_AUCTIONEER + "sellerSurplusRatio", 0.5, _SHARE),
    "seller_margin": _Setting(_AUCTIONEER + "sellerMaxMargin", 0.05, _NOT_NEGATIVE),
    "unpriced_per_mwh": _Setting(_AUCTIONEER + "defaultClearingPrice", 40),
    "first_limit_mwh": _Setting(_AUCTIONEER + "mktPosnLimitInitial", 180),
    "last_limit_mwh": _Setting(_AUCTIONEER + "mktPosnLimitFinal", 200),
    "smallest_order_mwh": _Setting("common.competition.minimumOrderQuantity", 0.01),
    "quadratic": _Setting(_GENERATOR + "coefficients", 4.132e-5, _POSITIVE, True),
    "linear": _Setting(_GENERATOR + "coefficients", 0.00182, _NOT_NEGATIVE, True),
    "constant": _Setting(_GENERATOR + "coefficients", 14, _POSITIVE, True),
    "knee_mwh": _Setting(_GENERATOR + "kneeDemand", 900, _POSITIVE, True),
    "knee_slope": _Setting(_GENERATOR + "kneeSlope", 5, _POSITIVE, True),
    "step_per_mwh": _Setting(_GENERATOR + "priceInterval", 6, _POSITIVE, True),
    "least_block_mwh": _Setting(_GENERATOR + "minBidQuantity", 15),
    "capacity_mwh": _Setting(_GENERATOR + "minQuantity", 1500),
    "price_noise_per_mwh": _Setting(_GENERATOR + "pSigma", 0.1, _NOT_NEGATIVE),
    "hot_emergency_c": _Setting(_GENERATOR + "coolingThreshold", 35, _ANY),
    "hot_emergency_slope": _Setting(_GENERATOR + "coolingSlope", 1200, _NOT_NEGATIVE),
    "cold_emergency_c": _Setting(_GENERATOR + "heatingThreshold", 0, _ANY),
    "cold_emergency_slope": _Setting(_GENERATOR + "heatingSlope", 400, _NOT_NEGATIVE),
    "emergency_scale": _Setting(_GENERATOR + "misoScaleFactor", 0.049),
    "demand_scale": _Setting(_BIG_BUYER + "scaleFactor", 0.049, _POSITIVE, True),
    "mean_demand": _Setting(_BIG_BUYER + "mean", 13660),
    "cooling_above_c": _Setting(_BIG_BUYER + "coolThreshold", 20, _ANY),
    "cooling_slope": _Setting(_BIG_BUYER + "coolCoef", 1200, _ANY, True),
    "heating_below_c": _Setting(_BIG_BUYER + "heatThreshold", 17, _ANY),
    "heating_slope": _Setting(_BIG_BUYER + "heatCoef", -170, _ANY, True),
    "fading": _Setting(_BIG_BUYER + "tempAlpha", 0.1, _SHARE, True),
    "small_buyer_per_mwh": _Setting("genco.buyer.priceBeta", 10, _POSITIVE, True),
    "small_buyer_money": _Setting("genco.buyer.mwh", 500, _NOT_NEGATIVE, True),
    "balancing_premium": _Setting(_BALANCING + "rmPremium", 2),
    "balancing_fee_per_kwh": _Setting(_BALANCING + "rmFee", 0.035, _ANY),
    "shortfall_slope": _Setting(_BALANCING + "pPlusPrime", 1e-6, _ANY),
    "surplus_slope": _Setting(_BALANCING + "pMinusPrime", -1e-6, _ANY),
    "untraded_per_mwh": _Setting(_BALANCING + "defaultSpotPrice", 75),
}
SETTINGS = record_type(*_SETTINGS)
KEYS = tuple(dict.fromkeys(setting.key for setting in _SETTINGS.values()))
_VARIED_SHARE = 0.4  # of episodes. In those, each setting that varies does so by even chance
_WIDEST_CHANGE = 1 / 3


def settings_of(changes: Mapping[str, str]) -> Records:
    """One record, with `--set` values in place of the defaults."""
    settings = blank(SETTINGS, 1)
    for field, setting in _SETTINGS.items():
        settings[field] = setting.default
    for key, text in changes.items():
        fields = [field for field, setting in _SETTINGS.items() if setting.key == key]
        if not fields:
            near = " or ".join(get_close_matches(key, KEYS, 2, 0.8))
            remedy = f"did you mean {near}?" if near else "docs/simulator.md says which it has"
            raise ValueError(f"--set {key} is not a setting of the simulator: {remedy}")
        for field, value in zip(fields, _numbers(key, text, len(fields)), strict=True):
            low, high = _SETTINGS[field].bounds
            if not low <= value <= high:
                raise ValueError(f"--set {key} cannot make a market with {value:g}")
            settings[field] = value
    return settings


def varied(changes: Mapping[str, str], count: int, random: np.random.Generator) -> Records:
    """A record for each episode. What the user has set stays as it is."""
    settings = settings_of(changes).repeat(count)
    is_varied = random.random(count) < _VARIED_SHARE
    for field, setting in _SETTINGS.items():
        if setting.varies and setting.key not in changes:
            chosen = is_varied & (random.random(count) < 0.5)
            settings[field] *= 1 + chosen * random.uniform(-_WIDEST_CHANGE, _WIDEST_CHANGE, count)
    return settings


def _numbers(key: str, text: str, count: int) -> list[float]:
    try:
        numbers = [float(item) for item in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        wanted = "a number" if count == 1 else f"{count} numbers with commas between them"
        raise ValueError(f"--set {key} takes {wanted}, not {text[:60]!r}")
    return numbers
