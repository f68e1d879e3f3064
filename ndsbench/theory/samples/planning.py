"""What an even grid allows, and what step or noise an accuracy needs: root searches on the optimum."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..rounding import rounded_down
from .model import Model, check_scale
from .weights import optimal_stencil
from .window import half_wave, lattice_reach

PLACES = ("inside", "end")

# Samples in a half-wave. With more, the optimum is that of continuous data to 0.1%.
_CONTINUOUS = 2048

_DIGITS = 3
_BISECTED_TO = 1.002  # the ratio of a bracket's ends
_NEGLIGIBLE_NOISE = 1e-9  # of L step^m

# Under bounded noise a finer grid can miss the best spacing that a coarser one hits, so some finer ones are checked.
_FINER = 0.93 ** np.arange(1, 20)


def even_optimum(model: Model, step: float, place: str) -> float:
    """The best linear method's worst case inside a long even grid, or at its end."""
    finest = half_wave(model, 1 / step) / _CONTINUOUS
    if step < finest:
        # So fine a grid is as good as a coarser one with, if the noise is Gaussian, the mean of many samples.
        if not model.bounded:
            model = replace(model, noise=model.noise * math.sqrt(step / finest))
        step = finest
    check_scale(model, step)
    reach = lattice_reach(model, step, 1)
    offsets = step * np.arange(-reach if place == "inside" else 0, reach + 1)
    return optimal_stencil(model, offsets, np.ones(offsets.size)).error(model)


def least_at_any_step(model: Model, place: str) -> float:
    """The limit of the optimum as the step shrinks. It is 0 for Gaussian noise, which averages out."""
    if not model.bounded:
        return 0.0
    return even_optimum(model, half_wave(model, 0) / _CONTINUOUS, place)


def least_at_any_noise(model: Model, step: float, place: str) -> float:
    """The limit of the optimum at this step as the noise shrinks."""
    if model.order == 0:
        return 0.0
    return even_optimum(replace(model, noise=_least_noise(model, step)), step, place)


def needed_step(model: Model, target: float, place: str) -> float | None:
    """The longest step, to three digits, that guarantees `target`. None if none does, and infinite if any does."""

    def enough(step: float) -> bool:
        return even_optimum(model, step, place) <= target

    if least_at_any_step(model, place) > target:
        return None
    if model.order == 0 and model.noise <= target:
        return math.inf
    step = _largest(enough, half_wave(model, 0))
    while model.bounded and (failing := [finer for finer in step * _FINER if not enough(finer)]):
        step = _largest(enough, failing[-1])
    return step


def needed_noise(model: Model, step: float, target: float, place: str) -> float | None:
    """The most noise, to three digits, at which this step guarantees `target`; None if even exact samples do not."""
    if least_at_any_noise(model, step, place) > target:
        return None
    start = model.limit * step**model.smoothness
    return _largest(lambda noise: even_optimum(replace(model, noise=noise), step, place) <= target, start)


def _least_noise(model: Model, step: float) -> float:
    return _NEGLIGIBLE_NOISE * model.limit * step**model.smoothness


def _largest(enough: Callable[[float], bool], start: float) -> float:
    """The largest three-digit value for which `enough` holds, by bisection outwards from `start`."""
    low = high = start
    factor = 2.0
    if enough(start):
        while enough(high := low * factor):
            low = high
            factor *= 2
    else:
        while not enough(low := high / factor):
            high = low
            factor *= 2
    while high > low * _BISECTED_TO:
        middle = math.sqrt(low) * math.sqrt(high)
        if enough(middle):
            low = middle
        else:
            high = middle
    value = rounded_down(low, _DIGITS)
    while not enough(value):
        value = rounded_down(value / _BISECTED_TO, _DIGITS)
    return value
