"""What the text of Examples 1 to 3 says about its functions and its quadrature formula."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import zeta

from ..common.types import Array
from ..problems.catalog import FIXED
from ..report.table import number
from ..theory.norms import class_norm
from .claim import Check, Claim
from .experiments import clenshaw_curtis
from .formulas import SLIP_EXPLANATION
from .printed import EXPERIMENTS

_ABOUT_ONE = 0.2  # how far from 1 a norm may be that the paper calls ≈ 1
_FIRST_TERMS = 100  # beyond these, rounding errors weighted by k^μ would swamp the coefficients
_SECOND_TERMS = (50, 10_000)
_THIRD_TERMS = 14  # likewise; the function is entire, so the rest adds nothing
_QUADRATURE = EXPERIMENTS[-1]


def claims() -> Iterator[Claim]:
    """The claims of Examples 1 to 3: the norms of their functions, and the accuracy of the quadrature formula."""
    first = first_norm(5.4)
    check = Check(f"Its norm is {first:.2f}.", abs(first - 1) <= _ABOUT_ONE)
    yield Claim("Example 1", "f_1 = (1 − t²)^(5/2)/497 has norm about 1 for μ = 5.4 and s = 2.", [check])

    short, long = (class_norm(FIXED["paper-2"].coefficients(terms), 2, 2) for terms in _SECOND_TERMS)
    summary = (
        f"The norm is infinite: {short:.2f} from {_SECOND_TERMS[0]} terms, and {long:.1f} from {_SECOND_TERMS[1]:,}. "
        "The coefficients fall like k^−2, so it is finite only for μ < 3/2."
    )
    yield Claim(
        "Example 2",
        "f_2 = |t|/7 has norm about 1 for μ = 2 and s = 2.",
        [Check(summary, abs(long - 1) <= _ABOUT_ONE)],
        "the function |t|/7 is not in the class that it is said to be in",
    )

    third = class_norm(FIXED["paper-3"].coefficients(_THIRD_TERMS), 6.5, 2)
    check = Check(f"Its norm is {third:.2f}, so it is in that class.", third <= 1)
    yield Claim("Example 3", "f_3 = t sin(πt/2)/1580 is treated with μ = 6.5 and s = 2.", [check])
    yield Claim("Example 3", "The printed n makes the quadrature error at most δ in ℓ_2.", [_quadrature_error()])
    statement = "The Clenshaw–Curtis formula gives the coefficients up to N, where Table 4 takes N ≥ n."
    yield Claim("Example 3", statement, [_quadrature_formula()], SLIP_EXPLANATION)


def first_norm(mu: float) -> float:
    """The norm of the first function for s = 2. Its c_k tend to a multiple of k^−6 for even k, and odd ones vanish.

    Near μ = 11/2 the series converges very slowly, so its tail is summed by the Hurwitz zeta function.
    """
    c = FIXED["paper-1"].coefficients(_FIRST_TERMS)
    # ∫ sin⁵θ cos kθ dθ = −240 / ((k² − 1)(k² − 9)(k² − 25)) over [0, π].
    limit = math.sqrt(2 / math.pi) * 240 / 497
    power = 2 * (6 - mu)
    beyond = limit**2 * 2**-power * zeta(power, _FIRST_TERMS / 2 + 1)
    return math.sqrt(class_norm(c, mu, 2) ** 2 + beyond)


def _quadrature_error() -> Check:
    problem = FIXED[_QUADRATURE.problem]
    sizes = []
    within = []
    for column in _QUADRATURE.columns:
        assert column.n is not None
        error = clenshaw_curtis(problem, column.n, column.degree) - problem.coefficients(column.degree)
        sizes.append(float(np.linalg.norm(error)))
        within.append(sizes[-1] <= column.delta)
    return Check(f"Up to the printed N it is {', '.join(map(number, sizes))}.", all(within))


def _quadrature_formula() -> Check:
    """Check the quadrature formula, by applying the rule of Table 4's first column to T_n and to T_(n−1)."""
    column = _QUADRATURE.columns[0]
    n = column.n
    assert n is not None

    def applied_to(k: int) -> Array:
        return clenshaw_curtis(lambda t: math.sqrt(2 / math.pi) * np.cos(k * np.arccos(t)), n, column.degree)

    doubled = applied_to(n)[n]
    aliased = applied_to(n - 1)[n + 1]
    summary = (
        f"It is sound for k < n only. At n = {n} it gives ⟨T_{n}, T_{n}⟩ = {doubled:.3g} for 1, and "
        f"⟨T_{n - 1}, T_{n + 1}⟩ = {aliased:.3g} for 0: it doubles the coefficient k = n, and aliases beyond."
    )
    return Check(summary, bool(np.allclose([doubled, aliased], [1, 0])))
