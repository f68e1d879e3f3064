"""Values on a lattice, as in an 8-bit image: a gentle slope becomes stairs, which are noise and must not be traced.

Rounding to a step q leaves an error of deviation q/√12. Where stairs are wide, neighbours share that error, so it is
worth white noise that is stronger, by about their width in cells.
That factor is empirical. Differences miss it, since they vanish on each stair.
"""

import numpy as np

from ndsbench import Field
from ndsbench.toolkit import Array

_SAMPLE = 20_000  # values that are searched for a lattice
_FEWEST_LEVELS = 5  # fewer are likelier the field's own plateaus
_OFF_LATTICE = 0.01  # of a step, which allows for single precision
_ON_LATTICE = 0.8  # the share of the gaps between levels that must be whole steps
_WIDEST = 3  # times the median width: a wider stair is a plateau of the field
_LINES = 200  # along each axis, in which stairs are measured
_SINGLE_STEPS = 0.4  # of the changes between neighbours, at least, if they are stairs


def rounding_noise(field: Field) -> float:
    """The level of white noise that is worth the field's stairs; 0 if it has none."""
    step = _lattice_step(field.values)
    if not step:
        return 0.0
    if field.points is not None:
        repeats = np.unique(field.values).size < field.values.size / _FEWEST_LEVELS
        return step / np.sqrt(12) * repeats
    widths = [width for axis in range(field.dimensions) if (width := _stair_width(field.values, axis, step))]
    if max(widths, default=0) <= 1:
        return 0.0
    return float(step / np.sqrt(12) * min(widths))


def _lattice_step(values: Array) -> float:
    flat = values.ravel()
    if flat.size > _SAMPLE:
        flat = flat[np.random.default_rng(0).integers(flat.size, size=_SAMPLE)]
    gaps = np.diff(np.unique(flat[~np.isnan(flat)]))
    if gaps.size < _FEWEST_LEVELS - 1:
        return 0.0
    step = float(np.quantile(gaps, 0.25, method="lower"))
    misses = np.abs(gaps / step - np.maximum(np.round(gaps / step), 1))
    return step if np.mean(misses < _OFF_LATTICE) > _ON_LATTICE else 0.0  # a stray need not be on it


def _stair_width(values: Array, axis: int, step: float) -> float:
    """The usual distance in cells between changes along an axis; 0 unless they are mostly single steps."""
    lines = np.moveaxis(values, axis, -1).reshape(-1, values.shape[axis])
    changes = np.abs(np.diff(lines[:: -(-len(lines) // _LINES)])) / step
    line, place = np.nonzero(changes > 0.5)
    distances = np.diff(place)[np.diff(line) == 0]
    if not distances.size or np.mean(changes[line, place] < 1.5) < _SINGLE_STEPS:
        return 0.0
    return float(np.minimum(distances, _WIDEST * np.median(distances)).mean())
