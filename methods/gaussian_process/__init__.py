"""Gaussian process regression, tuned by marginal likelihood."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self, final

import numpy as np

from ndsbench import Approximation, Coefficients, Declined, Method
from ndsbench.toolkit import Data, Path, estimate_noise, one_of, positive_number, probed_path

from . import matern, squared_exponential
from .draws import SeriesPosterior
from .observations import Observations
from .posterior import LEAST_NOISE_RATIO, MOST_NOISE_RATIO, Hyperparameters, Known, Posterior
from .search import Problem, Search

_MATERN = "matern"
_SQUARED_EXPONENTIAL = "squared-exponential"
_NUS = (0.5, 1.5, 2.5, 3.5, 4.5)
_AGREEMENT = 1e-9  # of noise_ratio with noise / amplitude

# All empirical.
_USUAL_EXCESS = 2.5  # of ν over the order, where nothing chooses it
_USUAL_SQUARED_EXPONENTIAL_LENGTH = 1 / 8  # of the domain, likewise; a Matérn kernel gets the whole domain
_OTHER_LENGTHS = (1.3, 1 / 1.3)  # an oracle's further tries for the squared exponential, which is most sensitive to it
_CANDIDATES_PER_DECADE = 6
_FLATTENING = 3  # times √M: a noise ratio that leaves little but the mean
_INTERPOLATING = 10  # radians a sample, up to which the roughest candidate passes frequencies


@final
@dataclass(frozen=True, kw_only=True)
class GaussianProcess(Method):
    """The posterior mean of the derivative of a stationary Gaussian process, and its posterior band.

    What is left None maximises the marginal likelihood. But a `noise_ratio` turns all tuning off, so that the method
    is linear: then by default the kernel is Matérn with ν = order + 5/2 (9/2 at most) and the domain as its length
    scale, and the squared exponential has an eighth of the domain. The shared rules choose the ratio for those too.

    Parameters
    ----------
    kernel : {"matern", "squared-exponential"}, optional
        As scikit-learn's `Matern` and `RBF`.
    nu : {0.5, 1.5, 2.5, 3.5, 4.5}, optional
        The smoothness of the Matérn kernel, which it implies. It must exceed the order.
    length_scale : float, optional
        In the units of t.
    amplitude : float, optional
        The prior standard deviation of the signal, in the units of y.
    noise_ratio : float, optional
        `noise` over `amplitude`, and the regularisation parameter; from 1e-12 to 1e12.
    mean : {"constant", "zero"}
        An unknown constant with a flat prior, or zero as in scikit-learn.
    """

    parameter = "noise_ratio"
    default_rule = "own"
    linear = True
    vectorized = True
    parameter_has_units = True  # through length_scale

    kernel: str | None = None
    nu: float | None = None
    length_scale: float | None = None
    amplitude: float | None = None
    noise_ratio: float | None = None
    mean: str = "constant"

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("mean", self.mean, ("constant", "zero"))
        if self.kernel is not None:
            one_of("kernel", self.kernel, (_MATERN, _SQUARED_EXPONENTIAL))
        if self.nu == math.inf:
            raise ValueError(f'nu must be finite; for its limit pass kernel="{_SQUARED_EXPONENTIAL}"')
        for name in ("nu", "length_scale", "amplitude", "noise_ratio"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, positive_number(name, value))
        if self.nu is not None and self.nu not in _NUS:
            raise ValueError(f"nu must be one of {', '.join(map(str, _NUS))}; got {self.nu}")
        if self.nu is not None and self.kernel == _SQUARED_EXPONENTIAL:
            raise ValueError(f'nu belongs to the Matérn kernel; leave it out, or pass kernel="{_MATERN}"')
        if self.noise_ratio is None:
            return
        if not LEAST_NOISE_RATIO <= self.noise_ratio <= MOST_NOISE_RATIO:
            raise ValueError(
                f"noise_ratio must be between {LEAST_NOISE_RATIO:g} and {MOST_NOISE_RATIO:g}; got {self.noise_ratio}"
            )
        if not math.isclose(self.noise_ratio, self._implied_ratio or self.noise_ratio, rel_tol=_AGREEMENT):
            raise ValueError("noise_ratio must be noise / amplitude; leave out one of them")

    @property
    def adaptive(self) -> bool:
        """Whether the data choose anything. They do not if kernel, length scale, amplitude and noise are all given."""
        return super().adaptive and not (self._is_determined and self.rule is None)

    def fit(self, data: Data, order: int) -> Approximation:
        hyper = self._hyperparameters(data, order, self.noise_ratio or 1.0)
        observations = Observations.to_fit(data, self._unknown_mean)
        posterior = Posterior(observations, hyper, self._known)
        evidence = posterior
        if isinstance(data, Coefficients):
            evidence = Posterior(Observations.independent(data, self._unknown_mean), hyper, self._known, keep=False)
        method = self._with_kernel(hyper.nu, hyper.length_scale)
        shape = data.array.shape[1:]
        params = {
            **{name: value for name, value in method.params.items() if name not in ("rule", "setting")},
            "amplitude": evidence.amplitude.reshape(shape).tolist(),
            "noise": (hyper.noise_ratio * evidence.amplitude).reshape(shape).tolist(),
            "log_marginal_likelihood": (-evidence.deviance() / 2).reshape(shape).tolist(),
        }
        if self.noise is not None:
            params["noise"] = float(self.noise)
        deviation = partial(posterior.deviation, order=order, amplitude=evidence.amplitude)
        curve = partial(posterior.mean, order=order)
        shortcut = observations.t, partial(curve, observations.t)
        result = Approximation(curve, data.domain, params, deviation, method=method, shortcut=shortcut)
        each = [SeriesPosterior(posterior, evidence.amplitude, series) for series in range(observations.series)]
        result.posterior = each if shape else each[0]
        return result

    def own_choice(self, data: Data, order: int) -> Self:
        """The kernel, length scale and noise ratio of greatest marginal likelihood."""
        best, *_ = self._maximum_likelihood(data, order)
        return self._with_kernel(best.nu, best.length_scale).at(best.noise_ratio)

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        """The kernels to try: each at its maximum-likelihood length scale, the best first; and then the default."""
        found = []
        for nu, length_scale, _ in self._maximum_likelihood(data, order):
            found.append(self._with_kernel(nu, length_scale))
            if nu == math.inf and self.length_scale is None:
                found += [self._with_kernel(nu, factor * length_scale) for factor in _OTHER_LENGTHS]
        usual = self._hyperparameters(data, order, 1.0)
        found.append(self._with_kernel(usual.nu, usual.length_scale))
        return list({(method.nu, method.length_scale): method for method in found}.values())

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        if self._implied_ratio:
            return [self._implied_ratio]
        observations = Observations.to_fit(data, self._unknown_mean)
        most = _FLATTENING * math.sqrt(observations.t.size) / observations.noise_gain
        least = self._ratio_passing(_INTERPOLATING / observations.close_gap(), observations, order)
        decades = max(math.log10(most / least), 1)
        steps = np.arange(int(_CANDIDATES_PER_DECADE * decades), -1, -1)
        return (least * 10 ** (steps / _CANDIDATES_PER_DECADE)).tolist()

    def resolving(self, degree: int, data: Data, order: int) -> float:
        """The noise ratio that passes wavelengths down to 2/degree of the domain, the mean wavelength of T_degree."""
        observations = Observations.to_fit(data, self._unknown_mean)
        frequency = math.pi * max(degree, 1) / observations.width
        return self._implied_ratio or self._ratio_passing(frequency, observations, order)

    def path(self, data: Data, order: int) -> Path:
        """The residuals and the exact deviance at each noise ratio, with the default kernel for this order."""
        ratios = self.candidates(data, order)
        hyper = self._hyperparameters(data, order, 1.0)
        method = self._with_kernel(hyper.nu, hyper.length_scale)
        path = probed_path(ratios, lambda ratio, probed: method.at(ratio).recover(probed, 0), data)
        observations = Observations.independent(data, self._unknown_mean)
        nothing = Known(None, None)  # this data is not in the user's units
        posteriors = (Posterior(observations, hyper._replace(noise_ratio=r), nothing, keep=False) for r in ratios)
        return path._replace(deviance=np.array([posterior.deviance().item() for posterior in posteriors]))

    def _maximum_likelihood(self, data: Data, order: int) -> list[Hyperparameters]:
        """The maximum-likelihood hyper-parameters of each kernel that may be chosen, with the best first."""
        if self._is_determined:
            return [self._hyperparameters(data, order, self._implied_ratio or 1.0)]
        if isinstance(data, Coefficients) and not (self.noise or estimate_noise(data)):
            observations = Observations.to_fit(data, self._unknown_mean)  # a polynomial, known everywhere
        else:
            observations = Observations.independent(data, self._unknown_mean)
        if observations.is_flat:
            return [self._hyperparameters(data, order, self._implied_ratio or 1.0)]
        enough_to_show_noise = order + 3
        points = observations.samples.distinct(enough_to_show_noise)
        if points < enough_to_show_noise and not (self.noise or self.amplitude):
            return [self._interpolating(observations, order, points)]
        problem = Problem(observations, self._known, self.length_scale, self._implied_ratio)
        searches = [Search(problem, nu) for nu in self._choices(order)]
        searches.sort(key=lambda search: search.criterion(order))
        searches[0].polish()
        return [search.best for search in searches]

    def _choices(self, order: int) -> list[float]:
        """The ν that the user's settings allow, of kernels that have a derivative of this order."""
        if self.kernel == _SQUARED_EXPONENTIAL:
            return [math.inf]
        allowed = list(_NUS)
        if self.nu:
            allowed = [self.nu]
        elif self.kernel is None:
            allowed.append(math.inf)
        if max(allowed) < order:
            raise Declined(
                f"a Matérn process with nu = {max(allowed)} has no derivative of order {order}; "
                f'take a nu above the order, or kernel="{_SQUARED_EXPONENTIAL}"'
            )
        return [nu for nu in allowed if nu > order]

    def _hyperparameters(self, data: Data | Observations, order: int, noise_ratio: float) -> Hyperparameters:
        """The hyper-parameters that the user gave, with defaults that do not depend on y for the rest."""
        nu = min(self._choices(order), key=lambda nu: abs(nu - order - _USUAL_EXCESS))
        usual_length = data.domain[1] - data.domain[0]
        if nu == math.inf:
            usual_length *= _USUAL_SQUARED_EXPONENTIAL_LENGTH
        return Hyperparameters(nu, self.length_scale or usual_length, noise_ratio)

    def _interpolating(self, observations: Observations, order: int, points: int) -> Hyperparameters:
        """Hyper-parameters that interpolate a few points.

        At a long length scale ℓ the fit nears the polynomial through the points, whose last term is ℓ^-degree.
        """
        degree = max(points - 1, 1)
        length_scale = self.length_scale or observations.width * LEAST_NOISE_RATIO ** (-0.5 / degree)
        return Hyperparameters(max(self._choices(order)), length_scale, LEAST_NOISE_RATIO)

    def _ratio_passing(self, frequency: float, observations: Observations, order: int) -> float:
        """The noise ratio r at which the smoother's gain S(ω) / (S(ω) + r² · spacing) is 1/2 at this frequency."""
        nu, length_scale, _ = self._hyperparameters(observations, order, 1.0)
        if nu == math.inf:
            density = squared_exponential.spectral_density(frequency * length_scale)
        else:
            density = matern.spectral_density(nu, frequency * length_scale)
        ratio = math.sqrt(density * observations.t.size * (length_scale / observations.width))
        return max(ratio / observations.noise_gain, LEAST_NOISE_RATIO)

    def _with_kernel(self, nu: float, length_scale: float) -> Self:
        if nu == math.inf:
            return self.replace(kernel=_SQUARED_EXPONENTIAL, length_scale=length_scale)
        if (self.kernel, self.nu, self.length_scale) == (_MATERN, nu, length_scale):
            return self
        return self.replace(kernel=_MATERN, nu=nu, length_scale=length_scale)

    @property
    def _implied_ratio(self) -> float | None:
        if self.noise == 0:
            return LEAST_NOISE_RATIO
        if self.noise is None or self.amplitude is None:
            return None
        return min(max(self.noise / self.amplitude, LEAST_NOISE_RATIO), MOST_NOISE_RATIO)

    @property
    def _is_determined(self) -> bool:
        has_kernel = self.nu is not None or self.kernel == _SQUARED_EXPONENTIAL
        return has_kernel and self.length_scale is not None and self._implied_ratio is not None

    @property
    def _known(self) -> Known:
        return Known(self.amplitude, self.noise)

    @property
    def _unknown_mean(self) -> bool:
        return self.mean == "constant"
