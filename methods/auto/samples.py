"""Noisy samples: clean them, choose among explanations, average the fits under those, and say what was assumed."""

import math
from functools import partial
from typing import Any

import numpy as np

from ndsbench import Approximation, Samples
from ndsbench.toolkit import ROUND_OFF, Array, estimate_noise

from . import cautions
from .averaging.blend import Blend
from .averaging.members import highest_degree, members_of, spline_member
from .averaging.mixture import Mixture
from .choosing.pilot import Rival
from .choosing.screening import FEWEST_POINTS, between_lines, recurring_peaks, screen
from .choosing.search import explanations
from .cleaning.readings import Readings, read
from .cleaning.rounding import stair_height
from .model import JUMP, ROUNDING_NOISE, Break, Knowledge, Model, long_gaps
from .units import Units
from .windows import fourth_differences, robust_scale

_MANY_POINTS = 50_000  # from here on all penalty orders share one degree, and so one pass over the data
_CORE = (0.1, 0.9)  # quantiles of the values, whose range no gross outlier sets
_WILDEST = 1e50  # times that range; beyond it squares could overflow
_VISIBLE_STEP = 0.2  # of the noise; finer rounding is not worth a word
_MINOR = 0.2  # a weight under which a rival makes do with one adaptive spline, to save time
_WANDERING = 0.98  # a correlation, from which σ is far more than the noise within one record


def from_samples(data: Samples, order: int, stated_noise: Array | None, known: Knowledge) -> Approximation:
    """The derivative of one series with order + 3 distinct points or more. `stated_noise` is each sample's."""
    noise, precision = _noise_and_precision(stated_noise, data.t.size)
    readings = read(data, precision, order + 3, find_markers=known.outliers, find_holds=not known.white)
    units, model = _first_model(data, readings, known, noise)
    model = model.replace(order=order, shared_degree=highest_degree(order) if model.u.size >= _MANY_POINTS else None)

    if model.u.size < FEWEST_POINTS:
        mixture = Mixture([Blend(members_of(model, order, None), model, order, math.inf)], [1.0], model, units, 0.0)
    else:
        rivals = explanations(model)
        model = rivals[0].pilot.model
        blends = [_blend(rival, order) for rival in rivals]
        mixture = Mixture(blends, [rival.weight for rival in rivals], model, units, readings.clock_error / units.length)
        cautions.warn(rivals, mixture, units, order)

    params = _params(model, mixture.blends[0], units, order) | readings.found
    params["outliers"] = _outlying_rows(data, readings, model, mixture)
    if known.breaks:
        params["breaks"] = list(known.breaks)
    result = Approximation(partial(mixture.mean, order=order), data.domain, params)
    result.smoothed = Approximation(partial(mixture.mean, order=0), data.domain)
    result.posterior = mixture
    return result


def _noise_and_precision(stated: Array | None, size: int) -> tuple[float | None, Array]:
    """The RMS noise, and each sample's precision in its unit."""
    if stated is None:
        return None, np.ones(size)
    relative = stated / stated.max()
    mean_square = float(np.mean(relative**2))
    return float(stated.max()) * math.sqrt(mean_square), mean_square / relative**2


def _first_model(data: Samples, readings: Readings, known: Knowledge, noise: float | None) -> tuple[Units, Model]:
    """White Gaussian noise, with the grossest outliers and jumps. A record too short to search is not screened."""
    low, high = min(data.domain[0], readings.t[0]), max(data.domain[1], readings.t[-1])
    u = (readings.t - low) / (high - low)
    lower, level, upper = np.quantile(readings.y, (_CORE[0], 0.5, _CORE[1]), method="nearest")
    scale = float(upper - lower) or float(np.abs(readings.y - level).max()) or 1.0
    y = np.clip(readings.y - level, -_WILDEST * scale, _WILDEST * scale) / scale
    precision = readings.precision
    step = (readings.rounding or 0.0) / scale
    stairs = None

    outliers, events = np.zeros(u.size, bool), np.zeros(u.size)
    breaks: tuple[Break, ...] = ()
    if u.size >= FEWEST_POINTS:
        least = max(ROUNDING_NOISE * step, ROUND_OFF * abs(level) / scale, ROUND_OFF)
        suspects, breaks, risers = screen(u, y, precision, least)
        rest = u[~suspects], y[~suspects]
        rough_noise = max(robust_scale(fourth_differences(*rest, precision[~suspects])), least)
        events = recurring_peaks(y, rough_noise)
        outliers = suspects & (events == 0) & known.outliers
        stairs = stair_height(*rest, risers) if not known.breaks else None
        lines = between_lines(*rest)
        if stairs:
            step, breaks = stairs, ()
        elif lines and not (step and any(item.kind == JUMP for item in lines)):  # rounding makes lines jump
            step, breaks, rough_noise = 0.0, lines, ROUND_OFF
    else:
        rough_noise = estimate_noise(Samples(u, y))

    size = float(np.abs(y[~outliers]).max()) or 1.0
    units = Units(low, high - low, float(level), scale * size)
    if known.breaks is not None:
        breaks = _stated_breaks(known.breaks, u, units)
    least_noise = ROUNDING_NOISE * step / size * math.sqrt(precision.mean())
    return units, Model(
        u,
        y / size,
        precision,
        outliers,
        known=known._replace(highest_frequency=known.highest_frequency and known.highest_frequency * units.length),
        rough_noise=max(rough_noise / size, least_noise, ROUND_OFF),
        noise=noise and noise / units.size,
        least_noise=least_noise,
        rounding=step / size,
        is_lattice=not stairs,
        events=events / size,
        breaks=breaks,
        gaps=long_gaps(u),
    )


