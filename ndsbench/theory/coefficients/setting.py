"""A recovery problem, and the orders that the paper proves for it."""

import math
from dataclasses import dataclass
from typing import Any, final

from ...data.checks import norm_exponent, one_of, positive_number, whole_number

METRICS = ("C", "L2")

_MOST_ORDER = 40  # noise grows like N^(2r), which beyond this overflows within 4,096 coefficients
_ON_THE_THRESHOLD = 1e-12  # a μ this near it is above it only by round-off
_LARGEST_DEGREE = 10**300  # stands for any that a float cannot hold
_LOG_LARGEST_DEGREE = 690


@final
@dataclass(frozen=True, kw_only=True)
class Setting:
    """A recovery problem: find a derivative of a function of a smoothness class from its noisy coefficients.

    The class is ‖max(1, k)^μ c_k‖_s ≤ 1, for the orthonormal Chebyshev coefficients c_k. Their noise ξ has
    ‖ξ‖_p ≤ δ. The properties give the orders that Semenova and Solodky (arXiv:2405.20020) prove.

    Parameters
    ----------
    order : int
        The order r of the derivative, 40 at most; 0 is summation of the series.
    mu : float
        The smoothness μ. It must exceed 2r - 1/s + κ, with κ = 1 in C and 1/2 in L2.
    s : float
        The exponent of the class's norm, with 1 ≤ s < ∞.
    p : float
        The exponent of the noise's norm, with 1 ≤ p ≤ ∞.
    delta : float
        The bound δ on the noise, with 0 < δ < 1.
    metric : {"C", "L2"}
        The norm of the error on [-1, 1]: uniform, or L2 with the Chebyshev weight (1 - t²)^(-1/2).

    Examples
    --------
    >>> setting = Setting(order=1, mu=5.4, delta=1e-6)
    >>> round(setting.rate, 3), setting.degree, setting.well_posed
    (0.537, 13, False)
    """

    order: int = 1
    mu: float
    s: float = 2.0
    p: float = 2.0
    delta: float
    metric: str = "C"

    def __post_init__(self) -> None:
        checked = {
            "order": whole_number("order", self.order),
            "mu": positive_number("mu", self.mu),
            "s": norm_exponent("s", positive_number("s", self.s)),
            "p": norm_exponent("p", self.p),
            "delta": positive_number("delta", self.delta),
            "metric": one_of("metric", self.metric, METRICS),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.order > _MOST_ORDER:
            raise ValueError(f"order can be {_MOST_ORDER} at most; got {self.order}")
        if self.delta >= 1:
            raise ValueError(f"delta must be below 1, the radius of the class; got {self.delta}")
        if self.bias_exponent <= _ON_THE_THRESHOLD:
            raise ValueError(
                f"mu must exceed the threshold 2·order - 1/s + {self.kappa:g} = {self.mu - self.bias_exponent:g} in "
                f"{self.metric}, or the error is unbounded on the class; got mu = {self.mu:g}"
            )

    def _tuned(self, method: Any, data: Any, order: int) -> Any:
        """The method under the rule "a-priori": at the parameter that resolves as much as the paper's degree."""
        return method.at(method.resolving(self.degree, data, order))

    @property
    def kappa(self) -> float:
        """The metric's part in the exponents.

        Returns
        -------
        float
            κ, which is 1 in C and 1/2 in L2.

        Examples
        --------
        >>> Setting(mu=5.4, delta=1e-6, metric="L2").kappa
        0.5
        """
        return 1.0 if self.metric == "C" else 0.5

    @property
    def bias_exponent(self) -> float:
        """The a for which truncation at degree N has a bias of order N^-a.

        Returns
        -------
        float
            μ - 2r + 1/s - κ.

        Examples
        --------
        >>> Setting(order=1, mu=5.5, delta=1e-6).bias_exponent
        3.0
        """
        return self.mu - 2 * self.order + 1 / self.s - self.kappa

    @property
    def noise_exponent(self) -> float:
        """The b for which truncation at degree N amplifies noise by order N^b.

        Returns
        -------
        float
            2r - 1/p + κ, or 0 if that is negative.

        Examples
        --------
        >>> Setting(order=1, mu=5.4, delta=1e-6).noise_exponent
        2.5
        """
        return max(2 * self.order - 1 / self.p + self.kappa, 0.0)

    @property
    def rate(self) -> float:
        """The power of δ that the optimal error is proportional to, as δ falls.

        Returns
        -------
        float
            a / (a + b), for the exponents a of the bias and b of the noise.

        Raises
        ------
        ValueError
            For summation in L2 with s < 2, where the paper gives no rate.

        Examples
        --------
        >>> round(Setting(order=1, mu=5.4, delta=1e-6).rate, 3)
        0.537
        """
        if self.order == 0 and self.metric == "L2" and self.s < 2:
            raise ValueError(f"the paper gives no rate for summation in L2 unless s ≥ 2; got s = {self.s:g}")
        return self.bias_exponent / (self.bias_exponent + self.noise_exponent)

    @property
    def degree(self) -> int:
        """The a-priori degree, which balances bias and noise. It is also the order of the information complexity.

        Returns
        -------
        int
            δ^(-1/(μ - 1/p + 1/s)), rounded; 10^300 at most.

        Examples
        --------
        >>> Setting(order=1, mu=5.4, delta=1e-6).degree
        13
        """
        exponent = self.mu - 1 / self.p + 1 / self.s
        if exponent <= 0:  # only summation in L2 with p < 2, where such noise is also noise in ℓ_2
            exponent = self.bias_exponent
        if -math.log(self.delta) >= _LOG_LARGEST_DEGREE * exponent:
            return _LARGEST_DEGREE
        return round(self.delta ** (-1 / exponent))

    @property
    def well_posed(self) -> bool:
        """Whether noise stays bounded however many coefficients are summed.

        Returns
        -------
        bool
            True for summation in C with p = 1, and in L2 with p ≤ 2. Never for a derivative.

        Examples
        --------
        >>> Setting(order=0, mu=2, p=1, delta=1e-6).well_posed
        True
        """
        return self.noise_exponent == 0


def checked_setting(setting: Any) -> Setting:
    """Return `setting`, or raise `TypeError` if it is not a `Setting`."""
    if not isinstance(setting, Setting):
        raise TypeError(f"setting must be an ndsbench.Setting, not {setting!r}")
    return setting
