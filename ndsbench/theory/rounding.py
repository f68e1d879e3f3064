"""Rounding a threshold to its safe side."""

import math


def rounded_down(value: float, digits: int) -> float:
    """A positive value, cut to so many significant digits."""
    last_place = 10.0 ** (math.floor(math.log10(value)) - (digits - 1))
    return float(f"{math.floor(value / last_place) * last_place:.{digits}g}")
