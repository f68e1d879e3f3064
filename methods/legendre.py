"""Legendre truncation."""

from typing import final

from .chebyshev import Truncation


@final
class Legendre(Truncation):
    """Keep the Legendre coefficients up to `degree`, and differentiate that polynomial.

    Parameters
    ----------
    degree : int, optional
        The last term that is kept. On samples that are not at Chebyshev points, the degree of a least-squares fit.
    """

    basis = "legendre"
