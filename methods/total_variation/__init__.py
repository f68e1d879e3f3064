"""Total-variation regularisation of a derivative, also known as ℓ1 trend filtering."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, final

from ndsbench import Approximation, Declined, Method
from ndsbench.toolkit import Data, Path, as_samples, check_whole_numbers, positive_number

from .curve import Derivative
from .solver import Standardised, TrendFilter
from .tuning import Tuner

_LEAST_USUAL_DEGREE = 3
_SMOOTH_DEGREE = 5  # tried for smooth signals, on which it often errs half as much as the cubic
_MOST_DEGREE = 8  # beyond it the Newton basis is too ill-conditioned


@final
@dataclass(frozen=True, kw_only=True)
class TotalVariation(Method):
    """Polynomial pieces of `degree`, whose knots are chosen by an ℓ1 penalty of weight `alpha` on their jumps.

    Let x be t over its range, z be y over its standard deviation (`numpy.std`), and k the degree. The fit minimises

        ½ Σ_i (z_i - f(x_i))² + alpha Σ_j |d_{j+1} - d_j|,    d_j = k! f[x_j, …, x_{j+k}],

    over the values of f at the distinct points x_0 < x_1 < …. The divided difference d_j stands for f^(k), so the
    penalty is its total variation. In the data's own units the weight is alpha · std(y) · (range of t)^k.

    Parameters
    ----------
    alpha : float, optional
        The weight of the penalty. It has no units. By default Mallows's Cp chooses it.
    degree : int, optional
        At least the order and at most 8. The order itself gives Chartrand's piecewise constant derivative. The
        default rule chooses it too; otherwise it is order + 2, and at least 3.

    Notes
    -----
    Chartrand (2011), Numerical differentiation of noisy, nonsmooth data. Kim, Koh, Boyd and Gorinevsky (2009), ℓ1
    trend filtering. Tibshirani (2014), Adaptive piecewise polynomial estimation via trend filtering.

    Examples
    --------
    >>> import numpy as np, ndsbench as nds
    >>> t = np.linspace(0, 1, 200)
    >>> y = np.random.default_rng(0).normal(np.abs(t - 0.4), 0.002)
    >>> result = TotalVariation().recover(nds.Samples(t, y))
    >>> result.params["degree"], result([0.38, 0.42]).round(1)
    (1, array([-1.,  1.]))
    """

    parameter = "alpha"
    default_rule = "own"
    most_exact_degree = _MOST_DEGREE

    alpha: float | None = None
    degree: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.alpha is not None:
            object.__setattr__(self, "alpha", positive_number("alpha", self.alpha))
        check_whole_numbers(self, degree=0)
        if self.degree is not None and self.degree > _MOST_DEGREE:
            raise ValueError(f"degree must be {_MOST_DEGREE} at most; got {self.degree}")
        if self.rule == "lepskii":
            raise Declined('the rule "lepskii" needs a linear method, and total variation is not; leave out rule')

    def fit(self, data: Data, order: int) -> Approximation:
        degree = self._degrees(data, order)[0]
        series = Standardised(as_samples(data))
        fit = TrendFilter(series, degree).solve(self.alpha or 1.0)
        params = {"alpha": fit.alpha, "degree": degree, "knots": fit.ends.size - 1}
        return Approximation(Derivative(series, fit, order), data.domain, params, method=self.replace(degree=degree))

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        degree = self._degrees(data, order)[0]
        if self.noise is not None:  # as in `path`
            return Tuner(data).alphas(degree)
        return Tuner(data).useful_alphas(degree)

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        return [self.replace(degree=degree) for degree in self._degrees(data, order)]

    def own_choice(self, data: Data, order: int) -> Self:
        degrees = self._degrees(data, order)
        tuner = Tuner(data, self.noise)
        points = tuner.series.t.size
        if not self.noise:
            with_a_point_to_spare = range(order, min(_MOST_DEGREE, points - 2) + 1)
            exact = tuner.polynomial_degree(with_a_point_to_spare if self.degree is None else degrees)
            if exact is not None:
                return self.at(tuner.series.without_knots(exact)).replace(degree=exact)
            if points < order + 3:  # too few to show noise
                return self.at(tuner.alphas(degrees[0])[-1]).replace(degree=degrees[0])
        best = tuner.best(degrees)
        return self.at(best.alpha).replace(degree=best.degree)

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        """The method set to reproduce a polynomial of this degree, which is not penalised if the pieces can hold it."""
        own = max(degree, order) if self.degree is None else self.degree
        if not degree <= own <= _MOST_DEGREE:
            return None
        return self.at(Standardised(as_samples(data)).without_knots(own)).replace(degree=own)

    def path(self, data: Data, order: int) -> Path:
        # A noise level that the user gives may be below the estimate, and then the rules need rougher fits.
        return Tuner(data).path(self._degrees(data, order)[0], whole=self.noise is not None)

    def _degrees(self, data: Data, order: int) -> list[int]:
        """The degrees worth trying, the usual one first."""
        highest = as_samples(data).distinct(_MOST_DEGREE + 1) - 1
        if order > highest:
            raise Declined(f"total variation gives orders up to {highest} here; got order {order}")
        if self.degree is None:
            usual = max(order + 2, _LEAST_USUAL_DEGREE)
            wanted = [usual, order, order + 1, max(usual, _SMOOTH_DEGREE)]
            return list(dict.fromkeys(min(degree, highest) for degree in wanted))
        if self.degree < order:
            raise Declined(f"pieces of degree {self.degree} have no derivative of order {order}; raise degree")
        if self.degree > highest:
            raise Declined(f"degree {self.degree} is beyond the data: {highest + 1} distinct points allow {highest}")
        return [self.degree]
