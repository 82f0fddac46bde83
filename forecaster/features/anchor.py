"""Tie a forecast to the last known value, which penalised learners trust too little."""

import numpy as np

from forecaster.history import DAY, Floats

SHARE, FADING = 0.55, 0.9
"""How much of the gap is closed at the first hour, and how much of that lasts each further hour."""
USUAL_DAYS = 14


def anchored(forecasts: Floats, values: Floats) -> Floats:
    """`forecasts` start at the hour after `values`, which has a usual step up or down."""
    usual_step = np.median(np.diff(values[-DAY * USUAL_DAYS - 1 :])[-DAY::-DAY])
    gap = values[-1] + usual_step - forecasts[0]
    return np.asarray(forecasts + SHARE * gap * FADING ** np.arange(len(forecasts)))
