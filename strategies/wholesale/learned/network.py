"""The bidder's local linear wavelet network, and the orders that its outputs stand for."""

import math
from typing import NamedTuple

import numpy as np

from strategies.wholesale.learned.inputs import INPUT_COUNT, Known, make_inputs
from strategies.wholesale.learned.memory import clipped
from wavetac_numba.compiling import helper
from wavetac_numba.records import Record, record_type


class Outputs(NamedTuple):
    """Each order tries for a position, at a limit.

    A keen order is for part of a foreseen dump or demand, and a patient one is for what else may
    come. A sure bid is meant for the generator.
    """

    sure_position: float
    sure_limit: float
    keen_bid_position: float
    keen_bid_share: float
    keen_bid_limit: float
    patient_bid_position: float
    patient_bid_limit: float
    keen_ask_position: float
    keen_ask_share: float
    keen_ask_limit: float
    patient_ask_position: float
    patient_ask_limit: float
    sure_urge: float  # there is a sure bid only if this is positive


OUTPUTS = Outputs._fields
SURE_BID, KEEN_BID, PATIENT_BID, KEEN_ASK, PATIENT_ASK = range(ORDER_COUNT := 5)
MOST_WAVELONS = 8
_LANES = 16  # the outputs, padded to fill the processor's vectors

NETWORK = record_type(
    "short_limit_mwh",
    reads_forecasts=np.int64,
    wavelons=np.int64,
    weights=(np.float32, (MOST_WAVELONS, INPUT_COUNT, _LANES)),
    watched=(np.int64, (MOST_WAVELONS, 2)),  # the range of the inputs that each wavelet depends on
    inverse_scales=(np.float32, (MOST_WAVELONS, INPUT_COUNT)),
    translations=(np.float32, (MOST_WAVELONS, INPUT_COUNT)),
)
DECISION = record_type(
    mwh=(np.float64, ORDER_COUNT),  # negative for a sale
    limits_per_mwh=(np.float64, ORDER_COUNT),
    inputs=(np.float32, INPUT_COUNT),
    outputs=(np.float32, _LANES),
)

_MWH_PER_UNIT = 40.0
_RESERVE_MWH = 150.0  # of the generator's supply, which a revised forecast may take at once
# As shares of the generator's ask. Once it has sold out, the big buyer would pay any limit at all.
_LOWEST_LIMIT, _HIGHEST_LIMIT = 0.005, 1.6
APART = 1.001


@helper
def _activation(network: Record, wavelon: int, inputs: Record) -> np.float32:
    """The forecaster's mother wavelet, scaled to a crest of 1. The first wavelon is linear."""
    if wavelon == 0:
        return np.float32(1)
    distance = np.float32(0)
    for column in range(network.watched[wavelon, 0], network.watched[wavelon, 1]):
        offset = inputs[column] - network.translations[wavelon, column]
        offset *= network.inverse_scales[wavelon, column]
        distance += offset * offset
    return distance * math.exp(np.float32(1) - distance) if distance else distance


@helper
def _evaluate(network: Record, decision: Record) -> None:
    for output in range(_LANES):
        decision.outputs[output] = 0
    for wavelon in range(network.wavelons):
        activation = _activation(network, wavelon, decision.inputs)
        if activation == 0:
            continue
        for output in range(_LANES):
            linear = np.float32(0)
            for column in range(INPUT_COUNT):
                linear += network.weights[wavelon, column, output] * decision.inputs[column]
            decision.outputs[output] += activation * linear


@helper
def lowest_position_mwh(slot: Record, short_limit_mwh: float) -> float:
    """It leaves uncovered at most half of what the generator can spare."""
    spare_mwh = max(slot.supply_left_mwh - _RESERVE_MWH, 0.0)
    lowest: float = max(min(slot.load_mwh, 0.0) - short_limit_mwh, slot.load_mwh - spare_mwh / 2)
    return lowest


