"""Jumps and kinks: tried, moved to where they fit best, and kept where they fit better than a smooth turn."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from ndsbench.toolkit import ROUND_OFF, Array

from ..psplines import bspline
from ..psplines.smoother import Fit
from .adaptive import penalty_moments
from .model import CROSSING_REACH, JUMP, KINK, Break, Model
from .smoother import ModelSmoother, smoother_of
from .turns import proposals
from .working import LINES, MEDIUM, Working, likeliest

_WHOLE = np.array([0.0, 2.0])  # the edges of one cell for the whole record

# All empirical. Prices are in units of -2 log(likelihood), and distances in the fit's degrees of freedom.
_PRICES = {JUMP: 10.0, KINK: 6.0}
_FEW_OFFERS = 30  # among more, noise alone pays the price somewhere,
_PRICE_OF_MANY = 4.0  # so it rises by this with the logarithm of their number
_DECISIVE = 1.5  # a gain for each sample, as on clean data, whose misfit is no noise to judge single breaks by
_REBATE_FOR_LINES = 3.0  # one corner between lines makes the next likelier
_CELL = 6.0  # on each side of a break, where the two fits are compared
_CLEARANCE = 1.5  # between breaks
_FEWEST_IN_A_PIECE = 3  # samples
_ROUNDS_OF_LINES = 2
_HOPELESS_LINES = (1.5, 10.0)  # lines that need this many times the freedom, and this much more, gain nothing by kinks
_MOST_MOVES = 6
_SETTLED = 0.3  # standard errors
_LONGEST_MOVE = 2.0  # bandwidths
_STEPS_SEARCHED = 16  # on each side of a jump
_LEAST_Z = 3.0  # of a break that stays
_LEAST_Z_IF_ERRATIC = 10.0


def with_breaks(working: Working) -> Working:
    """The same, or a fit with other breaks that is better."""
    if working.model.has_erratic_noise:  # one large innovation of it is a kink
        return _reviewed(working, _LEAST_Z_IF_ERRATIC)
    curved = working
    offers = proposals(working)
    if working.fit.penalty > MEDIUM and (offers or working.model.breaks):  # high orders ring, and hide the place
        curved = Working(working.model, MEDIUM)
        offers = proposals(curved)
    curved = tried(curved, offers)
    if not curved.model.breaks:
        return working

    lines = curved if curved.fit.penalty == LINES else Working(curved.model, LINES)
    factor, excess = _HOPELESS_LINES
    if lines.freedom < min(factor * curved.freedom + excess, lines.model.u.size / 2):
        for _ in range(_ROUNDS_OF_LINES):
            before, lines = lines, tried(lines, proposals(lines, liberal=True))
            if lines is before:
                break

    variance = _common_variance(working, curved, lines)
    fits = (working, curved, lines)
    return _reviewed(min(fits, key=lambda fit: fit.costs(_WHOLE, variance)[0] + _PRICES[KINK] * len(fit.model.breaks)))


def tried(working: Working, offers: Sequence[Break]) -> Working:
    """The same, or a fit with those of the offered breaks that pay. All are fitted at once, and each judged nearby."""
    model = working.model
    offers = _apart(working, offers)
    if not offers:
        return working
    merged = sorted([*model.breaks, *offers])
    is_new = ~np.isin([item.place for item in merged], model.places)
    broken = _located(model.replace(breaks=tuple(merged)), working)
    if working.deviance - broken.deviance > _DECISIVE * model.u.size:
        return _reviewed(broken)
    is_kept = ~is_new
    is_kept[is_new] = _gains(working, broken, list(compress(broken.model.breaks, is_new))) > 0
    if is_kept.all():
        return broken
    if not is_kept[is_new].any():
        return working
    return Working(model.replace(breaks=tuple(compress(broken.model.breaks, is_kept))), working.fit.penalty)


def _apart(working: Working, offers: Sequence[Break]) -> list[Break]:
    """The offers that leave some samples between any two breaks, and before each end. Earlier ones go first."""
    u, present = working.model.samples.t, working.model.breaks
    places = np.array([item.place for item in (*present, *offers)])
    radius = _radius(working, places, _CLEARANCE)
    gaps = np.searchsorted(u, places)
    firsts = np.minimum(np.searchsorted(u, places - radius), gaps - _FEWEST_IN_A_PIECE + 1).clip(0)
    stops = np.maximum(np.searchsorted(u, places + radius) + 1, gaps + _FEWEST_IN_A_PIECE)
    is_taken = np.zeros(u.size + 1, bool)
    is_taken[:_FEWEST_IN_A_PIECE] = is_taken[-_FEWEST_IN_A_PIECE:] = True
    accepted = []
    for i in range(places.size):
        if i >= len(present):
            if is_taken[gaps[i]]:
                continue
            accepted.append(offers[i - len(present)])
        is_taken[firsts[i] : stops[i]] = True
    return accepted


def _radius(working: Working, places: Array, freedom: float) -> Array:
    """The distance from each place within which the fit spends this much on each side."""
    grid, spent = working.spending
    at = np.interp(places, grid, spent)
    return (np.interp(at + freedom, spent, grid) - np.interp(at - freedom, spent, grid)) / 2


def _gains(smooth: Working, broken: Working, breaks: list[Break]) -> Array:
    """By how much `broken` fits better near each of these breaks, which `smooth` lacks, less the break's price."""
    places = np.array([item.place for item in breaks])
    radius = _radius(smooth, places, _CELL)
    between = np.r_[0, (places[1:] + places[:-1]) / 2, 1]
    edges = np.column_stack([np.maximum(places - radius, between[:-1]), np.minimum(places + radius, between[1:])])
    variance = _common_variance(smooth, broken)
    gains = (smooth.costs(edges.ravel(), variance) - broken.costs(edges.ravel(), variance))[::2]
    gains -= _PRICE_OF_MANY * np.log(max(len(breaks) / _FEW_OFFERS, 1))
    return gains - [_PRICES[item.kind] for item in breaks] + _REBATE_FOR_LINES * (broken.fit.penalty == LINES)


