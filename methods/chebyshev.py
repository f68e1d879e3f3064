"""Chebyshev truncation (Semenova and Solodky, arXiv:2405.20020)."""

from typing import final

from ndsbench.series.jit import Array

from ._truncation import Truncation


@final
class Chebyshev(Truncation):
    """Keep the Chebyshev coefficients up to `degree`, and differentiate that polynomial."""

    basis = "chebyshev"

    def truncate(self, c: Array, terms: int) -> Array:
        return c[:terms]
