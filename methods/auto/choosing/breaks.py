"""Jumps and kinks: proposed, placed, and weighed against a smooth turn."""

import math
from bisect import bisect
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from ndsbench.toolkit import ROUND_OFF, Array

from ...psplines import bspline
from ...psplines.smoother import Fit
from .. import constants
from ..adaptive import penalty_moments
from ..model import JUMP, KINK, Break, Model
from ..smoother import ModelSmoother, smoother_of
from ..windows import robust_scale
from .pilot import LEAST_WEIGHT, MEDIUM, Pilot, Rival, break_penalty, weighed
from .screening import FEWEST_IN_A_PIECE, steps_of

_ROUNDS = 3  # a fit with some breaks is stiffer, and shows weaker ones
_MOST_MOVES = 6
_SETTLED = 0.3  # standard errors, under which a kink is not moved
_FLANK = 5  # readings on each side of a break


def with_breaks(first: Pilot) -> list[Rival]:
    """The pilot as it is, and with the sure breaks, the likely ones and the possible ones, weighed by the criterion.

    Offers are fitted all at once. The deviance that each gains near its own place sorts them into those sets.
    """
    model = first.model
    # The steps of an uneven staircase are no breaks, and nor is one large innovation of steep noise.
    if model.known.breaks is not None or not model.is_lattice or model.has_steep_noise or first.is_exact:
        return [Rival(1.0, first)]
    margin = -constants.TEMPERATURE * math.log(LEAST_WEIGHT)
    best, possible = first, []
    for _ in range(_ROUNDS):
        judged = _judged(best)
        possible += [item for item in judged if -margin < item.gain <= 0]
        likely = tuple(item for item in judged if item.gain > 0)
        if [item.kind for item in likely] == [item.kind for item in best.model.breaks]:
            break
        best = best.under(best.model.replace(breaks=likely))
    if best is not first and best.model.is_kink.any():  # the fit is stiffer now, and places them better
        best = best.under(located(best.model, best)[0], best.fit.penalty)

    likely = best.model.breaks
    sure = tuple(item for item in likely if item.gain > margin)
    pilots = {tuple(pilot.model.places): pilot for pilot in (first, best)}
    for breaks in (sure, tuple(sorted([*likely, *_apart(best.model, possible)]))):
        model = first.model.replace(breaks=breaks)
        if tuple(model.places) not in pilots:
            pilots[tuple(model.places)] = best.under(model, best.fit.penalty)
    return weighed(list(pilots.values()))


def _judged(pilot: Pilot) -> list[Break]:
    """The pilot's breaks and new offers, each in its best place and with what it gains."""
    model = pilot.model
    uniform = pilot.uniform if pilot.fit.penalty <= MEDIUM else _uniform(model, pilot)[1]
    offers = _apart(model, _proposals(model, uniform))
    if offers:
        merged = sorted([*model.breaks, *offers])
        trial = _tested(*located(model.replace(breaks=tuple(merged)), pilot))
        is_new = [item in offers for item in merged]
        # Most offers fail Wald's test on a uniform fit already, which is quick. A small jump may yet be a rival.
        least = {JUMP: -2 * constants.TEMPERATURE, KINK: 0.0}
        kept = [(item, new) for item, new in zip(trial, is_new, strict=True) if item.gain > least[item.kind] or not new]
        offers = [item for item, new in kept if new]
    if not offers:
        return _tested(model, pilot.smoother, pilot.fit)

    smooth = pilot if pilot.fit.penalty <= MEDIUM else pilot.under(model, MEDIUM)
    broken = smooth.under(model.replace(breaks=tuple(item for item, _ in kept)), smooth.fit.penalty)
    judged = _tested(broken.model, broken.smoother, broken.fit)
    if smooth.deviance - broken.deviance > model.u.size:  # then the misfit is no noise to judge single breaks by
        return judged
    places = [item.place for item in offers]
    gains = dict(zip(places, _local_gains(smooth, broken, np.array(places)).tolist(), strict=True))
    limits = [gains.get(item.place, math.inf) - break_penalty(item.kind, model.u.size) for item in judged]
    return [item._replace(gain=min(item.gain, limit)) for item, limit in zip(judged, limits, strict=True)]


