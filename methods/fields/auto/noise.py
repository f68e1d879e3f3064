"""The level of the noise, from differences so high that little of the field is left in them; and whether it is white.

The level is the same at every spacing of the differences if the noise is white, until the field begins to show. A rough
field's level rises as a power of the spacing. That of correlated noise rises at once, and slackens where the spacing
passes its correlation length, well below the field's own size.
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
_SPACINGS = (1, 2, 3, 4, 6, 8, 12, 16)
_FEWEST_APART = 40  # values that are a spacing apart, for it to be tried

# These are empirical. A slope is that of log level against log spacing.
_RISE = 1.1  # of the level from spacing 1 to 2, beyond its sampling error, from which the noise is not white
_SAMPLING_ERROR = 5.0  # over √values
_REGIONS = 4  # along each axis
_QUIET = 0.2  # the share of them that count as quiet
_PLATEAU = 0.45  # a slope below this is a plateau
_SHOULDER = 1.5  # and so is one below this, if the field then takes over, with a slope that is steeper by
_TAKEOVER = 1.0
_STEEPENING = 0.25  # a slope that exceeds the first by more than this is not slackening
_ROUND_OFF = 1e-5  # times the next: a lower plateau does no harm
_MOST_NOISE = 0.3  # of the values' standard deviation: a higher plateau is the field itself


def noise_level(field: Field, spacing: int = 1) -> float:
    """The standard deviation of white noise that would give these differences, between points so many steps apart."""
    most = _STENCILS if spacing == 1 else _STENCILS_TO_COMPARE
    if field.points is None:
        differences, _ = _grid_differences(field, spacing, most)
        if np.count_nonzero(~np.isnan(differences)) >= _FEWEST_STENCILS or not field.masked.any():
            return robust_deviation(differences)
        cells = np.nonzero(~field.masked)
        points = np.stack([axis[own] for axis, own in zip(field.axes, cells, strict=True)], axis=-1)
    else:
        points = field.points[~field.masked]
    values = field.values[~field.masked]
    kept = np.random.default_rng(0).permutation(values.size)[: values.size // spacing**field.dimensions]
    return robust_deviation(scattered_departures(points[kept], values[kept], np.arange(min(kept.size, most // 2))))


def _grid_differences(field: Field, spacing: int, most: int) -> tuple[Array, np.ndarray]:
    """Products of divided differences along the axes, with weights of norm 1; and the region that each lies in."""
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
    regions = [_REGIONS * start // count for start, count in zip(starts, room, strict=True)]
    return blocks, np.ravel_multi_index(regions, [_REGIONS] * field.dimensions)


def _rises_everywhere(field: Field) -> bool:
    """Whether the level rises with the spacing even in the regions of a grid that have no sharp features."""
    quiet = []
    for spacing in _SPACINGS[:2]:
        differences, regions = _grid_differences(field, spacing, _STENCILS)
        levels = np.array([robust_deviation(differences[regions == own]) for own in np.unique(regions)])
        if not levels.any():
            return True
        quiet.append(np.quantile(levels[levels > 0], _QUIET))
    return bool(quiet[1] > _RISE * quiet[0])


def correlated_level(field: Field, noise: float) -> float | None:
    """If the noise looks correlated, the level of the white noise that is as strong at long wavelengths."""
    size = field.values.size - np.count_nonzero(field.masked)
    spacings = [own for own in _SPACINGS if size >= _FEWEST_APART * own**field.dimensions]
    if len(spacings) < 3 or not noise:
        return None
    levels = [noise, noise_level(field, spacings[1])]
    if levels[1] < (_RISE + _SAMPLING_ERROR / np.sqrt(size)) * noise:
        return None
    if field.points is None and not _rises_everywhere(field):
        return None
    levels += [noise_level(field, own) for own in spacings[2:]]
    if not all(levels):
        return None
    slopes = np.diff(np.log(levels)) / np.diff(np.log(spacings))
    highest = _MOST_NOISE * robust_deviation(field.values - np.nanmean(field.values))
    for step, slope in enumerate(slopes[1:], 1):
        is_plateau = slope < _PLATEAU or (slope < _SHOULDER and slopes[step:].max() > slope + _TAKEOVER)
        if is_plateau and slope < slopes[0] + _STEEPENING and _ROUND_OFF * highest < levels[step] < highest:
            # One value in each block of this spacing is independent of the others.
            return float(levels[step + 1] * spacings[step] ** (field.dimensions / 2))
    return None
