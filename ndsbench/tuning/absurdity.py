"""Whether a result is absurd beside plain differences of the samples.

With f the true derivative, a result g is worse than zero when ‖g - f‖ > ‖f‖. Plain differences D stand in for f.

- In the maximum norm, g strays from the differences near it by more than the largest of them.
- In the L2 norm, ⟨g, f⟩ < ‖g‖²/2. Differences estimate that product well, even where each of them is mostly noise.
- A g that is far too small is of no more use than zero, and shows beside differences at longer lags.

A few hundred samples are looked at first. Only a result that looks absurd there is compared with more, and then with
all, since a sound one may have features that fall between the few.
"""

import math
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..common.errors import DataWarning
from ..common.types import Array
from ..data.approximation import Approximation, SeriesApproximation, from_series
from ..data.samples import Samples
from ..series.differences import cells, inner_products, largest_excursion, squared_norm_at_least
from .noise_level import untrimmed_noise
from .spectrum import Spectrum

RINGING = "ringing"
OVERSMOOTHING = "oversmoothing"
MOST_SERIES = 16  # that one linear fit is checked for; more are probes, or a job that wants speed
_GLANCES = (256, 8192)  # samples
_RUNS, _RUN = 16, 256  # runs of neighbouring samples, and their length
_RUNS_FROM = 2**15  # samples
_HIGHEST_ORDER = 4
_LONG_INTERPOLANT = 64  # terms from which only points like Chebyshev's give one without a warning of its own
_NEGLIGIBLE = 1e-9  # of the data's size: round-off in a fit can reach this
_MOST_CLEAN_DEGREE = 64
_SAME_POLYNOMIAL = 1e-3

# All empirical.
_SPARE_SAMPLES = 6  # beyond the order
_STANDARD_ERRORS = 3
_DAMPING = 2.0  # the most that each order of differencing, which is a mean over a cell, damps a sound derivative
_LEAST_SWING = 0.175  # of the data's standard deviation
_LEAST_AGREEMENT = 0.5  # a correlation,
_BEYOND_CHANCE = 4.5  # which must also be this many times 1/√n
_TOO_SMALL = 0.35  # ‖g‖/‖f‖ at which a projection of f errs by 94% of it

_CURE = "regularise it differently, or use another method"


class _View(NamedTuple):
    """Samples at distinct ascending points, and a result between them, for data of unit spread on a unit domain."""

    t: Array
    y: Array
    g: Array
    weights: Array
    gaps: Array
    points: Array  # of g, in the data's own units
    unit: float  # of g
    negligible: float


def absurdity(result: Approximation, data: Samples, order: int, faults: Collection[str]) -> str | None:
    """Which of these faults the result has, as a warning's text; None if it has none."""
    size = data.t.size
    series = data.y.size // size
    if not faults or order > _HIGHEST_ORDER or series > MOST_SERIES:
        return None
    if isinstance(result, SeriesApproximation) and len(result.coefficients) + order >= max(size, _LONG_INTERPOLANT):
        return None
    for column in range(series):
        for rows in _looks(size):
            view = _view(result, data, order, column, rows)
            if view is None or (seen := _fault(view, order, faults)) is None:
                break
        else:
            if view and not _is_exact(view, data, order, column):
                subject = f"the derivative of order {order}" if order else "the fit"
                return f"{subject}{f' of series {column}' * (series > 1)} {seen}"
    return None


