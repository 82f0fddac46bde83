"""The market's rules, in one table. The view, the simulator, `--set` and the manual come from it.

A rule is a setting of the server that a built-in part or the simulator follows. Money is as the
server has it: per kWh unless the unit says otherwise, and negative if the broker pays.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple


class Rule(NamedTuple):
    key: str  # the server's. Rules that share a key take its values in turn
    unit: str
    default: float  # of server 1.9.0
    least: float
    most: float
    meaning: str


_AUCTION = "auctioneer.auctionService."
_GENERATOR = "genco.cpGenco."
_BIG_BUYER = "genco.misoBuyer."
_BALANCING = "balancemkt.balancingMarketService."
_TARIFFS = "tariffmarket.tariffMarketService."
_GRID = "distributionutility.distributionUtilityService."
_CUSTOMERS = "common.tariffEvaluationHelper."
SWITCH = "true or false"

# fmt: off
WHOLESALE_RULES = {
    "market_order_margin": Rule(_AUCTION + "defaultMargin", "share", 0.2, 0, 10, "how far a market order trades beyond the limit that it meets"),
    "seller_share": Rule(_AUCTION + "sellerSurplusRatio", "share", 0.5, 0, 1, "the seller's part of the gap between the last bid and ask"),
    "seller_margin": Rule(_AUCTION + "sellerMaxMargin", "share", 0.05, 0, 1e6, "the most that a limit bid pays over the ask that it meets"),
    "unpriced_per_mwh": Rule(_AUCTION + "defaultClearingPrice", "per MWh", 40, 0.01, 1e5, "the price between two market orders"),
    "first_limit_mwh": Rule(_AUCTION + "mktPosnLimitInitial", "MWh", 180, 0.01, 1e6, "the most that a broker may hold after the first auction"),
    "last_limit_mwh": Rule(_AUCTION + "mktPosnLimitFinal", "MWh", 200, 0.01, 1e6, "the most that a broker may hold after the last auction"),
    "smallest_order_mwh": Rule("common.competition.minimumOrderQuantity", "MWh", 0.01, 0, 100, "the least volume of an order"),
    "quadratic": Rule(_GENERATOR + "coefficients", "per MWh³", 4.132e-5, 1e-9, 10, "the square term of the generator's curve"),
    "linear": Rule(_GENERATOR + "coefficients", "per MWh²", 0.00182, 0, 100, "the linear term of the generator's curve"),
    "constant": Rule(_GENERATOR + "coefficients", "per MWh", 14, 0.01, 1e4, "the generator's lowest price"),
    "knee_mwh": Rule(_GENERATOR + "kneeDemand", "MWh", 900, 1, 1e6, "where the generator's curve steepens"),
    "knee_slope": Rule(_GENERATOR + "kneeSlope", "factor", 5, 0.1, 100, "how much steeper the generator's curve is past the knee"),
    "step_per_mwh": Rule(_GENERATOR + "priceInterval", "per MWh", 6, 0.5, 1e4, "the rise from one of the generator's blocks to the next"),
    "least_block_mwh": Rule(_GENERATOR + "minBidQuantity", "MWh", 15, 0.1, 1e4, "the generator's smallest block"),
    "capacity_mwh": Rule(_GENERATOR + "minQuantity", "MWh", 1500, 1, 1e5, "what the generator offers for a timeslot"),
    "price_noise_per_mwh": Rule(_GENERATOR + "pSigma", "per MWh", 0.1, 0, 100, "the noise in a block's price"),
    "hot_emergency_c": Rule(_GENERATOR + "coolingThreshold", "°C", 35, -100, 100, "above this the generator offers more"),
    "hot_emergency_slope": Rule(_GENERATOR + "coolingSlope", "MWh per °C", 1200, 0, 1e5, "how much more in heat, before scaling"),
    "cold_emergency_c": Rule(_GENERATOR + "heatingThreshold", "°C", 0, -100, 100, "below this the generator offers more"),
    "cold_emergency_slope": Rule(_GENERATOR + "heatingSlope", "MWh per °C", 400, 0, 1e5, "how much more in cold, before scaling"),
    "emergency_scale": Rule(_GENERATOR + "misoScaleFactor", "factor", 0.049, 0, 1, "scales the generator's emergency offers"),
    "has_big_buyer": Rule("genco.simpleGencoService.useMisoBuyer", SWITCH, 1, 0, 1, "whether there is a big buyer"),
    "demand_scale": Rule(_BIG_BUYER + "scaleFactor", "factor", 0.049, 0, 1, "scales the big buyer's demand"),
    "mean_demand": Rule(_BIG_BUYER + "mean", "MWh", 13660, 0, 1e6, "the big buyer's mean demand, before scaling"),
    "cooling_above_c": Rule(_BIG_BUYER + "coolThreshold", "°C", 20, -100, 100, "above this the big buyer cools"),
    "cooling_slope": Rule(_BIG_BUYER + "coolCoef", "MWh per °C", 1200, -1e5, 1e5, "the demand for cooling, before scaling"),
    "heating_below_c": Rule(_BIG_BUYER + "heatThreshold", "°C", 17, -100, 100, "below this the big buyer heats"),
    "heating_slope": Rule(_BIG_BUYER + "heatCoef", "MWh per °C", -170, -1e5, 1e5, "the demand for heating, before scaling"),
    "fading": Rule(_BIG_BUYER + "tempAlpha", "share", 0.1, 0, 1, "how fast the big buyer follows the temperature"),
    "small_buyer_per_mwh": Rule("genco.buyer.priceBeta", "per MWh", 10, 0.01, 1e4, "the small buyer's mean limit"),
    "small_buyer_money": Rule("genco.buyer.mwh", "money", 500, 0, 1e6, "what the small buyer offers in each auction"),
    "balancing_premium": Rule(_BALANCING + "rmPremium", "factor", 2, 0.01, 100, "a shortfall's price over the timeslot's highest"),
    "balancing_fee_per_kwh": Rule(_BALANCING + "rmFee", "per kWh", 0.035, -10, 10, "what is added to an imbalance's price"),
    "shortfall_slope": Rule(_BALANCING + "pPlusPrime", "per kWh²", 1e-6, -1, 1, "how a shortfall's price grows with its size"),
    "surplus_slope": Rule(_BALANCING + "pMinusPrime", "per kWh²", -1e-6, -1, 1, "how a surplus's price grows with its size"),
    "untraded_per_mwh": Rule(_BALANCING + "defaultSpotPrice", "per MWh", 75, 0.01, 1e5, "the price of a timeslot with no trade"),
}
RETAIL_RULES = {
    "publication_hours": Rule(_TARIFFS + "publicationInterval", "hours", 6, 1, 24, "the time from one publication of tariffs to the next"),
    "publication_offset_hours": Rule(_TARIFFS + "publicationOffset", "hours", 1, 0, 23, "the hour of the day's first publication"),
    "publication_fee": Rule(_TARIFFS + "publicationFee", "money", -3000, -1e9, 1e9, "the fee for a new tariff. By default it is drawn around this"),
    "revocation_fee": Rule(_TARIFFS + "revocationFee", "money", -300, -1e9, 1e9, "the fee for revoking a tariff. By default it is drawn around this"),
    "default_production_per_kwh": Rule("du.defaultBrokerService.productionRate", "per kWh", 0.01, 0, 10, "what the default broker pays producers"),
    "has_capacity_fee": Rule(_GRID + "useCapacityFee", SWITCH, 1, 0, 1, "whether peaks are charged"),
    "assessment_hours": Rule(_GRID + "assessmentInterval", "hours", 168, 1, 1e5, "the time from one assessment of peaks to the next"),
    "charged_peaks": Rule(_GRID + "assessmentCount", "peaks", 3, 0, 1e5, "how many peaks an assessment charges"),
    "peak_deviations": Rule(_GRID + "stdCoefficient", "deviations", 1.2, -100, 100, "how far above the mean load a peak begins"),
    "peak_fee_per_kwh": Rule(_GRID + "feePerPoint", "per kWh", -18, -1e6, 1e6, "the fee for a peak's excess"),
    "has_meter_fee": Rule(_GRID + "useMeterFee", SWITCH, 1, 0, 1, "whether meters are charged"),
    "meter_fee_per_hour": Rule(_GRID + "mSmall", "money", -0.015, -1e3, 1e3, "the hourly fee for a small customer"),
    "has_transport_fee": Rule(_GRID + "useTransportFee", SWITCH, 0, 0, 1, "whether the transport of energy is charged"),
    "transport_fee_per_kwh": Rule(_GRID + "distributionFee", "per kWh", -0.0165, -10, 10, "the fee for transport. By default it is drawn around this"),
    "up_regulation_half": Rule(_CUSTOMERS + "upregHalf", "factor", 4.3, -1e3, 1e3, "the price, over the market's, that customers expect to be used half the time"),
    "up_regulation_slope": Rule(_CUSTOMERS + "upregSlope", "factor", 3, -1e3, 1e3, "how fast that expectation falls"),
    "down_regulation_half": Rule(_CUSTOMERS + "downregHalf", "factor", 0.75, -1e3, 1e3, "the same for down-regulation"),
    "down_regulation_slope": Rule(_CUSTOMERS + "downregSlope", "factor", 16, -1e3, 1e3, "how fast that expectation falls"),
}
# Each set has the rules that differ from the defaults.
RULE_SETS: dict[str, dict[str, float]] = {
    "1.9.0": {},
    # Server 1.1.0, which Kintsakis et al. played on. A rule that it lacked is set so as to do nothing.
    "2014": {
        "seller_margin": 1000, "first_limit_mwh": 100_000, "last_limit_mwh": 100_000,
        "quadratic": 0.005, "linear": 0.02, "constant": 14, "capacity_mwh": 150,
        "knee_mwh": 100_000, "least_block_mwh": 0.1, "hot_emergency_slope": 0, "cold_emergency_slope": 0,
        "has_big_buyer": 0,
        "balancing_premium": 1, "balancing_fee_per_kwh": 0, "untraded_per_mwh": 50,
        "default_production_per_kwh": 0.015,
        "has_capacity_fee": 0, "has_meter_fee": 0, "has_transport_fee": 1,
    },
}
# fmt: on
RULES = WHOLESALE_RULES | RETAIL_RULES
OFFICIAL = {name: rule.default for name, rule in RULES.items()}
_NAMES = {
    rule.key: [name for name, other in RULES.items() if other.key == rule.key]
    for rule in RULES.values()
}


def rule_values(settings: Mapping[str, str]) -> dict[str, float]:
    """Every rule by name, with the server's `settings` in place of the defaults. True is 1."""
    values = dict(OFFICIAL)
    for key in settings.keys() & _NAMES.keys():
        values.update(zip(_NAMES[key], _numbers(key, settings[key]), strict=True))
    return values


