"""The formulas for derivatives on which the proofs rest, and Remark 1.1 on what the class means."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev
from scipy.linalg import eigvalsh

from ..common.types import Array
from ..data.coefficients import Coefficients
from ..report.table import Table, number
from ..theory.coefficients.operators import differentiated
from .claim import Check, Claim
from .classes import ORDERS
from .slopes import TOLERANCE, log_slopes

SLIP_EXPLANATION = "there are small slips, such as a missing factor of 1/2, which change no order"
_DEGREES = (16, 64, 256)
_ROUNDING = 1e-9


def c_star(order: int) -> float:
    """The least c* with B_k^r ≤ c* k^(2r − 2). The paper gives it no value.

    To leading order the sum B_k^r, for the term T_l, is ((k² − l²)/4)^(r−1) / (r − 1)!.
    """
    return 1 / (4 ** (order - 1) * math.factorial(order - 1))


def claims() -> Iterator[Claim]:
    """The claims of Remark 1.1, and of formulas (10), (12) and (15)."""
    statement = "For μ = r and s = 2, the space is the weighted Sobolev space of order r."
    yield Claim("Remark 1.1", statement, [_equivalent_norms()])

    (slope,) = chebyshev.chebder([0, 1])
    summary = f"For k = 1 it gives 2, and the derivative of t is {slope:g}. The term l = 0 must be halved."
    statement = "In the standard basis, T_k′ = 2k Σ T_l over the l < k with k + l odd."
    yield Claim("Formula (10)", statement, [Check(summary, math.isclose(slope, 2))], SLIP_EXPLANATION)

    weight = differentiated(np.array([0.0, 1.0]), 1)[0] / 2
    summary = f"T_1′ = 2 ξ_0 T_0 gives ξ_0 = {weight:.4f}, which is 1/√2."
    statement = "In the orthonormal basis, the derivative formula has ξ_0 = √2."
    yield Claim("Formula (12)", statement, [Check(summary, math.isclose(weight, math.sqrt(2)))], SLIP_EXPLANATION)

    statement = "The inner sum B_k^r equals c* k^(2r − 2), with c* independent of k."
    yield Claim("Formula (15)", statement, [_inner_sums()], SLIP_EXPLANATION)


def inner_sum_ratios(order: int, degree: int) -> Array:
    """B_k^r / k^(2r − 2) for every term with l ≥ 1 and k ≤ `degree`. T_k^(r) holds T_l with the factor 2^r k B_k^r."""
    factors = differentiated(np.eye(degree + 1), order)[1:, 1:]
    k = np.arange(1.0, degree + 1)
    ratios = factors / (2**order * k ** (2 * order - 1))
    return ratios[factors != 0]


def _inner_sums() -> Check:
    rows = []
    constant = []
    for order in ORDERS:
        ratios = inner_sum_ratios(order, _DEGREES[-1])
        constant.append(np.ptp(ratios) <= _ROUNDING)
        rows.append([str(order), *map(number, (ratios.min(), ratios.max(), c_star(order)))])
    second = inner_sum_ratios(2, _DEGREES[-1])
    summary = (
        f"For r = 2, B_k^r / k² ranges from {number(second.min())} to {number(second.max())}. "
        "The formula is an equality for r = 1 only. Beyond, it is an upper bound, which is all that the lemmas need."
    )
    header = ["r", "least", "largest", "1/(4^(r−1) (r − 1)!)"]
    table = Table("inner-sums", f"B_k^r / k^(2r − 2), over all terms up to k = {_DEGREES[-1]}", header, rows, labels=0)
    return Check(summary, all(constant), [table])


def norm_ratios(order: int, degree: int) -> tuple[float, float]:
    """The least and largest ratio of the Sobolev norm to the class norm, over the polynomials of this degree.

    The squared Sobolev norm is Σ_{j ≤ r} ∫ (1 − t²)^(j − 1/2) |f^(j)|² dt. Gauss–Chebyshev quadrature gives its Gram
    matrix exactly, and the ratios are the square roots of the extreme eigenvalues.
    """
    t, weights = chebyshev.chebgauss(degree + 1)
    k = np.maximum(np.arange(degree + 1.0), 1)
    unit_vectors = Coefficients(np.diag(k**-order), "orthonormal").convert("standard").values
    gram = np.zeros((degree + 1, degree + 1))
    for j in range(order + 1):
        values = chebyshev.chebvander(t, degree - j) @ chebyshev.chebder(unit_vectors, j)
        gram += (values.T * weights * (1 - t**2) ** j) @ values
    extremes = np.sqrt(eigvalsh(gram))
    return float(extremes.min()), float(extremes.max())


def _equivalent_norms() -> Check:
    """Check that the Sobolev and the class norm are equivalent: their extreme ratios must not drift with the degree."""
    rows = []
    drifts = []
    every = []
    for order in ORDERS:
        ratios = [norm_ratios(order, degree) for degree in _DEGREES]
        drifts += log_slopes(_DEGREES, ratios)
        every += ratios
        rows.append([str(order), *(f"{least:.3f} to {largest:.3f}" for least, largest in ratios)])
    header = ["r", *(f"degree {degree}" for degree in _DEGREES)]
    table = Table("sobolev", "The Sobolev norm over the class norm, on all polynomials", header, rows, labels=0)
    summary = (
        f"The ratio of the two norms stays between {np.min(every):.2f} and {np.max(every):.2f} for r ≤ {ORDERS[-1]}, "
        f"on all polynomials up to degree {_DEGREES[-1]}."
    )
    return Check(summary, bool(np.abs(drifts).max() <= TOLERANCE), [table])
