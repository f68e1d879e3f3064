"""A method as a class, which adds tuning and exact worst cases.

Try: ndsbench compare --methods chebyshev,examples/method_class.py:ExponentialFilter
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev

import ndsbench as nds


@dataclass(frozen=True, kw_only=True)
class ExponentialFilter(nds.Method):
    """Damp the Chebyshev coefficient k by exp(-(k / cutoff)^8)."""

    parameter = "cutoff"
    linear = True

    cutoff: float | None = None

    def fit(self, data: nds.Coefficients | nds.Samples, order: int) -> nds.Approximation:
        c, cutoff = _coefficients(data), self.cutoff or 1.0
        series = Chebyshev(c * np.exp(-((np.arange(c.size) / cutoff) ** 8)), data.domain)
        return nds.Approximation(series.deriv(order), data.domain, {"cutoff": cutoff})

    def candidates(self, data: nds.Coefficients | nds.Samples, order: int) -> list[float]:
        return np.geomspace(1, 4 * _coefficients(data).size, 20).tolist()


def _coefficients(data: nds.Coefficients | nds.Samples) -> np.ndarray:
    if isinstance(data, nds.Samples):
        raise nds.Declined("this filter needs coefficients")
    return data.convert("standard").values
