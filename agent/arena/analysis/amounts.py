"""Numbers as the terminal and the report show them."""

import math

UNKNOWN = "n/a"


def figure(value: float, decimals: int = 0, signed: bool = False) -> str:
    return UNKNOWN if math.isnan(value) else f"{value:{'+' if signed else ''}z,.{decimals}f}"


def amount(value: float, decimals: int = 0, signed: bool = False) -> str:
    """From 10,000 it has three digits, as in 1.05 M: a few games cannot bear more."""
    if not 10_000 <= abs(value) < math.inf:
        return figure(value, decimals, signed)
    rounded = float(f"{value:.3g}")
    size, unit = (1e6, "M") if abs(rounded) >= 1e6 else (1e3, "k")
    decimals = max(2 - math.floor(math.log10(abs(rounded / size))), 0)
    return f"{figure(rounded / size, decimals, signed)} {unit}"