def _proposals(model: Model, fit: Fit) -> list[Break]:
    """The places at which the score test for a break peaks far above its usual size.

    With the residuals r of a uniform spline and the noise's covariance V, the score for adding a function g is gᵀV⁻¹r.
    For a step at each place it is a running sum of V⁻¹r, and for a ramp the integral of that.
    """
    u, y = model.samples.t, model.samples.y
    residuals = y - fit.derivative(0)(u)
    whitened = model.equation_precision * model.innovations(residuals)
    of_steps = -np.cumsum(model.innovations(whitened, transposed=True))[:-1]
    of_ramps = np.cumsum(of_steps * np.diff(u)) - of_steps * np.diff(u) / 2
    z = np.abs([scores / max(robust_scale(scores), ROUND_OFF**2) for scores in (of_steps, of_ramps)])
    # A rise that is shared among steps is a front, and stays in the derivative. One that is not adds its evidence.
    steps = steps_of(u, model.y[model.kept], model.precision[model.kept], max(model.least_noise, ROUND_OFF))
    of_the_step = (np.diff(residuals) * np.sign(of_steps) - model.rounding) / steps.error
    is_hidden = np.diff(np.flatnonzero(~model.outliers)) > 1  # a reading beside a jump can pass for an outlier
    of_the_step[is_hidden] = z[JUMP, is_hidden]
    is_step = steps.is_whole & (np.minimum(of_the_step, z[JUMP]) > constants.STEP_SCORE)
    z[JUMP] = is_step * np.hypot(z[JUMP], of_the_step)
    z *= z**2 > np.array([[break_penalty(kind, u.size)] for kind in (JUMP, KINK)])
    highest = z.max(axis=0)
    reach = FEWEST_IN_A_PIECE + int(constants.BREAK_CLEARANCE * fit.bandwidth * u.size)
    peaks = np.flatnonzero((highest > 0) & (highest == maximum_filter1d(highest, 2 * reach + 1)))
    return [Break(float(u[i] + u[i + 1]) / 2, int(z[:, i].argmax())) for i in peaks]


def _apart(model: Model, offers: Sequence[Break]) -> list[Break]:
    """The offers that leave some samples between any two breaks, and before each end. Earlier ones go first."""
    u = model.samples.t
    taken = [0, *np.searchsorted(u, model.places).tolist(), u.size]
    accepted = []
    for item in offers:
        step = int(np.searchsorted(u, item.place))
        at = bisect(taken, step, hi=len(taken) - 1)
        if min(step - taken[at - 1], taken[at] - step) >= FEWEST_IN_A_PIECE:
            taken.insert(at, step)
            accepted.append(item)
    return accepted


def _local_gains(smooth: Pilot, broken: Pilot, places: Array) -> Array:
    """By how much `broken` fits better near each of these breaks, which `smooth` lacks."""
    grid, spent = smooth.spending
    reach = np.interp(places, grid, spent) + constants.BREAK_REACH * np.array([[-1], [1]])
    radius = np.diff(np.interp(reach, spent, grid), axis=0)[0] / 2
    between = np.r_[0, (places[1:] + places[:-1]) / 2, 1]
    edges = np.column_stack([np.maximum(places - radius, between[:-1]), np.minimum(places + radius, between[1:])])
    variance = smooth.fit.variance
    if broken.freedom < broken.model.u.size / 2:  # a fit that nearly interpolates understates the noise
        variance = min(variance, broken.fit.variance)
    return (smooth.local_deviances(edges.ravel(), variance) - broken.local_deviances(edges.ravel(), variance))[::2]


