"""The network that training starts from: it bids low and escalates, with no wavelet at work yet."""

import numpy as np

from strategies.units import Floats
from strategies.wholesale.learned.inputs import INPUT_COUNT, INPUTS, REGRESSION_INPUT
from strategies.wholesale.learned.network import OUTPUTS
from strategies.wholesale.learned.weights import (
    COLUMNS,
    FIRST_WEIGHT,
    INVERSE_SCALE,
    TRANSLATION,
    Weights,
)

_LINEAR_WEIGHTS = {
    "sure_urge": {"constant": -0.6, "lead": -0.3, "urgency": 0.5, "dump": -0.6, "missing": 0.8},
    "sure_position": {"lead": -0.1, "load_error": 0.07, "is_last": 0.1},
    "sure_limit": {"is_last": 2.0, "climb": 1.0, "no_price_cap": -0.5},
    "keen_bid_position": {"constant": 0.6, "lead": 0.35, "later_demand": 0.2},
    "keen_bid_limit": {"constant": -0.4, "lead": -0.1},
    "patient_bid_position": {"constant": 0.8, "lead": 0.5, "round_trip": -0.5},
    "patient_bid_limit": {"constant": -2.8, "urgency": 0.1, "is_opening": 2.4},
    "keen_ask_position": {"constant": -0.7, "lead": -0.5, "round_trip": -1.5, "crowd": 0.3},
    "keen_ask_limit": {"constant": -1.3, "is_opening": -0.5},
    "patient_ask_position": {"constant": -0.2, "lead": -0.2},
    "patient_ask_limit": {"constant": -0.1},
}
# Each further wavelon watches one input: the value at which it is silent, and the value at which
# its crest starts out.
_WAVELETS = (
    ("is_opening", 0.0, 1.0),
    ("urgency", 0.1, 1.2),
    ("dump", 0.0, 1.2),
    ("demand", 0.0, 1.2),
    ("price_level", -0.5, 0.7),
    ("crowd", 0.0, 1.0),
    ("thinness", 0.0, 1.25),
)
WAVELONS = 1 + len(_WAVELETS)
_SHAPE_SPREAD = 0.2
# A weight that matters little wanders, and adds noise to every order, so most are varied less.
_SPREADS = {"constant": 1.0, "is_opening": 2.0, "is_last": 1.0, "urgency": 0.8, "lead": 0.6}
_SPREADS |= {"dump": 0.8, "demand": 0.8, "missing": 0.6, "later_dumps": 0.6, "price_level": 0.6}
_SPREADS |= {"rivals_buying": 0.6, "contests_lost": 0.5, "round_trip": 1.0, "thinness": 0.8}
_SPREADS |= {"crowd": 0.8, "climb": 0.6, "tight_limit": 0.6, "no_price_cap": 0.6}
_OTHER_SPREAD = 0.35


def untrained(wavelons: int, short_limit_mwh: float) -> Weights:
    parameters = np.zeros((wavelons, INPUT_COUNT, COLUMNS))
    for output, weights in _LINEAR_WEIGHTS.items():
        for name, weight in weights.items():
            parameters[0, INPUTS.index(name), FIRST_WEIGHT + OUTPUTS.index(output)] = weight
    for wavelon, (name, silent, crest) in zip(parameters[1:], _WAVELETS, strict=False):
        wavelon[INPUTS.index(name), [INVERSE_SCALE, TRANSLATION]] = 1 / (crest - silent), silent
    return Weights(parameters, short_limit_mwh)


def spread_of(weights: Weights) -> Floats:
    """How far each parameter is varied, beside the others. A wavelet silent at 0 stays so."""
    spread = np.empty_like(weights.parameters)
    spread[:] = np.array([_SPREADS.get(name, _OTHER_SPREAD) for name in INPUTS])[:, None]
    spread[1:] *= 0.7
    spread[..., INVERSE_SCALE] = _SHAPE_SPREAD * weights.parameters[..., INVERSE_SCALE]
    spread[..., TRANSLATION] = _SHAPE_SPREAD * (weights.parameters[..., TRANSLATION] != 0)
    spread[:, INPUTS.index(REGRESSION_INPUT)] = 0
    return spread.ravel()
