"""Keeping round-off out of answers: rounding a threshold to its safe side, and breaking ties by position."""

import math

import numpy as np

from ..common.types import Array

TIE = 1e-9  # values this close, relatively, differ only by round-off


def first_of_largest(values: Array | list[float]) -> int:
    """The index of the first of these non-negative values that equals the largest to within round-off."""
    return int(np.argmax(np.asarray(values) >= np.max(values) * (1 - TIE)))


def rounded_down(value: float, digits: int) -> float:
    """A positive value, cut to so many significant digits."""
    last_place = 10.0 ** (math.floor(math.log10(value)) - (digits - 1))
    return float(f"{math.floor(value / last_place) * last_place:.{digits}g}")
