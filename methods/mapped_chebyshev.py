"""A Chebyshev series in a stretched variable (Kosloff and Tal-Ezer 1993).

A polynomial resolves the most at the ends, where its derivative therefore follows the noise. In the variable

    z = sin(a x) / α,    a = arcsin α,    -1 ≤ x ≤ 1,

even samples crowd towards the ends as Chebyshev points do, and a series in z resolves about equally everywhere.
α = 0 is the plain series. At α = 1 it is a cosine series, whose slope vanishes at the ends.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, final

import numpy as np

from ndsbench import Approximation, Coefficients, Declined, Samples
from ndsbench.toolkit import ROUND_OFF, Array, Data, Path, Spectrum, estimate_noise, from_series, positive_number

from .chebyshev import Truncation

# All empirical.
_FEWEST_TO_CHOOSE = 8  # distinct points that can tell one map from another
_USUAL_ALPHA = 0.985
_ALPHAS = (0.0, 0.7, 0.9, 0.96, _USUAL_ALPHA, 0.996, 0.9995)

_EXACT = 64 * ROUND_OFF  # an RMS residual below which fits to data of size 1 are equally good
_UNIT = (-1.0, 1.0)


@final
@dataclass(frozen=True, kw_only=True)
class MappedChebyshev(Truncation):
    """Fit a Chebyshev series in the variable sin(x arcsin α) / α, which spares the ends, and differentiate it.

    Parameters
    ----------
    degree : int, optional
        The last term of the series.
    alpha : float, optional
        The strength of the map, from 0, which is the plain series, to below 1. The method's own rule chooses it
        together with the degree; otherwise it is 0.985.
    """

    basis = "chebyshev"
    default_rule = "own"

    alpha: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.alpha is not None and positive_number("alpha", self.alpha, or_zero=True) >= 1:
            raise ValueError(f"alpha must be below 1; got {self.alpha}")

    def fit(self, data: Data, order: int) -> Approximation:
        degree = self.degree or 0
        params = {"degree": degree, "alpha": self._alpha}
        c = Spectrum(self._mapped(data)).truncated(degree)
        if not self._alpha:
            return from_series(c, order, data.domain, params)
        return Approximation(_Derivative(c, self._alpha, order, data.domain), data.domain, params)

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        if self.alpha is not None:
            return [self]
        return [self, *(self.replace(alpha=alpha) for alpha in _ALPHAS if alpha != _USUAL_ALPHA)]

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        return None if self.alpha else self.at(degree).replace(alpha=0.0)

    def path(self, data: Data, order: int) -> Path:
        path = Spectrum(self._mapped(data)).path()
        if isinstance(data, Coefficients) and self._alpha:  # by Parseval, each Gauss point weighs π / their number
            return path._replace(residuals=path.residuals * np.pi / path.size)
        return path

    def own_choice(self, data: Data, order: int) -> Self:
        """The map with the least value of Schwarz's criterion, and the degree that the likelihood rule gives it."""
        alpha = self.alpha
        if alpha is None:
            alpha = self._likeliest_alpha(data.like(data.array / (np.abs(data.array).max() or 1.0)), order)
        return self.replace(alpha=alpha, rule="likelihood").recover(data, order).method

    def _highest_degree(self, data: Data) -> int:
        return Spectrum(self._mapped(data)).highest_degree()

    def _likeliest_alpha(self, data: Data, order: int) -> float:
        if isinstance(data, Coefficients) and not estimate_noise(data):  # they are the function itself
            return 0.0
        if isinstance(data, Samples) and data.distinct(_FEWEST_TO_CHOOSE) < _FEWEST_TO_CHOOSE:
            return 0.0
        return min(_ALPHAS, key=lambda alpha: _least_criterion(self.replace(alpha=alpha).path(data, order)))

    @property
    def _alpha(self) -> float:
        return _USUAL_ALPHA if self.alpha is None else float(self.alpha)

    def _mapped(self, data: Data) -> Data:
        """The data against z. Coefficients become values at as many Gauss points, where white noise stays white."""
        if not self._alpha:
            return data
        if isinstance(data, Samples):
            x, y = data.x, data.y
        else:
            x = np.polynomial.chebyshev.chebpts1(data.degree + 1)
            y = from_series(data.standard(), 0, _UNIT)(x)
        return Samples(_stretched(x, self._alpha), y, domain=_UNIT)


def _stretched(x: Array, alpha: float) -> Array:
    return np.clip(np.sin(math.asin(alpha) * x) / alpha, -1, 1)


def _least_criterion(path: Path) -> float:
    """The least of n log RSS + df log n · n / (n - df - 1/2) (Schwarz 1978), with AICc's factor for small samples."""
    n = path.size
    misfit = n * np.log(np.maximum(path.residuals, n * _EXACT**2))
    spare = np.maximum(n - path.freedom - 0.5, ROUND_OFF)
    return float((misfit + path.freedom * np.log(n) * n / spare).min())


@final
class _Derivative:
    """A derivative in t of a series in z. With w = cos(ax), so that w² = 1 - α²z², the chain rule alternates:

        d/dx P(z) = (a/α) w P′(z),    d/dx [w Q(z)] = (a/α) [(1 - α²z²) Q′(z) - α² z Q(z)].

    So an even order is a series in z, and an odd one is w times a series.
    """

    def __init__(self, c: Array, alpha: float, order: int, domain: tuple[float, float]) -> None:
        self._alpha = alpha
        self._odd = order % 2 == 1
        self._domain = domain
        rate = math.asin(alpha) / alpha * 2 / (domain[1] - domain[0])
        with np.errstate(over="ignore", invalid="ignore"):
            for done in range(order):
                slope = _resized(np.polynomial.chebyshev.chebder(c), len(c) + 1)
                if done % 2:  # Q is a degree below the P that it came from, so the degree never grows
                    slope -= alpha**2 * _times_z(_times_z(slope) + _resized(c, len(slope)))
                c = rate * slope[: len(c)]
        if not np.isfinite(c).all():
            raise Declined(f"the derivative of order {order} overflows; lower the order or rescale the data")
        self._series = from_series(c, 0, _UNIT)

    def __call__(self, t: Array) -> Array:
        low, high = self._domain
        x = (t - low) / (high - low) * 2 - 1
        values = self._series(_stretched(x, self._alpha))
        if self._odd:
            return (np.cos(math.asin(self._alpha) * x) * values.T).T
        return values


def _resized(c: Array, terms: int) -> Array:
    return np.concatenate([c, np.zeros((terms - len(c), *c.shape[1:]))])


def _times_z(c: Array) -> Array:
    """z T_k = (T_{k+1} + T_{|k-1|}) / 2, for a series whose last term is zero."""
    product = np.zeros_like(c)
    product[1:] = c[:-1] / 2
    product[:-1] += c[1:] / 2
    product[1] += c[0] / 2
    return product
