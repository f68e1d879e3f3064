"""The rival explanations of the readings, and their weights.

Three questions are asked in turn: whether a ripple is noise, whether the noise is correlated, and where the signal
breaks. Differences, spectra and residuals propose answers, and the criterion of pilot.py weighs them.

No likelihood can say whether a ripple or a wander is noise, since the same curve is exactly as likely as part of the
signal. There prior odds decide, which fall with its size: noise that is kept can be seen, and signal that is removed
cannot.
"""

import math
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ndsbench.toolkit import ROUND_OFF

from .. import constants
from ..autoregression import ONE_POLE, Shape, autoregression
from ..model import Model
from .breaks import located, with_breaks
from .colour import candidates
from .oversampling import smooth_noise
from .periodogram import Periodogram
from .pilot import LEAST_WEIGHT, ROUGH, Pilot, Rival, pruned, weighed
from .reweighting import from_differences, is_coarse, reweighted, with_spikes

_FEWEST_FOR_A_SPECTRUM = 24  # readings
_PASS_BAND = 1.5  # a spline of penalty order 4 passes 96% of a frequency this many times under its cut-off
_POLES = (0.5, 0.8, 0.95)
_RANDOM_WALK = Shape(ONE_POLE, 0.999)
_DISPERSION = 3.0  # the factor by which the variance of counts may differ from their mean
_STIFF = 36  # degrees of freedom
_ALIKE = 1.25  # a ratio of sizes under which two noises are one explanation


class Freedoms(NamedTuple):
    """What the search may assume. `highest` is the signal's highest frequency in cycles of the record, if known."""

    correlation: bool
    outliers: bool
    breaks: bool
    highest: float | None


def passing(cycles: float) -> float:
    """The widest bandwidth that passes this frequency."""
    return min(1 / (2 * np.pi * _PASS_BAND * cycles), 1.0)


def explanations(model: Model, free: Freedoms) -> list[Rival]:
    """The rivals, the heaviest first. `model` has white noise, and the outliers and jumps that screening proposed."""
    first = Pilot(model)
    if model.is_kink.any() and not first.is_exact:
        first = first.under(located(model, first)[0])
    if free.outliers and not first.is_exact:
        first = with_spikes(first)
    rivals = [Rival(1.0, _settled(first, free))]
    for question in (_about_a_ripple, _about_smooth_noise, _about_correlation):
        answers = [(weight, question(pilot, free)) for weight, pilot in rivals]
        rivals = pruned([Rival(weight * share, pilot) for weight, answer in answers for share, pilot in answer])
    return rivals


def _settled(first: Pilot, free: Freedoms) -> Pilot:
    """The pilot with the distribution and the outliers that suit its model."""
    pilots = [first]
    if not (first.is_exact or first.model.distribution) and (varying := from_differences(first.model)):
        pilots.append(Pilot(varying))
    pilots += reweighted(weighed(pilots)[0].pilot, outliers=free.outliers)
    last = pilots[-1].model
    if last.is_on_intervals:  # beside which a Gaussian density is no probability
        return pilots[-1]
    return weighed([pilot for pilot in pilots if np.array_equal(pilot.model.outliers, last.outliers)])[0].pilot


def _about_a_ripple(pilot: Pilot, free: Freedoms) -> list[Rival]:
    model = pilot.model
    ripple = model.u.size >= _FEWEST_FOR_A_SPECTRUM and not pilot.is_exact and Periodogram(pilot).ripple()
    if not ripple:
        return [Rival(1.0, pilot)]
    size = float(ripple.values.std())
    chance = _chance_of_noise(size / _spread(pilot), constants.RIPPLE_SIZE)
    chance *= _chance_of_noise(size / model.rough_noise, constants.RIPPLE_TO_NOISE)
    if free.highest or not free.correlation:
        chance = float(ripple.cycles > (free.highest or math.inf))
        if not chance and pilot.uniform.bandwidth > passing(ripple.cycles):  # real, though too weak for REML to keep
            bandwidths = model.bandwidths._replace(widest=passing(ripple.cycles))
            pilot = _settled(Pilot(model.replace(bandwidths=bandwidths)), free)
    if chance < LEAST_WEIGHT:
        return [Rival(1.0, pilot)]
    without = Pilot(model.replace(y=model.y - ripple.values, ripple=ripple.cycles, distribution=None))
    return [Rival(chance, _settled(without, free)), Rival(1 - chance, pilot)]


def _about_smooth_noise(pilot: Pilot, free: Freedoms) -> list[Rival]:
    found = free.correlation and not pilot.model.noise and smooth_noise(pilot.model)
    if not found:
        return [Rival(1.0, pilot)]
    oversampling, size = found
    chance = 1.0 if free.highest else _chance_of_noise(size / _spread(pilot), constants.SMOOTH_SIZE)
    if chance < LEAST_WEIGHT:
        return [Rival(1.0, pilot)]
    model = pilot.model.replace(noise=size * math.sqrt(oversampling), oversampling=oversampling, distribution=None)
    return [Rival(chance, Pilot(model)), Rival(1 - chance, pilot)]


