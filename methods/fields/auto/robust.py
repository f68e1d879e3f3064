"""A standard deviation that strays and sharp features do not move."""

import numpy as np

from ndsbench.toolkit import Array

_MEDIAN_OF_NORMAL = 0.6744897501960817  # of its absolute value
_MOST_VALUES = 40_000


def robust_deviation(values: Array) -> float:
    """That of values with mean 0. NaN is left out, and so is an exact 0, which comes from padding or clipping."""
    flat = values.ravel()
    if flat.size > _MOST_VALUES:
        flat = flat[np.random.default_rng(0).integers(flat.size, size=_MOST_VALUES)]
    sizes = np.abs(flat)
    sizes = sizes[sizes > 0]
    return float(np.median(sizes)) / _MEDIAN_OF_NORMAL if sizes.size else 0.0
