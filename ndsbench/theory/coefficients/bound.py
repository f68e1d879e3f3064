"""The result of a worst-case computation."""

from dataclasses import dataclass, field
from typing import NamedTuple, final

from ...common.types import Array
from ...data.coefficients import Coefficients

MOST_TERMS = 1 << 20  # of a witness

# Relative gaps between the ends of a bound.
RESOLUTION = 1e-6  # the computations resolve no less, so such ends are made equal
EXACT_WITHIN = 1e-4


@final
@dataclass(frozen=True)
class Bound:
    """A worst-case error, as a bracket with a witness. `worst_case` and `optimal_error` return one.

    Parameters
    ----------
    lower : float
        Given the first terms of `function` plus `noise`, the error on that function is at least this.
    upper : float
        No function of the class and no noise give a larger error. It is infinite if nothing is guaranteed.
    exact : bool
        Whether `upper` is the worst case itself, to 0.01%. Then `lower` falls short of it only where μ is so near
        its threshold that the million terms of a witness miss part of the tail.
    function : Coefficients
        The witness's function, which is in the class. Orthonormal.
    noise : Coefficients
        The witness's noise, which is within δ. Orthonormal, with an entry for each coefficient that is given.

    Examples
    --------
    >>> import ndsbench as nds
    >>> method = nds.get_method("chebyshev", degree=13)
    >>> bound = nds.worst_case(method, nds.Setting(order=1, mu=5.4, delta=1e-6), n=16)
    >>> data = nds.Coefficients(bound.function.values[:17] + bound.noise.values, "orthonormal")
    >>> truth = nds.get_method("chebyshev", degree=bound.function.degree).recover(bound.function)
    >>> error = abs(method.recover(data)([-1, 1]) - truth([-1, 1])).max()
    >>> print(f"{error:.4e} {bound.lower:.4e} {bound.upper:.4e}", bound.exact)
    4.1230e-04 4.1230e-04 4.1230e-04 True
    """

    lower: float
    upper: float
    exact: bool
    function: Coefficients = field(repr=False)
    noise: Coefficients = field(repr=False)


class Witness(NamedTuple):
    """A function and a noise, as orthonormal coefficients, and the error that they cause."""

    error: float
    function: Array
    noise: Array


def witnessed(witness: Witness, upper: float, *, attained: bool = False) -> Bound:
    """The bound from a witness's error up to `upper`.

    `attained` says that a function of infinitely many terms reaches `upper`.
    """
    function, noise = Coefficients(witness.function, "orthonormal"), Coefficients(witness.noise, "orthonormal")
    return Bound(*ends_of(witness.error, upper, attained=attained), function, noise)


def ends_of(lower: float, upper: float, *, attained: bool) -> tuple[float, float, bool]:
    """The ends of a bound as they are reported, and whether it is exact."""
    lower, upper = float(lower), float(upper)
    if lower > upper * (1 + EXACT_WITHIN):
        raise ArithmeticError(f"round-off has spoilt this bound: a witness reaches {lower}, above {upper}")
    if upper <= lower * (1 + RESOLUTION):
        upper = lower
    return lower, upper, attained or upper <= lower * (1 + EXACT_WITHIN)