def _about_correlation(white: Pilot, free: Freedoms) -> list[Rival]:
    """The likeliest noise takes its share of the weight, and leaves the rest to the likeliest smaller one, and so on.

    The breaks are sought under white noise first, since one that is missed looks like correlation.
    """
    plain = _about_breaks(white, free)
    pilots = _coloured_pilots(plain[0].pilot, free)
    if pilots and (counts := _as_counts(plain[0].pilot, *pilots)):
        return _about_breaks(_settled(counts, free), free)
    chain = [plain[0].pilot]
    for pilot in sorted(pilots, key=_size):
        if pilot.deviance < chain[-1].deviance - 2 * constants.TEMPERATURE * math.log(LEAST_WEIGHT) * (len(chain) == 1):
            if len(chain) > 1 and _size(pilot) < _ALIKE * _size(chain[-1]):
                chain.pop()
            chain.append(pilot)
    found, left = [], 1.0
    for smaller, pilot in reversed(list(pairwise(chain))):
        share = left * float(expit((smaller.deviance - pilot.deviance) / (2 * constants.TEMPERATURE)))
        share *= 1.0 if free.highest else _chance_of_colour(pilot)
        if share >= LEAST_WEIGHT:
            found += [Rival(share * weight, each) for weight, each in _about_breaks(_settled(pilot, free), free)]
            left -= share
    return found + [Rival(left * weight, pilot) for weight, pilot in plain]


def _coloured_pilots(white: Pilot, free: Freedoms) -> list[Pilot]:
    """The shapes that the periodogram proposes, and if it does, a few single poles: sharp events can mislead it."""
    model = white.model
    if not free.correlation or model.u.size < _FEWEST_FOR_A_SPECTRUM or white.is_exact or model.oversampling > 1:
        return []
    residuals = white.residuals[model.kept]
    is_stiff = white.freedom < min(model.u.size / 8, _STIFF)  # such a fit cannot have followed the noise, so this saves time
    if is_stiff and abs(residuals[1:] @ residuals[:-1]) < 2 * (residuals @ residuals) / math.sqrt(residuals.size):
        return []
    highest = free.highest and 2 * np.pi * free.highest / model.u.size
    shapes = candidates(Periodogram(white).power, highest)
    is_stairs = model.is_on_intervals
    if shapes and (is_stairs or not model.distribution):  # under white noise, a rough signal could hide a noisy stretch
        # With this much noise, no density claims more than certainty for a reading's interval.
        least_noise = max(model.least_noise, is_stairs * model.rounding / math.sqrt(2 * math.pi))
        model = model.replace(distribution=None, least_noise=least_noise)
        model = from_differences(model) or model

    pilots = [Pilot(model.replace(correlation=autoregression(shape))) for shape in shapes]
    if pilots and pilots[-1].model.has_steep_noise and _chance_of_colour(pilots[-1]) > LEAST_WEIGHT:
        pilots[-1] = _settled(pilots[-1], free)  # such noise comes in bursts, which so stiff a fit leaves whole
    proposed = {shape.size: pilot for shape, pilot in zip(shapes, pilots, strict=True) if shape.parameters == 1}
    before = white
    for pole in _POLES if shapes else ():
        pilot = next((proposed[near] for near in proposed if 0.6 < (1 - near) / (1 - pole) < 1.6), None)
        if pilot is None:
            penalty = ROUGH if before is not white and before.fit.penalty == ROUGH else None
            pilot = before.under(model.replace(correlation=autoregression(Shape(ONE_POLE, pole))), penalty)
            pilots.append(pilot)
        if pilot.deviance > before.deviance + constants.COLOUR_PENALTY + constants.SHAPE_PENALTY:
            break
        before = pilot
    # The errors along stairs are correlated too, and the likelihood of rounding has allowed for them.
    return [pilot for pilot in pilots if not (is_stairs and is_coarse(model, _size(pilot)))]


def _as_counts(*pilots: Pilot) -> Pilot | None:
    """The pilot of a running total of Poisson counts, whose noise is a random walk, if the readings may be one.

    They then rise by whole steps, with a variance near the mean rise. That is no accident, and so it outweighs the
    penalties on the correlation.
    """
    best = min(pilots, key=attrgetter("deviance"))
    model = best.model
    rises = np.diff(model.y[model.kept])
    if not model.rounding or rises.min() * rises.max() < 0 or not model.correlation:
        return None
    walk = autoregression(_RANDOM_WALK)
    pilot = best.under(model.replace(correlation=walk))
    dispersion = pilot.fit.variance * walk.variances[-1] / (model.rounding * abs(rises.mean()))
    is_likely = pilot.deviance < best.deviance + 2 * (constants.COLOUR_PENALTY + constants.SHAPE_PENALTY)
    return pilot if is_likely and _size(pilot) > model.rounding and 1 / _DISPERSION < dispersion < _DISPERSION else None


def _about_breaks(pilot: Pilot, free: Freedoms) -> list[Rival]:
    is_sought = free.breaks and not pilot.model.has_steep_noise  # one large innovation of that is a kink
    return with_breaks(pilot) if is_sought else [Rival(1.0, pilot)]


def _size(pilot: Pilot) -> float:
    """The standard deviation of what the pilot takes for noise."""
    return float(pilot.residuals[pilot.model.kept].std())


def _spread(pilot: Pilot) -> float:
    """The standard deviation of the readings about a straight line, so that adding one changes no verdict."""
    u, y = pilot.model.samples.t, pilot.model.y[pilot.model.kept]
    u = u - u.mean()
    return max(float(np.std(y - u * (u @ y) / (u @ u))), ROUND_OFF)


def _chance_of_colour(pilot: Pilot) -> float:
    """The prior probability that what the pilot takes for correlated noise is noise."""
    assert pilot.model.correlation
    even = constants.RED_SIZE * (1 - pilot.model.correlation.correlation) ** constants.RED_POWER
    return _chance_of_noise(_size(pilot) / _spread(pilot), constants.STEEP_SIZE if pilot.model.has_steep_noise else even)


def _chance_of_noise(size: float, even: float) -> float:
    """The prior probability that a component of this size is noise, if the odds are 1 at the size `even`."""
    return float(expit(constants.SIZE_EXPONENT * math.log(even / max(size, ROUND_OFF))))
