"""Legendre truncation."""

from typing import final

from ndsbench.series.bases import chebyshev_to_legendre, legendre_to_chebyshev
from ndsbench.series.jit import Array

from ._truncation import Truncation


@final
class Legendre(Truncation):
    """Keep the Legendre coefficients up to `degree`, and differentiate that polynomial."""

    basis = "legendre"

    def truncate(self, c: Array, terms: int) -> Array:
        return legendre_to_chebyshev(chebyshev_to_legendre(c, terms))
