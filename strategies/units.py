"""The market's calendar and the array type that everything shares."""

import numpy as np
from numpy.typing import NDArray

DAY = 24
WEEK = 168
OPEN_SLOTS = 24  # also the number of auctions for each timeslot

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
