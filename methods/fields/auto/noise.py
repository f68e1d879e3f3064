"""The level of the noise, from differences so high that little of the field is left in them; and whether it is white.

White noise has one level at every spacing of the differences, until the field begins to show. A rough field's level
keeps rising. Correlated noise rises, and then stays level once the spacing passes its correlation length.
"""

import numpy as np

from ndsbench import Field
from ndsbench.toolkit import Array

from .neighbours import scattered_departures
from .robust import robust_deviation

_ORDER = 3  # of the difference along each axis of a plane; one less in space
_STENCILS = 30_000  # at most, for the level
_STENCILS_TO_COMPARE = 4000  # and for each wider spacing
_FEWEST_STENCILS = 200  # that a mask must leave whole, or else the grid counts as scattered points
_SPACINGS = (2, 3, 4, 6, 8, 12, 16)
_RISE = 1.25  # of the level over that of adjacent points, from which the noise is not white
_PLATEAU = 1.15  # the most by which the level changes from one spacing to twice that, if it is noise
_MOST_NOISE = 0.6  # of the values' standard deviation: a higher plateau is the field itself


def noise_level(field: Field, spacing: int = 1) -> float:
    """The standard deviation of white noise that would give these differences, between points so many steps apart."""
    most = _STENCILS if spacing == 1 else _STENCILS_TO_COMPARE
    if field.points is None:
        differences = _grid_differences(field, spacing, most)
        if differences.size >= _FEWEST_STENCILS or not field.masked.any():
            return robust_deviation(differences)
        cells = np.nonzero(~field.masked)
        points = np.stack([axis[own] for axis, own in zip(field.axes, cells, strict=True)], axis=-1)
    else:
        points = field.points[~field.masked]
    values = field.values[~field.masked]
    kept = np.random.default_rng(0).permutation(values.size)[: values.size // spacing**field.dimensions]
    return robust_deviation(scattered_departures(points[kept], values[kept], np.arange(min(kept.size, most // 2))))


def _grid_differences(field: Field, spacing: int, most: int) -> Array:
    """Products of divided differences along the axes, with weights of norm 1, at places where no value is masked."""
    orders = [min(_ORDER + 2 - field.dimensions, (size - 1) // spacing) for size in field.values.shape]
    room = [size - order * spacing for size, order in zip(field.values.shape, orders, strict=True)]
    places = (
        np.arange(np.prod(room))
        if np.prod(room) <= most
        else np.random.default_rng(0).integers(np.prod(room), size=most)
    )
    starts = np.unravel_index(places, room)
    steps = np.ravel_multi_index(np.ix_(*(spacing * np.arange(order + 1) for order in orders)), field.values.shape)
    blocks = field.values.ravel()[np.add.outer(np.ravel_multi_index(starts, field.values.shape), steps)]
    blocks -= blocks.reshape(places.size, -1)[:, 0].reshape(-1, *[1] * field.dimensions)  # a constant gives exactly 0
    for axis, order, count, start in zip(field.axes, orders, room, starts, strict=True):
        nodes = axis[np.add.outer(np.arange(count), spacing * np.arange(order + 1))] / np.ptp(axis)
        weights = 1 / (nodes[:, :, None] - nodes[:, None, :] + np.eye(order + 1)).prod(axis=-1)
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        blocks = np.einsum("ij...,ij->i...", blocks, weights[start])
    return blocks[~np.isnan(blocks)]


def correlated_level(field: Field, noise: float) -> float | None:
    """If the noise looks correlated, the level of the white noise that is as strong at long wavelengths."""
    size = field.values.size - field.masked.sum()
    spacings = [own for own in _SPACINGS if size >= _FEWEST_STENCILS / 2 * own**field.dimensions]
    highest = _MOST_NOISE * robust_deviation(field.values - np.nanmean(field.values))
    levels: dict[int, float] = {}
    for spacing in spacings:
        levels[spacing] = noise_level(field, spacing)
        if levels[spacing] > highest:
            return None
        plateau = [level for own, level in levels.items() if own >= spacing / 2]
        if spacing // 2 not in levels or spacing % 2 or max(plateau) > _PLATEAU * min(plateau):
            continue
        if min(plateau) < _RISE * noise:
            return None
        # The correlation length is about the spacing at which the level has nearly stopped rising.
        reach = np.interp(0.9 * plateau[-1], np.maximum.accumulate([noise, *levels.values()]), [1, *levels])
        return float(plateau[-1] * (reach + 1) ** (field.dimensions / 2))
    return None