def _common_variance(usual: Working, *others: Working) -> float:
    """The least estimate of the noise, but none from a fit that nearly interpolates."""
    sound = [other for other in others if other.freedom < other.model.u.size / 2]
    return min(working.fit.variance for working in (usual, *sound))


def _reviewed(working: Working, least_z: float = _LEAST_Z) -> Working:
    """Without the breaks that fail Wald's test. A jump whose sides cross within its step is a kink."""
    model, fit = working.model, working.fit
    if not model.breaks:
        return working
    rows = working.smoother.jump_rows(fit.index, fit.penalty)
    means, variances = bspline.row_moments(fit.rows, fit.c.ravel(), fit.roots)
    step, bend = np.abs(means[rows[:, :2]]).T
    least_step, least_bend = least_z * np.sqrt(fit.variance * variances[rows[:, :2]]).T
    gaps = np.diff(model.samples.t)[np.searchsorted(model.samples.t, model.places) - 1]
    is_jump = ~model.is_kink & (step > least_step + CROSSING_REACH * bend * gaps)
    breaks = [item._replace(kind=JUMP if jumps else KINK) for item, jumps in zip(model.breaks, is_jump, strict=True)]
    kept = tuple(compress(breaks, is_jump | (bend > least_bend)))
    if kept == model.breaks:
        return working
    return _located(model.replace(breaks=kept), working) if kept else Working(model.replace(breaks=()))


def _located(model: Model, like: Working) -> Working:
    """The model with its breaks moved to where they fit best."""
    penalty, graded = like.fit.penalty, like.smoother.graded
    smoother, fit = likeliest(model, penalty, graded=graded)
    for _ in range(_MOST_MOVES):
        before = model.places
        model = model.replace(breaks=_moved(model, smoother, fit))
        if np.abs(model.places - before).max() <= ROUND_OFF:
            break
        smoother = smoother_of(model, smoother.degree, graded=graded)
        fit = smoother.fit(fit.bandwidth, penalty)
    return Working(model, penalty)


def _moved(model: Model, smoother: ModelSmoother, fit: Fit) -> tuple[Break, ...]:
    """A Gauss–Newton step for each kink, to where its sides would cross if let go; and each jump in its best step."""
    u = model.samples.t
    steps, bends = smoother.jump_rows(fit.index, fit.penalty)[:, :2].T
    means, freedom = penalty_moments(fit)
    # A tight row's mean over its freedom is what the data alone would make of it.
    step = means[steps] / freedom[steps]
    step_error = np.sqrt(fit.variance / freedom[steps]) / fit.strengths[steps]
    bend = np.where(means[bends] == 0, ROUND_OFF, means[bends])
    longest = _LONGEST_MOVE * fit.bandwidth + 1 / u.size
    shifts = np.clip(-step / bend, -longest, longest) * (np.abs(step) > _SETTLED * step_error)
    spreads = np.minimum(step_error / np.abs(bend), fit.bandwidth) * model.is_kink
    for i in np.flatnonzero(~model.is_kink):
        shifts[i] = _best_step(model, fit, model.places[i], means[steps[i]], means[bends[i]]) - model.places[i]
    room = np.diff(np.r_[u[0], model.places, u[-1]]) / 3
    places = model.places + np.clip(shifts, -room[:-1], room[1:])
    return tuple(map(Break, places.tolist(), (item.kind for item in model.breaks), spreads.tolist()))


def _best_step(model: Model, fit: Fit, place: float, step: float, bend: float) -> float:
    """The middle of the step near a jump that gives each sample to the side that it fits."""
    u = model.samples.t
    after = int(np.searchsorted(u, place))
    near = slice(max(after - _STEPS_SEARCHED, 1), min(after + _STEPS_SEARCHED, u.size - 1))
    difference = step + bend * (u[near] - place)
    to_the_left = model.samples.y[near] - fit.derivative(0)(u[near]) + difference * (u[near] >= place)
    to_the_right = to_the_left - difference
    best = near.start + int(np.r_[0, np.cumsum(to_the_left**2 - to_the_right**2)].argmin())
    return float(u[best - 1] + u[best]) / 2