def _tested(model: Model, smoother: ModelSmoother, fit: Fit) -> list[Break]:
    """No break gains more than Wald's statistic for its size. A jump whose sides cross within its step is a kink.

    What the slope changes over the steps beside a break counts as an error of its own, so the tip of a peak is none.
    """
    if not model.breaks:
        return []
    rows = smoother.jump_rows(fit.index, fit.penalty)[:, :2]
    means, variances = bspline.row_moments(fit.rows, fit.c.ravel(), fit.roots)
    step, bend = np.abs(means[rows]).T
    step_error, bend_error = np.sqrt(fit.variance * variances[rows]).T
    u = model.samples.t
    after = np.searchsorted(u, model.places)
    lengths = u[after] - u[after - 1]
    slope, beside = fit.derivative(1), np.arange(_FLANK)[:, None]
    flanks = np.zeros(after.size)
    for rows, at_the_break in ((after - 1 - beside, np.nextafter(model.places, 0)), (after + beside, model.places)):
        changes = slope(u[rows.clip(0, u.size - 1).ravel()]).reshape(rows.shape) - slope(at_the_break)
        flanks = np.maximum(flanks, constants.FLANK_BEND * np.abs(changes).max(axis=0))
    step_error, bend_error = np.hypot(step_error, flanks * lengths / _FLANK), np.hypot(bend_error, flanks)
    of_step = (np.maximum(step - bend * lengths / 2, 0) / step_error) ** 2 - break_penalty(JUMP, u.size)
    of_bend = (bend / bend_error) ** 2 - break_penalty(KINK, u.size)
    is_jump = ~model.is_kink & (of_step > np.minimum(of_bend, 0))
    limits = np.where(is_jump, of_step, of_bend)
    return [
        item._replace(kind=JUMP if jumps else KINK, gain=min(item.gain, float(limit)))
        for item, jumps, limit in zip(model.breaks, is_jump, limits, strict=True)
    ]


def _uniform(model: Model, like: Pilot) -> tuple[ModelSmoother, Fit]:
    """The likeliest uniform spline of a low order: high ones ring, and hide a break's place."""
    penalty = min(like.fit.penalty, MEDIUM)
    smoother = smoother_of(model, penalty + 1, graded=like.smoother.graded)
    return smoother, smoother.descended(like.uniform.bandwidth, penalty)


def located(model: Model, like: Pilot) -> tuple[Model, ModelSmoother, Fit]:
    """The model with its kinks moved to where they fit best, and its uniform fit."""
    smoother, fit = _uniform(model, like)
    for move in range(_MOST_MOVES if model.is_kink.any() else 0):
        before = model.places
        model = model.replace(breaks=_moved(model, smoother, fit))
        if np.abs(model.places - before).max() <= ROUND_OFF:
            break
        smoother = smoother_of(model, smoother.degree, graded=smoother.graded)
        fit = smoother.descended(fit.bandwidth, fit.penalty) if move < 2 else smoother.fit(fit.bandwidth, fit.penalty)
    return model, smoother, fit


def _moved(model: Model, smoother: ModelSmoother, fit: Fit) -> tuple[Break, ...]:
    """A Gauss–Newton step for each kink, to where its sides would cross if let go."""
    u = model.samples.t
    steps, bends = smoother.jump_rows(fit.index, fit.penalty)[:, :2].T
    means, freedom = penalty_moments(fit)
    # A tight row's mean over its freedom is what the data alone would make of it.
    step = means[steps] / freedom[steps]
    step_error = np.sqrt(fit.variance / freedom[steps]) / fit.strengths[steps]
    bend = np.where(means[bends] == 0, ROUND_OFF, means[bends])
    longest = 2 * fit.bandwidth + 1 / u.size
    shifts = np.clip(-step / bend, -longest, longest) * (np.abs(step) > _SETTLED * step_error) * model.is_kink
    spreads = np.minimum(step_error / np.abs(bend), fit.bandwidth) * model.is_kink
    room = np.diff(np.r_[u[0], model.places, u[-1]]) / 3
    places = model.places + np.clip(shifts, -room[:-1], room[1:])
    moved = zip(model.breaks, places.tolist(), spreads.tolist(), strict=True)
    return tuple(item._replace(place=place, spread=spread) for item, place, spread in moved)
