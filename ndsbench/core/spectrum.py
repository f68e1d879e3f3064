"""What series methods share: the coefficients of either kind of data, and the path of a truncation."""

import warnings

import numpy as np

from ..series import least_squares
from ..series.jit import Array
from ..series.quadrature import chebyshev_direction, interpolate
from .coefficients import Coefficients
from .errors import DataWarning, Declined
from .path import Data, Path, first_exact
from .samples import Samples

MOST_FITTED = 512  # the highest degree that a rule tries by least squares
_CALM = 2.0  # noise growth a coefficient that is harmless; it is √2 at Chebyshev points
_HOPELESS = 1e13  # a condition number that leaves under three digits


def full_series(data: Data) -> Array | None:
    """All the standard Chebyshev coefficients: given, or by Clenshaw–Curtis quadrature. None at other points."""
    if isinstance(data, Coefficients):
        return data.standard()
    if direction := chebyshev_direction(data.x, data.domain):
        return interpolate(data.y[::direction])
    # Shuffled Chebyshev points crowd the ends, which spares other samples the sort.
    if np.count_nonzero(np.abs(data.x[:4096]) > 0.5**0.5) > 0.4 * min(data.x.size, 4096):
        ranks = np.argsort(data.x)
        if chebyshev_direction(data.x[ranks], data.domain):
            return interpolate(data.y[ranks])
    return None


def check_degree(data: Data, degree: int) -> None:
    """Decline a degree that the data cannot determine."""
    most = data.degree if isinstance(data, Coefficients) else data.distinct(degree + 1) - 1
    if degree > most:
        given = "coefficients" if isinstance(data, Coefficients) else "distinct points"
        raise Declined(f"degree {degree} is beyond the data: {most + 1} {given} allow degree {most} at most")


def check_conditioning(condition: float, degree: int, points: int) -> None:
    """Warn of an ill-conditioned polynomial fit, and decline a hopeless one."""
    if not condition <= least_squares.WELL_CONDITIONED:
        message = (
            f"a fit of degree {degree} to these {points} points is ill-conditioned (condition number "
            f"{condition:.0e}), and noise grows by as much; lower the degree, or sample at Chebyshev points"
        )
        if not condition <= _HOPELESS:
            raise Declined(message)
        warnings.warn(message, DataWarning, stacklevel=3)


def fit_series(data: Samples, degree: int, ridge: Array | None = None) -> Array:
    """The least-squares polynomial, checked for its conditioning."""
    c, condition = least_squares.fit(data.x, data.y, degree, ridge)
    check_conditioning(condition, degree, data.t.size)
    return c


def stable_fit(data: Samples, most: int = MOST_FITTED) -> least_squares.Reduced:
    """The nested least-squares fits up to the highest well-conditioned degree."""
    return least_squares.reduce_stable_fit(data.x, data.y, data.distinct(most + 1) - 1)


def orthonormal_spectrum(data: Data, c: Array, basis: str = "chebyshev") -> Array:
    """The full series `c` in an orthonormal basis, scaled so that its noise is that of one datum."""
    if isinstance(data, Coefficients):
        return data.convert("orthonormal", basis).array
    return Coefficients(c, "standard").convert("orthonormal", basis).array * np.sqrt((len(c) - 1) / np.pi)


def highest_degree(data: Data) -> int:
    """The highest degree that is well determined by the data."""
    if isinstance(data, Coefficients):
        return data.degree
    single = data.like(np.zeros(data.t.size))
    return (len(stable_fit(single).factor) if full_series(single) is None else data.t.size) - 1


def truncation_degrees(data: Data, order: int) -> list[int]:
    """Every degree up to 48, then steps of 4%, up to the highest that is well determined."""
    top = highest_degree(data)
    ladder = 48 * 1.04 ** np.arange(np.log(max(top, 48) / 48) / np.log(1.04))
    return sorted({*range(min(max(order - 1, 0), top), min(top, 48)), *ladder.astype(int).tolist(), top})


def _nested_path(data: Data, spectrum: Array, beyond: Array | float) -> Path:
    residuals = beyond + np.r_[np.cumsum(spectrum[:0:-1] ** 2)[::-1], 0.0]
    return Path(range(spectrum.size), residuals, np.arange(1.0, spectrum.size + 1), len(data.array))


def truncation_path(data: Data, basis: str = "chebyshev", most: int = MOST_FITTED) -> Path:
    """The residual at every degree, from one transform or one fit.

    A fit's error between the samples is about its residual times its noise growth. The path ends where that
    product is least, since higher degrees fit better only by swinging at the ends.
    """
    if (c := full_series(data)) is not None:
        return _nested_path(data, orthonormal_spectrum(data, c, basis), 0.0)
    assert isinstance(data, Samples)
    factor, spectrum, beyond = stable_fit(data, most)
    path = _nested_path(data, spectrum, beyond)
    growth = least_squares.noise_growth(factor) / np.sqrt(path.freedom)
    error = growth**2 * path.residuals / np.maximum(path.size - path.freedom, 1)
    end = max(int(error.argmin()) + 1, int(np.count_nonzero(growth <= _CALM)))
    return Path(range(end), path.residuals[:end], path.freedom[:end], path.size)


def clean_degree(data: Data, most: int) -> int | None:
    """The lowest degree up to `most` that matches one series of size 1 to round-off, with data to spare."""
    basis = data.basis if isinstance(data, Coefficients) else "chebyshev"
    degree = first_exact(truncation_path(data, basis, min(most, MOST_FITTED)), data)
    return degree if degree is not None and degree <= most else None
