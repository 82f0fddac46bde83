"""The balancing market, as it settles when no broker offers its customers' storage."""

from wavetac_numba.compiling import helper
from wavetac_numba.records import Record

_KWH = 1000.0


@helper
def shortfall_per_mwh(settings: Record, highest_per_mwh: float) -> float:
    price: float = (
        settings.balancing_premium * highest_per_mwh + _KWH * settings.balancing_fee_per_kwh
    )
    return price


@helper
def balancing_per_mwh(
    settings: Record, system_surplus_mwh: float, lowest_per_mwh: float, highest_per_mwh: float
) -> float:
    """What every broker gets for a surplus, or pays for a shortfall. The prices are the slot's."""
    if system_surplus_mwh < 0:
        price, slope = shortfall_per_mwh(settings, highest_per_mwh), settings.shortfall_slope
    else:
        price = lowest_per_mwh / settings.balancing_premium + _KWH * settings.balancing_fee_per_kwh
        slope = settings.surplus_slope
    per_mwh: float = price + slope * _KWH**2 * abs(system_surplus_mwh)
    return per_mwh
