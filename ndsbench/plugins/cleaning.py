"""Finding spikes and jumps in one series, by local regression. No method takes part in it.

1. The noise level σ is read from the median of the fourth differences, nearby or overall, whichever is larger.
2. Where a fourth difference exceeds 3σ, a quartic is fitted to the 16 samples around it, together with up to two
   spikes or steps, chosen one by one.
3. A spike counts if it is 4.5 standard errors high, and a step if it is 7. Where the fit misses by more than 2σ the
   signal has detail of its own, and they must be four times as high.

A run of equal values counts as one sample, so that rounded or held readings are not taken for steps.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy  # its subpackages load on first use
from numpy.lib.stride_tricks import sliding_window_view

from ..common.types import Array

# All empirical.
_NOISE_WINDOW = 41  # differences
_SUSPECT = 3.0  # σ
_WINDOW = 16  # samples
_DEGREE = 4
_MOST_FEATURES = 2  # in a window
_WORTH_FITTING = 4.0  # σ
_SPIKE = 4.5  # standard errors
_STEP = 7.0
_GOOD_FIT = 2.0  # σ
_POOR_FIT_FACTOR = 4.0
_REACH = 3  # samples from a suspect difference, within which its window decides
_SHORTEST_SIDE = 3  # samples beside a step
_LONGEST_SPIKE = 3  # samples; a longer run is a level
_UNDONE = 0.25  # the share of a step that may be left after a spike

_NODES = 5  # of a fourth difference
_MEDIAN_DEVIATION = 0.6745  # of a standard normal variable
_LEAST_NOISE = 1e-10  # of the data's size; round-off in the local fits stays below it
_INDEPENDENT = 1e-6  # the least square that is left of a feature which the others do not explain
_BATCH = 4096  # windows


class Findings(NamedTuple):
    """Spikes at the samples `spikes`, and steps just before the samples `steps`; both ascend."""

    spikes: np.ndarray
    spike_heights: Array
    steps: np.ndarray
    step_heights: Array


def spikes_and_steps(t: Array, y: Array) -> Findings:
    """What stands out of one series at distinct ascending points."""
    starts = np.flatnonzero(np.r_[True, y[1:] != y[:-1]])
    lengths = np.diff(starts, append=y.size)
    size = np.abs(y).max()
    spikes = np.zeros(starts.size)
    steps = np.zeros(starts.size)
    if starts.size >= _WINDOW:
        middles = t[starts] + (t[starts + lengths - 1] - t[starts]) / 2
        spikes, steps = size * _heights(middles, y[starts] / size)
    spikes = np.repeat(np.where(lengths <= _LONGEST_SPIKE, spikes, 0), lengths)
    return Findings(np.flatnonzero(spikes), spikes[spikes != 0], starts[steps != 0], steps[steps != 0])


def _heights(t: Array, y: Array) -> Array:
    """Two rows: the height of the spike at each sample, and of the step before it; 0 where there is none."""
    differences = np.abs(_fourth_differences(t, y))
    noise = _noise(differences, y)
    peaks = differences == scipy.ndimage.maximum_filter1d(differences, _NODES)
    suspects = np.flatnonzero(peaks & (differences > _SUSPECT * noise))
    heights = np.zeros((2, t.size))
    for start in range(0, suspects.size, _BATCH):
        batch = suspects[start : start + _BATCH]
        first = np.clip(batch + _NODES // 2 - _WINDOW // 2, 0, t.size - _WINDOW)
        rows = first[:, None] + np.arange(_WINDOW)
        found = _in_windows(t[rows], y[rows], noise[batch])
        # What lies near the edge of a window is better judged from another.
        inside = np.abs(rows - (batch[:, None] + _NODES // 2)) <= _REACH
        window, kind, place = np.nonzero(found * inside[:, None])
        heights[kind, rows[window, place]] = found[window, kind, place]
    _pulses_to_spikes(*heights)
    return heights


def _pulses_to_spikes(spikes: Array, steps: Array) -> None:
    """In place: a step that the next undoes within a few samples is a spike of that width."""
    for up, down in pairwise(np.flatnonzero(steps)):
        if down - up <= _LONGEST_SPIKE and abs(steps[up] + steps[down]) < _UNDONE * abs(steps[up]):
            spikes[up:down] += (steps[up] - steps[down]) / 2
            steps[up] = steps[down] = 0


def _fourth_differences(t: Array, y: Array) -> Array:
    """Divided differences, scaled to the variance of one sample (Gasser, Sroka and Jennen-Steinmetz 1986)."""
    nodes = sliding_window_view(t, _NODES).T
    span = nodes[-1] - nodes[0]
    products = np.ones(nodes.shape)
    for j, node in enumerate(nodes):
        gaps = (nodes - node) / span
        gaps[j] = 1.0
        products *= gaps
    weights = np.abs(products).min(axis=0) / products
    return (weights * sliding_window_view(y, _NODES).T).sum(axis=0) / np.linalg.norm(weights, axis=0)


def _noise(differences: Array, y: Array) -> Array:
    """σ at each difference. It is never below the error of rounding to the least change between samples."""
    nearby = scipy.ndimage.median_filter(differences, min(_NOISE_WINDOW, differences.size), mode="mirror")
    rounding = np.abs(np.diff(y)).min() / np.sqrt(12)
    return np.maximum(
        nearby / _MEDIAN_DEVIATION, max(np.median(differences) / _MEDIAN_DEVIATION, rounding, _LEAST_NOISE)
    )


def _in_windows(t: Array, y: Array, noise: Array) -> Array:
    """Stepwise regression in each row. The heights that count, in shape (windows, 2, samples), as for `_heights`."""
    x = 2 * (t - t[:, :1]) / (t[:, -1:] - t[:, :1]) - 1
    polynomials, _ = np.linalg.qr(np.polynomial.chebyshev.chebvander(x, _DEGREE))
    beyond_polynomials = np.eye(_WINDOW) - polynomials @ polynomials.mT
    steps = np.tri(_WINDOW)
    steps[:, :_SHORTEST_SIDE] = steps[:, _WINDOW - _SHORTEST_SIDE + 1 :] = 0
    features = beyond_polynomials @ np.hstack([np.eye(_WINDOW), steps])
    values = beyond_polynomials @ (y - y[:, :1])[:, :, None]

    chosen, used = _forward_selection(features, values, noise)
    design = np.take_along_axis(features, chosen[:, None], axis=2) * used[:, None]
    covariance = np.linalg.inv(design.mT @ design + np.eye(_MOST_FEATURES) * ~used[:, None])
    coefficients = covariance @ design.mT @ values
    freedom = _WINDOW - _DEGREE - 1 - used.sum(axis=1)
    misfit = np.linalg.norm(values - design @ coefficients, axis=(1, 2)) / np.sqrt(freedom)
    scale = np.where(misfit > _GOOD_FIT * noise, _POOR_FIT_FACTOR * misfit, np.maximum(misfit, noise))
    errors = scale[:, None] * np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))

    window, slot = np.nonzero(np.abs(coefficients[:, :, 0]) > np.where(chosen < _WINDOW, _SPIKE, _STEP) * errors)
    heights = np.zeros((len(t), 2 * _WINDOW))
    heights[window, chosen[window, slot]] = coefficients[window, slot, 0]
    return heights.reshape(len(t), 2, _WINDOW)


def _forward_selection(features: Array, values: Array, noise: Array) -> tuple[np.ndarray, np.ndarray]:
    """For each window, the columns that in turn explain the most of what is left, and whether each is worth fitting."""
    chosen = np.zeros((len(values), _MOST_FEATURES), int)
    gains = np.zeros(chosen.shape)
    for slot in range(_MOST_FEATURES):
        squares = np.square(features).sum(axis=1, keepdims=True)
        directions = features / np.sqrt(np.where(squares > _INDEPENDENT, squares, np.inf))
        explained = np.abs(values.mT @ directions)[:, 0]
        chosen[:, slot] = explained.argmax(axis=1)
        gains[:, slot] = explained.max(axis=1)
        best = np.take_along_axis(directions, chosen[:, None, slot, None], axis=2)
        features = features - best @ (best.mT @ features)
    return chosen, np.logical_and.accumulate(gains > _WORTH_FITTING * noise[:, None], axis=1)
