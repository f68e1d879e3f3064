"""Noisy samples: read them, choose the model, average the fits under it, and say what was assumed."""

import math
from typing import Any, NamedTuple

import numpy as np

from ndsbench import Approximation, Samples
from ndsbench.toolkit import ROUND_OFF, Array, estimate_noise

from . import cautions, diagnostics
from .blend import Blend, blend, highest_degree
from .estimate import Estimate
from .model import JUMP, Bandwidths, Break, Model
from .quantisation import without_stairs
from .readings import Readings, read, user_rows
from .screening import FEWEST_POINTS, Screened, screen
from .search import FEWEST_FOR_CORRELATION, Freedoms, Search
from .units import Units
from .working import Working

_MANY_POINTS = 50_000  # from here on all penalty orders share one degree, and so one pass over the data
_CORE = (0.1, 0.9)  # quantiles of the values, whose range no gross outlier sets
_WILDEST = 1e50  # times that range; beyond it squares could overflow
_UNEXPLAINED = 2.5  # empirical
_PASS_BAND = 1.5  # a spline of penalty order 4 passes 96% of a frequency this many times under its cut-off


class Knowledge(NamedTuple):
    """What the user has stated; see `Auto`. `noise` has an entry for each sample."""

    noise: Array | None
    white: bool
    outliers: bool
    breaks: tuple[float, ...] | None
    highest_frequency: float | None


def from_samples(data: Samples, order: int, known: Knowledge) -> Approximation:
    """The derivative of one series with order + 3 distinct points or more."""
    noise, precision = _noise_and_precision(known.noise, data.t.size)
    readings = read(data, precision, order + 3, find_markers=known.outliers, find_holds=not known.white)
    units, model, screened = _first_model(data, readings, known, noise)
    if model.u.size >= _MANY_POINTS:
        model = model.replace(shared_degree=highest_degree(order))

    search = screened and _searched(model, screened, known, units)
    if search:
        model, found = _blended(search.working, order)
        is_settled = bool(known.white or known.highest_frequency)
        cautions.warn(search, units, found.noise, order, ripples_are_settled=is_settled)
    else:
        found = blend(model, order, None)

    params = _params(model, found, units) | readings.found
    params["outliers"] = _outlying_rows(data, readings, model, found, units)
    if known.breaks:
        params["breaks"] = list(known.breaks)
    estimate = Estimate(found, model, order)
    if gap := estimate.gaps.wildest(found.values, model.samples.y):
        cautions.warn_of_gap(*gap, units)
    derivative = units.curve(estimate.derivative, order, 0.0 if order else units.level)
    result = Approximation(derivative, data.domain, params, units.curve(estimate.standard_error, order))
    result.smoothed = Approximation(units.curve(found.values, 0, units.level), data.domain)
    return result


def _noise_and_precision(stated: Array | None, size: int) -> tuple[float | None, Array]:
    """The RMS noise, and each sample's precision in its unit."""
    if stated is None:
        return None, np.ones(size)
    relative = stated / stated.max()
    mean_square = float(np.mean(relative**2))
    return float(stated.max()) * math.sqrt(mean_square), mean_square / relative**2


def _first_model(
    data: Samples, readings: Readings, known: Knowledge, noise: float | None
) -> tuple[Units, Model, Screened | None]:
    """White Gaussian noise, with the grossest outliers and jumps. A record too short to search is not screened."""
    low, high = min(data.domain[0], readings.t[0]), max(data.domain[1], readings.t[-1])
    u = (readings.t - low) / (high - low)
    lower, level, upper = np.quantile(readings.y, (_CORE[0], 0.5, _CORE[1]), method="nearest")
    scale = float(upper - lower) or float(np.abs(readings.y - level).max()) or 1.0
    y = np.clip(readings.y - level, -_WILDEST * scale, _WILDEST * scale) / scale
    rounding_noise = (readings.rounding or 0.0) / math.sqrt(12)  # an error uniform over a step has variance step² / 12

    screened = None
    outliers = np.zeros(u.size, bool)
    breaks: tuple[Break, ...] = ()
    if u.size >= FEWEST_POINTS:
        least = max(rounding_noise, ROUND_OFF * abs(level)) / scale
        screened = screen(u, y, readings.precision, least)
        outliers, rough_noise, breaks = screened.outliers, screened.noise, screened.breaks
    else:
        rough_noise = estimate_noise(Samples(u, y))
    size = float(np.abs(y[~outliers]).max()) or 1.0
    units = Units(low, high - low, float(level), scale * size)
    y /= size
    if readings.rounding and "held" not in readings.found:
        y[~outliers] = without_stairs(y[~outliers], readings.rounding / units.size)
    if known.breaks is not None:
        breaks = _stated_breaks(known.breaks, u, units)

    model = Model(
        u,
        y,
        readings.precision,
        outliers,
        rough_noise=max(rough_noise / size, ROUND_OFF),
        noise=noise and noise / units.size,
        least_noise=rounding_noise / units.size,
        breaks=breaks,
    )
    if known.highest_frequency:
        model = model.replace(bandwidths=Bandwidths(least=_passing(known.highest_frequency * units.length)))
    return units, model, screened