@helper
def limit_at(slot: Record, share: float) -> float:
    limit: float = slot.ask_per_mwh * clipped(share, _LOWEST_LIMIT, _HIGHEST_LIMIT)
    return limit


@helper
def _purchase_mwh(slot: Record, output: float, lowest_mwh: float) -> float:
    """What would bring the position to the one that an output names."""
    mwh: float = max(slot.load_mwh + _MWH_PER_UNIT * output, lowest_mwh) - slot.position_mwh
    return mwh


@helper
def _set_volumes(outputs: Outputs, slot: Record, lowest_mwh: float, decision: Record) -> None:
    mwh = decision.mwh
    for_dump = max(-slot.foreseen_mwh, 0.0) * max(0.96 + 0.03 * outputs.keen_bid_share, 0.0)
    for_demand = max(slot.foreseen_mwh, 0.0) * max(0.96 + 0.03 * outputs.keen_ask_share, 0.0)
    keen_sale = clipped(
        -_purchase_mwh(slot, outputs.keen_ask_position, lowest_mwh), 0.0, for_demand
    )
    patient_sale = max(
        -_purchase_mwh(slot, outputs.patient_ask_position, lowest_mwh) - keen_sale, 0.0
    )
    room_mwh = max(slot.limit_mwh - slot.position_mwh, 0.0)
    sure = clipped(lowest_mwh - slot.position_mwh, 0.0, room_mwh)
    if outputs.sure_urge > 0 and keen_sale == 0:
        sure = clipped(_purchase_mwh(slot, outputs.sure_position, lowest_mwh), 0.0, room_mwh)
    keen = clipped(
        min(_purchase_mwh(slot, outputs.keen_bid_position, lowest_mwh), room_mwh) - sure,
        0.0,
        for_dump,
    )
    patient = max(
        min(_purchase_mwh(slot, outputs.patient_bid_position, lowest_mwh), room_mwh) - sure - keen,
        0.0,
    )
    mwh[SURE_BID], mwh[KEEN_BID], mwh[PATIENT_BID] = sure, keen, patient
    mwh[KEEN_ASK], mwh[PATIENT_ASK] = -keen_sale, -patient_sale
    slot.bid_mwh, slot.offered_mwh = sure + keen + patient, keen_sale + patient_sale


@helper
def _set_limits(outputs: Outputs, slot: Record, decision: Record) -> None:
    """A patient order gives way where two of ours would trade with each other."""
    mwh, limits = decision.mwh, decision.limits_per_mwh
    limits[SURE_BID] = limit_at(slot, 1 + 0.012 * math.exp(min(outputs.sure_limit, 5.0)))
    limits[KEEN_BID] = limit_at(slot, 1 + 0.1 * outputs.keen_bid_limit)
    limits[PATIENT_BID] = limit_at(slot, 1 + 0.3 * outputs.patient_bid_limit)
    limits[KEEN_ASK] = limit_at(slot, 1 + 0.1 * outputs.keen_ask_limit)
    limits[PATIENT_ASK] = limit_at(slot, 1 + 0.05 * outputs.patient_ask_limit)
    if mwh[KEEN_ASK] < 0:
        limits[PATIENT_BID] = min(limits[PATIENT_BID], limits[KEEN_ASK] / APART)
    for bid in range(KEEN_ASK):
        if mwh[bid] > 0:
            limits[PATIENT_ASK] = max(limits[PATIENT_ASK], limits[bid] * APART)


@helper
def decide(network: Record, slot: Record, trends: Record, habits: Record, decision: Record) -> None:
    make_inputs(Known(slot, trends, habits), decision.inputs)
    _evaluate(network, decision)
    o = decision.outputs
    outputs = Outputs(
        o[0], o[1], o[2], o[3], o[4], o[5], o[6], o[7], o[8], o[9], o[10], o[11], o[12]
    )
    _set_volumes(outputs, slot, lowest_position_mwh(slot, network.short_limit_mwh), decision)
    _set_limits(outputs, slot, decision)