def as_settings(values: Mapping[str, float]) -> dict[str, str]:
    """The server's settings that give these rules, which are by name."""
    values, keys = OFFICIAL | dict(values), sorted({RULES[name].key for name in values})
    return {key: ",".join(_text(name, values[name]) for name in _NAMES[key]) for key in keys}


def check_rules(changes: Mapping[str, str]) -> None:
    """Raise ValueError for a `--set` value that cannot make a market."""
    values = rule_values(changes)
    for name, rule in RULES.items():
        if not rule.least <= values[name] <= rule.most:
            raise ValueError(
                f"--set {rule.key} takes a number from {rule.least:g} to {rule.most:g}, "
                f"not {values[name]:g}: it is {rule.meaning.partition('.')[0]}"
            )
    interval, offset = values["publication_hours"], values["publication_offset_hours"]
    if offset >= interval:
        raise ValueError(
            f"no tariff would be published with an offset of {offset:g} and an interval of "
            f"{interval:g}: --set {RULES['publication_offset_hours'].key} to a number "
            f"from 0 to {interval - 1:g}"
        )


def _text(name: str, value: float) -> str:
    return str(bool(value)).lower() if RULES[name].unit == SWITCH else f"{value:g}"


def _numbers(key: str, text: str) -> list[float]:
    count = len(_NAMES[key])
    if RULES[_NAMES[key][0]].unit == SWITCH:
        if text not in ("true", "false"):
            raise ValueError(f"--set {key} takes {SWITCH}, not {text[:60]!r}")
        return [float(text == "true")]
    try:
        numbers = [float(item) for item in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        wanted = "a number, such as 0.5" if count == 1 else f"{count} numbers with commas between"
        raise ValueError(f"--set {key} takes {wanted}, not {text[:60]!r}")
    return numbers
