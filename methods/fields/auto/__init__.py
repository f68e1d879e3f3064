"""The default for fields: a mixture of Gaussian processes on overlapping patches of every size.

One process for the whole field must be as flexible everywhere as its sharpest feature needs. Here each patch picks its
own prior by its evidence: smooth, with a length for each axis; drawn out along a front; or rough. Patches are halved
for as long as that helps, so the cost follows the number of points, and the detail in them.

Read `priors.py`, `evidence.py` and `equations.py` for one patch, and then `levels.py` for their mixture.
"""

import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any, final

import numpy as np

from ndsbench import DataWarning, Declined, Field, FieldMethod
from ndsbench.toolkit import Array, positive_number

from ...blas import one_thread
from .cover import cell_edges
from .grid import GridTiling
from .levels import Estimate, fit_levels
from .mixture import Mixture
from .neighbours import find_strays
from .noise import correlated_level, noise_level
from .rounding import rounding_noise
from .scattered import PointTiling

_FEWEST_VALUES = 9
_LEAST_NOISE = 1e-6  # over the field's standard deviation: the priors' amplitudes reach no further
_CELLS_PER_SPACING = 4  # for scattered points, along each axis; patches are made of cells
_OVERESTIMATE = 0.8  # residuals below this share of the noise show that the field leaked into its estimate
_MOST_FITS = 5
_MOST_SEARCHES = 3  # for strays


@final
@dataclass(frozen=True, kw_only=True)
class FieldAuto(FieldMethod):
    """Local Gaussian processes, whose size, smoothness and direction are chosen from the data. Nothing to tune.

    Parameters
    ----------
    noise : float, optional
        The standard deviation of the noise, if that is known. It then counts as white.
    outliers : bool
        False if no value is a stray, so that every spike is signal.
    """

    noise: float | None = None
    outliers: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.noise is not None:
            positive_number("noise", self.noise, or_zero=True)
        if not isinstance(self.outliers, bool | np.bool_):
            raise TypeError(f"outliers must be True or False; got {self.outliers!r}")

    @one_thread()
    def fit(self, field: Field) -> Mixture:
        _check_enough(field)
        stairs = rounding_noise(field) if self.noise is None else 0.0
        noise = max(noise_level(field), stairs) if self.noise is None else self.noise
        strays = np.zeros(0, int)
        if self.outliers:
            field, strays = _without_strays(field, noise)
        if self.noise is None:
            noise = max(noise_level(field), stairs) if strays.size else noise
            if noise > stairs:
                _warn_if_correlated(field, noise)

        present = field.values[~field.masked] if field.masked.any() else field.values
        offset = float(present.mean())
        least = _LEAST_NOISE * (float(np.ptp(present)) / 4 or 1.0)
        tile = (
            partial(GridTiling, axes=field.axes) if field.points is None else partial(PointTiling, points=field.points)
        )
        for _ in range(_MOST_FITS):
            unit = max(noise, least)
            values = (field.values - offset) / unit
            levels, estimate = fit_levels(values, _edges(field), field.periods, tile)
            shrinkage = _residual_level(estimate, present.size)
            if self.noise is not None or noise <= max(least, stairs) or shrinkage > _OVERESTIMATE:
                break
            noise = max(noise * shrinkage, stairs)
        params: dict[str, Any] = {
            "noise": noise,
            "outliers": field.positions(strays),
            "degrees_of_freedom": float(estimate.degrees_of_freedom.sum()),
        }
        return Mixture(levels, values, tile, offset, unit, params)


def _check_enough(field: Field) -> None:
    count = field.values.size - np.count_nonzero(field.masked)
    if count < _FEWEST_VALUES:
        raise Declined(f"a field needs {_FEWEST_VALUES} values or more that are not masked (NaN); got {count}")
    if field.points is None and not field.masked.any():
        return
    places = np.argwhere(~field.masked) if field.points is None else field.points[~field.masked]
    places = (places - places.mean(axis=0)) / np.maximum(np.ptp(places, axis=0), np.finfo(float).tiny)
    if np.linalg.matrix_rank(places.T @ places, rtol=1e-10) < field.dimensions:
        shape = "line" if field.dimensions == 2 else "plane"
        raise Declined(f"the values that are not masked lie on one {shape}, so no slope across it can be known")


def _without_strays(field: Field, noise: float) -> tuple[Field, np.ndarray]:
    """Strays that crowd each other show only once the others are gone."""
    found = np.zeros(0, int)
    for _ in range(_MOST_SEARCHES):
        strays, stand_ins = find_strays(field, noise)
        if not strays.size:
            break
        values = field.values.copy()
        values.flat[strays] = stand_ins
        field = field.with_values(values)
        found = np.union1d(found, strays)
    return field, found


def _warn_if_correlated(field: Field, noise: float) -> None:
    if level := correlated_level(field, noise):
        warnings.warn(
            "the noise looks correlated between neighbours. It is kept as fine detail of the field, so the derivatives "
            f"may be rough and their bands too narrow; to smooth it away, state noise={level:.2g}",
            DataWarning,
            stacklevel=6,
        )


def _edges(field: Field) -> list[Array]:
    """Those of the cells along each axis. Scattered points get even ones, which reach a mean spacing beyond them."""
    if field.points is None:
        return [cell_edges(*own) for own in zip(field.axes, field.periods, strict=True)]
    across = np.sqrt(len(field.points))
    edges = []
    for own, period in zip(field.coordinates, field.periods, strict=True):
        margin = 1.001 * np.ptp(own) / across
        low, high = (own.min(), own.min() + period) if period else (own.min() - margin, own.max() + margin)
        edges.append(np.linspace(low, high, max(int(_CELLS_PER_SPACING * across), 16) + 1))
    return edges


def _residual_level(estimate: Estimate, count: int) -> float:
    """The noise that the residuals show, in units of that which the fit assumed."""
    freedom = count - estimate.degrees_of_freedom.sum()
    return float(np.sqrt(estimate.chi_squared.sum() / freedom)) if freedom > 1 else 1.0
