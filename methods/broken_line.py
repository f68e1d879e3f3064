"""Chebyshev coefficients of samples at any points, by Clenshaw–Curtis quadrature of the broken line through them."""

from collections.abc import Sequence

import numpy as np
import scipy  # its subpackages load on first use

from ndsbench import Declined, Samples
from ndsbench.toolkit import Array, Path, from_series

_NODES_PER_SAMPLE = 8  # so that the quadrature sees every piece of the line, unless the samples cluster
_MOST_TRIED = 512  # the highest degree that a rule tries, as for least squares


def highest_degree(data: Samples) -> int:
    """The highest degree that a rule tries."""
    return data.distinct(_MOST_TRIED + 1) - 1


def truncated(data: Samples, degree: int) -> Array:
    """The standard coefficients up to `degree`. Beyond the outer samples, the line goes straight on."""
    t, y = data.ascending
    if degree >= t.size:
        raise Declined(
            f"degree {degree} is beyond the data: {t.size} distinct points allow degree {t.size - 1} at most"
        )
    low, high = data.domain
    line = scipy.interpolate.make_interp_spline((t - low) / (high - low), y, k=1)
    intervals = scipy.fft.next_fast_len(_NODES_PER_SAMPLE * t.size, real=True)
    values = line((1 + np.cos(np.linspace(0, np.pi, intervals + 1))) / 2)
    c = scipy.fft.dct(values, type=1, axis=0)[: degree + 1] / intervals
    c[0] /= 2
    return c


def path(data: Samples, degrees: Sequence[int]) -> Path:
    """Residuals at the samples themselves, since the noise in these coefficients is far from white.

    Each term takes about one degree of freedom: a little less where the line cuts the corners of T_k.
    """
    c = truncated(data, degrees[-1])
    residuals = [np.square(from_series(c[: k + 1], 0, data.domain)(data.t) - data.y).sum() for k in degrees]
    return Path(degrees, np.array(residuals), np.array(degrees) + 1.0, data.t.size)
