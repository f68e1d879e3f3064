"""Data beyond the ends, for a filter to run into.

Even reflection would force the slope to zero at an end. Odd reflection would force the curvature to zero, and pin
the fit to one noisy sample. Linear prediction has neither fault, but is not linear in the data. A polynomial is.
"""

import math

import numpy as np

from ndsbench.toolkit import Array

_SPAN_PER_TERM = 0.28  # wavelengths of the cut-off; empirical


def continuations(y: Array, wavelength: float, degree: int, length: int) -> tuple[Array, Array]:
    """The `length` rows before `y`, and those after it: each from a polynomial fitted to the nearest rows.

    The fit is least squares with weights (1 - d / span)² at distance d from the end. Where the span exceeds the data,
    weights are equal: two polynomials that differed a little would drift far apart over so long a wavelength.
    """
    span = max(_SPAN_PER_TERM * (degree + 1) * wavelength, degree + 2)
    count = min(math.ceil(span), len(y))
    distances = np.arange(float(count))
    roots = np.ones((count, 1))
    if span <= len(y):
        roots[:, 0] -= distances / span
    ends = np.concatenate([y[:count], y[::-1][:count]], axis=1)
    level = ends[0]  # differences from it keep a constant exact
    basis = _powers(2 * distances / count - 1, degree)
    c = np.linalg.lstsq(basis * roots, (ends - level) * roots)[0]
    c[0] += level
    beyond = _powers(np.arange(1.0, length + 1) * (-2 / count) - 1, degree) @ c
    series = y.shape[1]
    return beyond[::-1, :series], beyond[:, series:]


def _powers(x: Array, degree: int) -> Array:
    """The Vandermonde matrix, several times faster than `np.vander` on long vectors."""
    powers = np.ones((degree + 1, x.size))
    for k in range(degree):
        np.multiply(powers[k], x, out=powers[k + 1])
    return powers.T
