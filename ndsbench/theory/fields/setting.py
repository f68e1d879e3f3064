"""A recovery problem in two variables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, final

import numpy as np

from ...data.checks import whole_number
from ..coefficients.setting import Setting

MOST_N = 2047  # a witness is a dense matrix


@final
@dataclass(frozen=True, kw_only=True)
class FieldSetting:
    """A recovery problem: find a partial derivative on [-1, 1]² from noisy coefficients in two variables.

    With c_kj the coefficient of the orthonormal T_k(x) T_j(y), the class is ‖max(1, k)^μ1 max(1, j)^μ2 c_kj‖_s ≤ 1.
    The noise ξ in the coefficients has ‖ξ‖_p ≤ δ.

    Parameters
    ----------
    order : pair of int
        How often to differentiate in x and in y.
    mu : pair of float, or float
        The smoothness in each variable. Each must exceed 2r - 1/s + 1, with r the order in that variable.
    s : float
        The exponent of the class's norm, with 1 ≤ s < ∞.
    p : float
        The exponent of the noise's norm, with 1 ≤ p ≤ ∞.
    delta : float
        The bound δ on the noise, with 0 < δ < 1.
    metric : {"C"}
        The norm of the error: uniform.

    Examples
    --------
    >>> import ndsbench as nds
    >>> setting = FieldSetting(order=(1, 1), mu=(5.4, 5.4), delta=1e-7)
    >>> bound = nds.worst_case(nds.get_method("hyperbolic-cross", level=19), setting)
    >>> print(f"{bound.upper:.5e} {nds.optimal_error(setting).upper:.5e}", bound.terms)
    1.94185e-04 1.71818e-04 60
    """

    order: tuple[int, int] = (1, 1)
    mu: tuple[float, float]
    s: float = 2.0
    p: float = 2.0
    delta: float
    metric: str = "C"

    def __post_init__(self) -> None:
        if self.metric != "C":
            raise ValueError(f'in two variables the metric must be "C"; got {self.metric!r}')
        if not _is_pair(self.order):
            raise ValueError(f"order must have a number for x and one for y, as in (1, 0); got {self.order!r}")
        object.__setattr__(self, "mu", _pair("mu", self.mu))
        in_x, in_y = self._axes
        checked = {"order": (in_x.order, in_y.order), "mu": (in_x.mu, in_y.mu)}
        for name, value in (checked | {"s": in_x.s, "p": in_x.p, "delta": in_x.delta}).items():
            object.__setattr__(self, name, value)

    @cached_property
    def _axes(self) -> tuple[Setting, ...]:
        """The problem in each variable alone."""
        return tuple(
            Setting(order=order, mu=mu, s=self.s, p=self.p, delta=self.delta)
            for order, mu in zip(self.order, self.mu, strict=True)
        )


def given_shape(n: Any) -> tuple[int, int] | None:
    """The shape of the data, if they are the c_kj with k and j up to n. None stands for every coefficient."""
    if n is None:
        return None
    last_k, last_j = (whole_number("n", own) for own in _pair("n", n))
    if max(last_k, last_j) > MOST_N:
        raise ValueError(f"in two variables n can be {MOST_N} at most; got {n}. Leave it out to give every coefficient")
    return last_k + 1, last_j + 1


def _is_pair(value: Any) -> bool:
    return isinstance(value, tuple | list | np.ndarray) and np.shape(value) == (2,)


def _pair(name: str, value: Any) -> tuple[Any, ...]:
    if _is_pair(value):
        return tuple(value)
    if np.iterable(value):
        raise ValueError(f"{name} must be one number, or one for x and one for y; got {value!r}")
    return value, value
