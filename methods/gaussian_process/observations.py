"""Either kind of data as a regression problem: ascending points, and values of size 1."""

import math
from typing import Self, final

import numpy as np

from ndsbench import Coefficients, Samples
from ndsbench.toolkit import Data, as_samples, from_series

# All empirical.
_GAPS_AVERAGED = 4
_CLOSE_QUANTILE = 0.1  # of the gaps: the spacing where the points are dense
_CLOSEST = 1e-8  # of the domain


@final
class Observations:
    """Data scaled for regression: y = centre + size · columns. An unknown mean adds a last column of ones.

    `noise_gain` is the noise of one of these samples over that of one of the user's data, which may be coefficients.
    """

    def __init__(self, samples: Samples, unknown_mean: bool, noise_gain: float = 1.0) -> None:
        self.samples = samples
        self.unknown_mean = unknown_mean
        self.noise_gain = noise_gain
        self.domain = samples.domain
        self.width = samples.domain[1] - samples.domain[0]
        t = samples.t
        y = samples.y.reshape(t.size, -1)
        if not samples.least_step:
            ranks = np.argsort(t, kind="stable")
            t = t[ranks]
            y = y[ranks]
        self.t = t
        self.series = y.shape[1]
        self.centre = np.zeros(self.series)
        if unknown_mean:
            self.centre += y[t.size // 2]  # taken out, so that an offset costs no digits
        y = y - self.centre
        self.size = np.abs(y).max(axis=0)
        self.is_flat = not self.size.any()
        self.size[self.size == 0] = 1.0
        self.columns = np.ones((t.size, self.series + unknown_mean))
        self.columns[:, : self.series] = y / self.size

    @classmethod
    def to_fit(cls, data: Data, unknown_mean: bool) -> Self:
        """The observations to fit: samples as they are, or those of the coefficients' polynomial.

        By Parseval, M samples at Chebyshev points, with √(M/π) times the noise, say as much as the coefficients.
        """
        samples = as_samples(data)
        if isinstance(data, Coefficients):
            return cls(samples, unknown_mean, math.sqrt(samples.t.size / math.pi))
        return cls(samples, unknown_mean)

    @classmethod
    def independent(cls, data: Data, unknown_mean: bool) -> Self:
        """Samples whose errors are independent, as a likelihood needs: for coefficients, one Gauss point each."""
        if not isinstance(data, Coefficients):
            return cls(data, unknown_mean)
        count = max(data.degree + 1, 2)
        low, high = data.domain
        t = low + (high - low) * (1 + np.polynomial.chebyshev.chebpts1(count)) / 2
        y = from_series(data.standard(), 0, data.domain)(t)
        return cls(Samples(t, y, domain=data.domain), unknown_mean, math.sqrt(count / math.pi))

    def without_copies(self) -> Observations:
        """The observations with exact duplicates merged, which would otherwise pass for proof of no noise.

        Rows count as duplicates only if all values agree at every repeated point.
        """
        repeated = self.t[1:] == self.t[:-1]
        if not repeated.any() or np.diff(self.columns, axis=0)[repeated].any():
            return self
        t, y, _ = self.samples.merged
        return Observations(Samples(t, y, domain=self.domain), self.unknown_mean, self.noise_gain)

    def close_gap(self) -> float:
        """The spacing of the points where they are dense. It is taken over a few, so that close pairs do not count."""
        t = np.unique(self.t)
        span = min(_GAPS_AVERAGED, t.size - 1)
        if span == 0:
            return self.width
        gaps = (t[span:] - t[:-span]) / span
        return max(float(np.quantile(gaps, _CLOSE_QUANTILE)), _CLOSEST * self.width)