def _stated_breaks(places: tuple[float, ...], u: Array, units: Units) -> tuple[Break, ...]:
    """A sample at a break belongs to the piece after it."""
    unit_places = units.unit_points(np.array(places))
    counts = np.diff(np.r_[0, np.searchsorted(u, unit_places), u.size])
    if counts.min() < 2:
        place = places[min(int(counts.argmin()), len(places) - 1)]
        raise ValueError(f"breaks must leave two or more samples in each piece, and the one at {place:g} does not")
    return tuple(Break(float(place), JUMP) for place in unit_places)


def _blend(rival: Rival, order: int) -> Blend:
    """All members take the pilot's noise. Left to find it, they could take sharp events or a fast wave for it."""
    weight, pilot = rival
    model, fit = pilot.model, pilot.fit
    left = math.inf if fit.variance > fit.mean_square or model.known_noise else model.samples.t.size - pilot.freedom
    model = model.replace(noise=math.sqrt(fit.variance))
    members = members_of(model, order, pilot.uniform.bandwidth, adaptive=weight > _MINOR)
    if (own := spline_member(fit, adaptive=True)).params not in [member.params for member in members]:
        members.append(own)
    return Blend(members, model, order, left)


def _params(model: Model, blend: Blend, units: Units, order: int) -> dict[str, Any]:
    """What the heaviest rival assumes."""
    weighted = zip(*blend.weighted(order), strict=True)
    parts = [{**member.params, "weight": round(float(weight), 3)} for member, weight in weighted]
    noise = blend.noise * units.size
    places = units.points(model.places)
    params: dict[str, Any] = {
        "noise": noise,
        "outliers": [],
        "breaks": places[~model.is_kink].tolist(),
        "kinks": places[model.is_kink].tolist(),
        "blend": sorted(parts, key=lambda part: -part["weight"]),
    }
    if model.correlation:
        params["correlation"] = model.correlation.correlation
    if model.oversampling > 1 or params.get("correlation", 0) > _WANDERING:
        residuals = (model.y - blend.mean(model.u, 0))[model.kept]
        params["noise"] = noise = float(residuals.std()) * units.size
        params.setdefault("correlation", float(residuals[1:] @ residuals[:-1] / (residuals @ residuals)))
    if model.ripple:
        params["ripple"] = model.ripple / units.length
    if model.rounding > _VISIBLE_STEP * blend.noise:
        params["rounding"] = model.rounding * units.size
    if (found := model.distribution) and found.varies:
        relative = found.scale / np.sqrt(np.mean(found.scale**2))
        params["noise_range"] = [noise * float(relative.min()), noise * float(relative.max())]
    if model.tails < math.inf:
        params["tails"] = model.tails
    return params


def _outlying_rows(data: Samples, readings: Readings, model: Model, mixture: Mixture) -> list[int]:
    """Of the rows that make up an outlying reading, those that lie far from the fit themselves."""
    suspected = np.flatnonzero(model.outliers[readings.owners])
    rows, owners = readings.rows[suspected], readings.owners[suspected]
    if rows.size:
        fitted = mixture.mean(readings.t[owners], 0)
        rows = rows[np.abs(data.y[rows] - fitted) >= np.abs(readings.y[owners] - fitted) / 2]
    rows = np.sort(np.r_[rows, readings.marked])
    return (rows if data.present is None else np.flatnonzero(data.present)[rows]).tolist()
