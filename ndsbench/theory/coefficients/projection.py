"""A linear method's outputs in an orthonormal basis of L2, when they are not polynomials.

An interpolant misrepresents a piecewise output, and a Chebyshev series of one with jumps misses a share 1/K of its
square. So each output is split into its projection on T_0 … T_(K-1) and a remainder that is orthogonal to those:

    C_mk = ∫ T_m Λ_k dθ,        RᵀR = G - CᵀC,  with the Gram matrix  G_jk = ∫ Λ_j Λ_k dθ

The columns of R are the remainders in an orthonormal basis of their own span, so nothing is lost however small K is.
"""

import math
from typing import NamedTuple

import numpy as np

from ...common.types import Array
from ...series.bases import orthonormal_scale, scale_rows
from ...series.clenshaw import basis_rows
from ..norms import class_weights, conjugate, norm
from .gains import tail
from .operators import differentiated
from .panels import NODES, Panels, fitted_panels, largest, roughness
from .response import Columns, Response, first_panels
from .setting import Setting

_TERMS_PER_PANEL = 2  # at most; a panel then holds one wave of T_K, which the rule integrates to 1e-10
_MOST_TERMS = 4096  # to which a projection is lengthened; the cost grows like its square
_BLOCK_ENTRIES = 1 << 20  # basis values in one pass
_NEGLIGIBLE = 1e-12  # an eigenvalue of RᵀR, for columns of norm 1


class Projection(NamedTuple):
    """Outputs and defects as coefficients and remainders, one k a column."""

    series: Columns
    remainder: Array  # of the outputs; that of the defects is its negative

    # What these can change in the square of any error of the method.
    quadrature_error: float  # an estimate
    tail_product: float  # twice the inner product of the remainders with the tail beyond K, by Cauchy–Schwarz

    @property
    def terms(self) -> int:
        """K, the number of polynomials that the outputs are projected on."""
        return len(self.series.output)


def project(response: Response, setting: Setting, terms: int) -> Projection:
    """The response's projection on this many polynomials, which must be more than n."""
    given = response.n + 1
    tail_size = tail(setting, given) / math.sqrt(math.pi)  # as a root mean square
    count = max(first_panels(response.n), terms // _TERMS_PER_PANEL)
    panels = fitted_panels(response.typical_errors(setting), count, tail_size)

    # Output and defect differ by a polynomial. Integrating the smaller of the two avoids cancellation.
    columns_at = response.at_points()
    coarse = columns_at(np.cos(np.linspace(0, np.pi, 2 * given + 1)))
    by_defect = norm(coarse.defect.T, 2) < norm(coarse.output.T, 2)

    moments = np.zeros((terms, given))
    gram = np.zeros((given, given))
    quadrature_error = 0.0
    step = max(_BLOCK_ENTRIES // (NODES * terms), 1)
    for start in range(0, panels.left.size, step):
        block = panels.where(slice(start, start + step))
        points = block.points
        columns = columns_at(points)
        values = np.where(by_defect[:, None], -columns.defect, columns.output)
        weighted = (values * block.weights).T
        moments += basis_rows(points, terms) @ weighted
        gram += values @ weighted
        quadrature_error += _quadrature_error(block, columns, roughness(values), tail_size, setting)

    coefficients = scale_rows(moments, orthonormal_scale("chebyshev", terms))
    exact = differentiated(np.eye(terms, given), setting.order)
    series = Columns(output=coefficients + exact * by_defect, defect=exact * ~by_defect - coefficients)
    remainder = _remainder(gram, coefficients)
    sizes = norm(remainder, 2)
    tail_product = 2 * tail(setting, terms) * float(_largest_effect(Columns(sizes, sizes), setting))
    return Projection(series, remainder, quadrature_error, tail_product)


def terms_enough(projection: Projection, setting: Setting, allowed: float, most: int) -> int:
    """The K at which `tail_product` should be within `allowed`. At worst the remainders fall like 1/√K."""
    most = min(most, _MOST_TERMS)
    terms = projection.terms
    product = projection.tail_product
    while product > allowed and terms < most:
        longer = min(2 * terms, most)
        product *= tail(setting, longer) / tail(setting, terms) * math.sqrt(terms / longer)
        terms = longer
    return terms


def _largest_effect(columns: Columns, setting: Setting) -> Array:
    """‖w_k defect_k‖_s′ + δ ‖output_k‖_p′, with one k a row: the most that class and noise make of these sizes."""
    weighted = scale_rows(columns.defect, class_weights(setting.mu, len(columns.defect)))
    return norm(weighted, conjugate(setting.s)) + setting.delta * norm(columns.output, conjugate(setting.p))


def _quadrature_error(panels: Panels, columns: Columns, rough: Array, tail_size: float, setting: Setting) -> float:
    """An estimate of the quadrature's error: Σ 2hFε as in `panels`, with the largest F and ε that can occur."""
    sizes = largest(_largest_effect(columns, setting)) + tail_size
    return float(2 * (panels.widths * sizes) @ _largest_effect(Columns(rough, rough), setting))


def _remainder(gram: Array, coefficients: Array) -> Array:
    """The factor R with RᵀR = G - CᵀC, whose columns are the outputs' remainders.

    The columns are scaled to norm 1 first, since the weights will magnify some by many orders.
    """
    norms = np.sqrt(gram.diagonal())
    norms[norms == 0] = 1.0
    scaled = (gram - coefficients.T @ coefficients) / norms / norms[:, None]
    values, vectors = np.linalg.eigh(scaled)
    kept = values > _NEGLIGIBLE
    return scale_rows(vectors[:, kept].T, np.sqrt(values[kept])) * norms
