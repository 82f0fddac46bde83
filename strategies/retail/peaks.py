"""Capacity fees: charged weekly on our share of the highest system peaks, above a threshold."""

import numpy as np

from strategies.market import MarketView
from strategies.units import WEEK, Floats

_LIKELY_PEAKS = 10  # in two weeks; more than are charged, since which ones will be is luck


def threshold_mwh(view: MarketView) -> float:
    """Infinite in a game with no capacity fees."""
    if not view.game.rule_of("has_capacity_fee"):
        return np.inf
    loads = view.history.system_load_mwh[view.game.first_boot_timeslot : view.timeslot + 1]
    deviations = view.game.rule_of("peak_deviations")
    return float(np.nanmean(loads) + deviations * np.nanstd(loads))


def fee_per_mwh(view: MarketView, system_mwh: Floats) -> Floats:
    """What a MWh in each of these past hours cost in fees, spread over the likely peaks."""
    excess_mwh = np.nan_to_num(system_mwh - threshold_mwh(view)).clip(0)
    highest = np.argsort(-excess_mwh)
    charged = round(_charged_peaks(view) * len(system_mwh) / _assessment_hours(view))
    fees = -1000 * view.game.rule_of("peak_fee_per_kwh") * excess_mwh[highest[:charged]].sum()
    likely = highest[:_LIKELY_PEAKS]
    per_mwh = np.zeros(len(system_mwh))
    if fees > 0:
        shares = excess_mwh[likely] / excess_mwh[likely].sum()
        per_mwh[likely] = fees * shares / np.fmax(system_mwh[likely], 1)
    return per_mwh


def meter_fee_per_hour(view: MarketView) -> float:
    return -view.game.rule_of("meter_fee_per_hour") * view.game.rule_of("has_meter_fee")


def peak_level_mwh(view: MarketView) -> float:
    """The system load from which an hour is likely to be one of the week's charged peaks."""
    loads = view.history.system_load_mwh[max(0, view.timeslot + 1 - WEEK) : view.timeslot + 1]
    return max(threshold_mwh(view), float(np.sort(np.nan_to_num(loads))[-_LIKELY_PEAKS]))


def level_to_beat_mwh(view: MarketView) -> float:
    """Below this an hour cannot be charged: the week already has enough higher ones."""
    period = _assessment_hours(view)
    start = view.timeslot + 2 - (view.timeslot + 2 - view.game.first_timeslot) % period
    loads = np.nan_to_num(view.history.system_load_mwh[start : view.timeslot + 1])
    charged = round(_charged_peaks(view))
    lowest_charged = float(np.sort(loads)[-charged]) if len(loads) >= charged > 0 else 0.0
    return max(threshold_mwh(view), lowest_charged)


def _charged_peaks(view: MarketView) -> float:
    return view.game.rule_of("charged_peaks")


def _assessment_hours(view: MarketView) -> int:
    return round(view.game.rule_of("assessment_hours"))