@lru_cache(maxsize=16)
def _spread_rows(size: int, count: int) -> np.ndarray:
    """Pairs of neighbours, crowded towards the ends, where fits blow up."""
    firsts = 2 * np.unique(np.round((size // 2 - 1) * np.sin(np.linspace(0, np.pi / 2, count // 2)) ** 2).astype(int))
    firsts[firsts.size // 2 :] += size % 2
    return np.column_stack([firsts, firsts + 1]).ravel()


def _looks(size: int) -> Iterator[np.ndarray | slice]:
    """Ever larger sets of rows to check. Unbroken runs clear a result that follows very fine detail."""
    first, second = _GLANCES
    if size > 2 * first:
        yield _spread_rows(size, first)
    if size > _RUNS_FROM:
        yield (np.linspace(0, size - _RUN, _RUNS).astype(int)[:, None] + np.arange(_RUN)).ravel()
    if size > 2 * second:
        yield _spread_rows(size, second)
    yield slice(None)


def _view(result: Approximation, data: Samples, order: int, column: int, rows: np.ndarray | slice) -> _View | None:
    """The samples and the result at these rows, without listed outliers and breaks; None if too few remain."""
    t, y = _ascending(data, column, rows, _listed(result, "outliers", data, column))
    if t.size < order + _SPARE_SAMPLES:
        return None
    points, weights, gaps = cells(t)
    if (breaks := _listed(result, "breaks", data, column)) is not None:
        for side in ("left", "right"):  # one that lies on a sample may belong to either cell
            weights[np.clip(t.searchsorted(breaks, side) - 1, 0, weights.size - 1)] = 0
    try:
        values = np.asarray(result._values(points)).reshape(points.size, data.y.size // data.t.size)[:, column]
    except DataWarning:  # raised by the user's filter
        raise
    except Exception:  # the user's own call will raise it, where it makes sense
        return None
    if getattr(result.method, "_only_at_samples", False):
        values = np.interp(points, t, values[: 2 * t.size : 2])
    size = float(np.abs(y).max()) or 1.0
    y = y / size
    level = y.sum() / y.size
    y -= level
    spread = max(math.sqrt(y @ y / y.size), _NEGLIGIBLE)
    length = t[-1] - t[0]
    with np.errstate(all="ignore"):
        unit = size * spread / length**order
        g = (values if order else values - size * level) / unit
    if not 0 < unit < np.inf:
        return None
    return _View((t - t[0]) / length, y / spread, g, weights, gaps, points, unit, _NEGLIGIBLE / spread)


def _ascending(data: Samples, column: int, rows: np.ndarray | slice, outliers: Array | None) -> tuple[Array, Array]:
    """These rows at distinct ascending points, as `Samples.merged` would give them."""
    t = data.t[rows]
    y = data.y[rows] if data.y.ndim == 1 else data.y[rows, column]
    if outliers is not None:
        indices = np.arange(data.t.size) if data.present is None else np.flatnonzero(data.present)
        kept = ~np.isin(indices[rows], outliers)
        t = t[kept]
        y = y[kept]
    if data.least_step:
        return t, y
    ranks = t.argsort(kind="stable")
    t = t[ranks]
    y = y[ranks]
    if (t[1:] > t[:-1]).all():
        return t, y
    t, places, counts = np.unique(t, return_inverse=True, return_counts=True)
    return t, np.bincount(places, y) / counts


def _listed(result: Approximation, name: str, data: Samples, column: int) -> Array | None:
    """A list of numbers in `params`, unless it is empty. A plug-in may mean something else by the name."""
    listed = result.params.get(name, ())
    try:
        return np.asarray(listed if data.y.ndim == 1 else listed[column], dtype=float) if len(listed) else None
    except TypeError, ValueError, LookupError:
        return None


def _fault(view: _View, order: int, faults: Collection[str]) -> str | None:
    square, mean_square, product, _ = inner_products(view.t, view.y, view.g, view.weights, order)
    if not square < np.inf:
        return f"is NaN or overflows within the data; {_CURE}"
    disagrees = product < max(mean_square, square) / 2
    if (RINGING in faults or (disagrees and _is_reversed(view, order))) and (seen := _ringing(view, order, disagrees)):
        return seen
    return _oversmoothing(view, order, square) if OVERSMOOTHING in faults else None


def _is_reversed(view: _View, order: int) -> bool:
    """Whether g runs against the data, as where a filter that oversmooths passes a wave in a negative side lobe.

    Each two orders flip the sign of a wave. So g is compared with the mean or the rise of each pair of neighbours.
    """
    first, second = view.y[:-1:2], view.y[1::2]
    data = second - first if order % 2 else second + first
    g = (-1) ** (order // 2) * view.g[1 : 4 * data.size : 4]
    return bool(g @ data < -_STANDARD_ERRORS * math.sqrt((g @ g) * (data @ data) / data.size))


def _plain(order: int) -> str:
    return "plain differences of the data" if order else "the data"


def _ringing(view: _View, order: int, disagrees: bool) -> str | None:
    damping = _DAMPING ** max(order, 1)
    round_off = view.negligible * view.t.size**order
    nothing = "zero" if order else "their mean"
    stray, place, peak = largest_excursion(view.t, view.y, view.g, view.weights, view.gaps, order)
    if stray > max((damping - 1) * peak, round_off):
        if _is_in_a_gap(view, place):
            cure = "that is inside a gap in the data: leave it out there, fit the parts apart, or use another method"
        else:
            cure = f"it blows up or rings there: {_CURE}"
        return (
            f"strays {stray * view.unit:.3g} or more from {_plain(order)} near t = {view.points[place]:.12g}, though "
            f"all are within {peak * view.unit:.3g} of {nothing}; {cure}"
        )
    if disagrees and _worse_in_l2(view, order, damping, round_off):
        return f"agrees less with {_plain(order)} than {nothing} does; it rings, or has the wrong size or sign: {_CURE}"
    return None


def _is_in_a_gap(view: _View, place: int) -> bool:
    """Whether a point of `cells` is in a gap: odd ones are midpoints, and those past the samples' are in gaps."""
    return place > 2 * view.gaps.size or bool(place % 2 and view.gaps[place // 2])


def _oversmoothing(view: _View, order: int, square: float) -> str | None:
    agreement = max(_LEAST_AGREEMENT, _BEYOND_CHANCE / view.t.size**0.5)
    shown = squared_norm_at_least(view.t, view.y, view.weights, order, max(_LEAST_SWING, view.negligible), agreement)
    if square < _TOO_SMALL**2 * shown:
        return (
            f"has an RMS{'' if order else ' swing'} of {square**0.5 * view.unit:.3g}, where {_plain(order)} show "
            f"{shown**0.5 * view.unit:.3g} or more; it is smoothed away: regularise less, or use another method"
        )
    return None


def _worse_in_l2(view: _View, order: int, damping: float, round_off: float) -> bool:
    """Whether ⟨g, f⟩ < ‖g‖²/2 beyond chance, outside the gaps."""
    square, mean_square, product, pulls = inner_products(view.t, view.y, view.g, view.weights * ~view.gaps, order)
    shortfall = max(mean_square, square / damping) / 2 - product
    # Summation by parts turns the product Σ pulls_i D_i into a weighted sum of the samples.
    for level in range(order, 0, -1):
        pulls = -np.diff(np.r_[0.0, level * pulls / (view.t[level:] - view.t[:-level]), 0.0])
    standard_error = untrimmed_noise(view.t, view.y, order + 2) * np.linalg.norm(pulls)
    return bool(shortfall > max(_STANDARD_ERRORS * standard_error, round_off**2))


def _is_exact(view: _View, data: Samples, order: int, column: int) -> bool:
    """Whether the data are a clean polynomial, whose derivative may rightly swing far beyond its differences."""
    if data.t.size > _GLANCES[0]:
        return False
    y = data.y.reshape(data.t.size, -1)[:, column]
    size = float(np.abs(y).max()) or 1.0
    spectrum = Spectrum(data.like(y / size))
    degree = spectrum.clean_degree(_MOST_CLEAN_DEGREE)
    if degree is None:
        return False
    exact = size * from_series(spectrum.truncated(degree), order, data.domain)(view.points) / view.unit
    error = view.g - exact
    return bool(np.abs(error if order else error - error.mean()).max() <= _SAME_POLYNOMIAL * np.abs(exact).max())
