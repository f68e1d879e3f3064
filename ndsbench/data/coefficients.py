"""Data given as the coefficients of a series."""

from typing import Any, final

import numpy as np
from numpy.polynomial import Chebyshev, Legendre

from ..common.types import Array
from ..series.bases import chebyshev_to_legendre, legendre_to_chebyshev, orthonormal_scale, scale_rows
from ..series.evaluate import UNIT
from ..series.finite import all_finite
from .checks import first_position, interval, one_of, real_array

NORMALIZATIONS = ("orthonormal", "standard")
BASES = ("chebyshev", "legendre")


@final
class Coefficients:
    """Data given as the coefficients c_0 … c_N of a series.

    Parameters
    ----------
    c : array_like, shape (N+1,) or (N+1, series)
        The coefficients. A `numpy.polynomial` series may stand for all four arguments.
    normalization : {"orthonormal", "standard"}
        The paper's, or NumPy's and JPL's. It has no default, because mistaking one for the other is a silent error
        of 25% to 77%.
    basis : {"chebyshev", "legendre"}
        The polynomials.
    domain : (float, float)
        The interval that is mapped onto [-1, 1].

    Attributes
    ----------
    array : ndarray
        The values, under the name that `Samples` shares. Not to be written to.

    Examples
    --------
    >>> Coefficients([0, 1], normalization="standard").convert("orthonormal").values.round(4)
    array([0.    , 1.2533])
    """

    __slots__ = ("array", "basis", "domain", "normalization")

    def __init__(self, c: Any, normalization: str | None = None, basis: str = "chebyshev", domain: Any = UNIT) -> None:
        if type(c) is not np.ndarray and hasattr(c, "mapparms"):
            c, normalization, basis, domain = _from_numpy(c, normalization, domain)
        if normalization not in NORMALIZATIONS:
            if normalization is None:
                raise TypeError('normalization is required: "orthonormal" (the paper) or "standard" (NumPy, JPL)')
            one_of("normalization", normalization, NORMALIZATIONS)
        array = real_array("the coefficients c", c)
        if not (0 < array.ndim < 3 and array.size):
            raise ValueError(
                f"the coefficients c must have shape (N+1,) or (N+1, series) and not be empty; got {array.shape}"
            )
        if not all_finite(array):
            raise ValueError(
                f"the coefficients must be finite, but c{first_position(~np.isfinite(array))} is NaN or infinite"
            )
        self.array = array  # the kernels' own copy; `values` is the read-only view of it
        self.normalization: str = normalization
        self.basis = basis if basis in BASES else one_of("basis", basis, BASES)
        self.domain = domain if domain is UNIT else interval(domain)

    @property
    def values(self) -> Array:
        """The coefficients, read-only."""
        view = self.array.view()
        view.flags.writeable = False
        return view

    @property
    def degree(self) -> int:
        """N, the index of the last coefficient."""
        return len(self.array) - 1

    def convert(self, normalization: str, basis: str = "chebyshev") -> Coefficients:
        """The same function in another normalization or basis.

        Parameters
        ----------
        normalization : {"orthonormal", "standard"}
        basis : {"chebyshev", "legendre"}

        Returns
        -------
        Coefficients

        Examples
        --------
        >>> Coefficients([0, 0, 4], "standard", "legendre").convert("standard").values.round(9)
        array([1., 0., 3.])
        """
        one_of("normalization", normalization, NORMALIZATIONS)
        if (normalization, one_of("basis", basis, BASES)) == (self.normalization, self.basis):
            return self
        c = self.standard(basis)
        if normalization == "orthonormal":
            c = scale_rows(c, 1 / orthonormal_scale(basis, len(c)))
        return Coefficients(c, normalization, basis, self.domain)

    def standard(self, basis: str = "chebyshev") -> Array:
        """Standard coefficients in `basis`, as the kernels take them. Not to be written to."""
        c = self.array
        if self.normalization == "orthonormal":
            c = scale_rows(c, orthonormal_scale(self.basis, len(c)))
        if basis == self.basis:
            return c
        return legendre_to_chebyshev(c) if basis == "chebyshev" else chebyshev_to_legendre(c)

    def like(self, values: Array) -> Coefficients:
        """Other coefficients with the same normalization, basis and domain."""
        return Coefficients(values, self.normalization, self.basis, self.domain)

    def __repr__(self) -> str:
        return f"Coefficients(shape={self.array.shape}, {self.normalization} {self.basis}, domain={self.domain})"


def _from_numpy(series: Any, normalization: str | None, domain: Any) -> tuple[Array, str, str, Any]:
    if normalization not in (None, "standard"):
        raise ValueError(f'a numpy.polynomial series is "standard"; leave out normalization={normalization!r}')
    if domain is not UNIT and interval(domain) != tuple(series.domain):
        raise ValueError(f"the series has its own domain, {series.domain}; leave out domain={domain!r}")
    kind = Legendre if isinstance(series, Legendre) else Chebyshev
    span = np.sort(series.domain)
    if not (isinstance(series, kind) and tuple(series.window) == UNIT and series.domain[0] == span[0]):
        series = series.convert(domain=span, kind=kind, window=UNIT)
    return series.coef, "standard", kind.__name__.lower(), span