def _passing(cycles: float) -> float:
    """The widest bandwidth that passes this frequency."""
    return min(1 / (2 * np.pi * _PASS_BAND * cycles), 1.0)


def _stated_breaks(places: tuple[float, ...], u: Array, units: Units) -> tuple[Break, ...]:
    """A sample at a break belongs to the piece after it."""
    unit_places = units.unit_points(np.array(places))
    counts = np.diff(np.r_[0, np.searchsorted(u, unit_places), u.size])
    if counts.min() < 2:
        place = places[min(int(counts.argmin()), len(places) - 1)]
        raise ValueError(f"breaks must leave two or more samples in each piece, and the one at {place:g} does not")
    return tuple(Break(float(place), JUMP) for place in unit_places)


def _searched(model: Model, screened: Screened, known: Knowledge, units: Units) -> Search:
    cycles = known.highest_frequency and known.highest_frequency * units.length
    free = Freedoms(
        correlation=not (known.white or screened.is_clean),
        law=not (model.noise or model.least_noise or screened.is_clean),
        outliers=known.outliers,
        breaks=known.breaks is None,
        highest=cycles and 2 * np.pi * cycles / model.u.size,
    )
    search = Search(model, screened, free)
    # A ripple that is too weak for the likelihood is kept all the same, where the user's word makes it real.
    if known.white or cycles:
        ripple = diagnostics.ripple(search.working)
        if ripple and ripple <= (cycles or math.inf):
            bandwidths = model.bandwidths._replace(widest=_passing(ripple))
            return Search(model.replace(bandwidths=bandwidths), screened, free)
    return search


def _blended(working: Working, order: int) -> tuple[Model, Blend]:
    """Akaike's criterion shuns fits that nearly interpolate, and so may take a barely sampled wave for noise."""
    model = _with_settled_noise(working)
    found = blend(model, order, working.fit)
    noise = math.sqrt(working.fit.variance)
    if found.noise > _UNEXPLAINED * max(noise, model.rough_noise):
        model = model.replace(noise=noise)
        found = blend(model, order, working.fit)
    return model, found


def _with_settled_noise(working: Working) -> Model:
    """The noise counts as known where the residuals would mislead: under its floor, or far above the differences'."""
    model, fit = working.model, working.fit
    if model.noise:
        return model
    if fit.mean_square < fit.variance:
        return model.replace(noise=math.sqrt(fit.variance))
    is_unexplained = model.u.size < FEWEST_FOR_CORRELATION and model.law is None
    if is_unexplained and fit.variance > (_UNEXPLAINED * model.rough_noise) ** 2:
        return model.replace(noise=model.rough_noise)
    return model


def _params(model: Model, found: Blend, units: Units) -> dict[str, Any]:
    parts = [
        {**member.params, "weight": round(float(weight), 3)}
        for member, weight in zip(found.members, found.weights, strict=True)
    ]
    noise = found.noise * units.size
    places = units.points(model.places)
    params = {
        "noise": noise,
        "outliers": [],
        "breaks": places[~model.is_kink].tolist(),
        "kinks": places[model.is_kink].tolist(),
        "blend": sorted(parts, key=lambda part: -part["weight"]),
    }
    if model.correlation:
        params["correlation"] = model.correlation.correlation
    if model.law and model.law.varies:
        relative = model.law.scale / np.sqrt(np.mean(model.law.scale**2))
        params["noise_range"] = [noise * float(relative.min()), noise * float(relative.max())]
    if model.law and model.law.freedom < math.inf:
        params["tails"] = model.law.freedom
    return params


def _outlying_rows(data: Samples, readings: Readings, model: Model, found: Blend, units: Units) -> list[int]:
    """Of the rows that make up an outlying reading, those that lie far from the fit themselves."""
    suspected = np.flatnonzero(model.outliers[readings.owners])
    rows, owners = readings.rows[suspected], readings.owners[suspected]
    if rows.size:
        fitted = units.level + units.size * found.values(model.u[owners])
        rows = rows[np.abs(data.y[rows] - fitted) >= np.abs(readings.y[owners] - fitted) / 2]
    return user_rows(data)[np.sort(np.r_[rows, readings.marked])].tolist()
