"""Correlated noise as a rival to a rough signal under white noise."""

import math
from operator import attrgetter

import numpy as np

from .. import constants
from ..autoregression import ONE_POLE, Shape, autoregression
from .colour import candidates
from .periodogram import FEWEST_READINGS, Periodogram
from .pilot import LEAST_WEIGHT, MEDIUM, Pilot, Rival
from .priors import chance_of_colour
from .reweighting import from_differences, is_coarse, settled
from .scales import gaussian

_POLES = (0.5, 0.78, 0.9)  # evenly spaced in log(1 - ρ)
_RANDOM_WALK = Shape(ONE_POLE, 0.999)
_STIFF = 36  # degrees of freedom
_TOP_BAND = 16  # such bands make up the spectrum


def with_correlation(white: Pilot) -> list[Rival]:
    """The rivals with correlated noise. The likeliest takes its share, then the next, and `white` keeps the rest."""
    pilots = _trials(white)
    if pilots and (counts := _as_counts(min(white, *pilots, key=attrgetter("deviance")))):
        return [Rival(1.0, settled(counts))]
    rises = np.diff(white.model.y)
    if white.model.is_on_intervals and np.mean(np.abs(rises - np.median(rises)) < white.model.rounding / 2) > 2 / 3:
        return []  # where most readings repeat, a Gaussian density beats any true likelihood of them
    rivals, left = [], 1.0
    for pilot in sorted(pilots, key=lambda pilot: (not _has_glitches(pilot), pilot.deviance)):
        prior = 1.0 if white.model.known.highest_frequency else chance_of_colour(pilot, white)
        share = left * prior * pilot.chance_against(white)
        if share >= LEAST_WEIGHT:
            rivals.append(Rival(share, settled(pilot)))
            left -= share
        if prior > 1 - LEAST_WEIGHT and not pilot.model.has_steep_noise:  # the others are less likely versions of it
            break
    return rivals


def under_the_spectrum(white: Pilot) -> Pilot:
    """White noise cannot exceed the spectrum near Nyquist's frequency. What stands far above that is not white."""
    model = white.model
    if model.known_noise or model.u.size < _TOP_BAND * FEWEST_READINGS / 2 or _is_plainly_white(white):
        return white
    power = Periodogram(white).power
    most = max(math.sqrt(power[-power.size // _TOP_BAND :].mean()), model.least_noise)
    if most * constants.UNEXPLAINED**2 > math.sqrt(white.fit.variance / model.precision.mean()):
        return white
    level = gaussian(np.full(model.u.size, most))._replace(varies=False, noise=most)
    return Pilot(model.replace(distribution=level))


def _trials(white: Pilot) -> list[Pilot]:
    """The shapes that the periodogram proposes, and if it does, a few single poles: sharp events can mislead it."""
    model, cycles = white.model, white.model.known.highest_frequency
    if model.known.white or model.oversampling > 1 or model.u.size < FEWEST_READINGS or _is_plainly_white(white):
        return []
    shapes = candidates(Periodogram(white).power, cycles and 2 * np.pi * cycles / model.u.size)
    if not shapes:
        return []
    is_stairs = model.is_on_intervals
    if is_stairs or not model.distribution:  # under white noise, a rough signal could hide a noisy stretch
        model = from_differences(model) or model.replace(distribution=None)
    if is_stairs:  # with this much noise, no density claims more than certainty for a reading's interval
        model = model.replace(least_noise=model.rounding / math.sqrt(2 * math.pi))

    first = Pilot(model.replace(correlation=autoregression(shapes[0])))
    pilots = [first]
    for shape in shapes[1:]:
        pilots.append(first.under(model.replace(correlation=autoregression(shape)), first.fit.penalty))
    if pilots[-1].model.has_steep_noise and chance_of_colour(pilots[-1], white) > LEAST_WEIGHT:
        pilots[-1] = settled(pilots[-1])  # such noise comes in bursts, which so stiff a fit leaves whole
    before = white
    for shape in (Shape(ONE_POLE, pole) for pole in _POLES):
        pilot = first
        if shapes[0].floor or not 2 / 3 < (1 - shapes[0].size) / (1 - shape.size) < 3 / 2:
            pilot = first.under(model.replace(correlation=autoregression(shape)), min(first.fit.penalty, MEDIUM))
            pilots.append(pilot)
        if pilot.deviance > before.deviance + shape.penalty:
            break
        before = pilot
    # The errors along stairs are correlated too, and the likelihood of rounding has allowed for them.
    return [pilot for pilot in pilots if not (is_stairs and is_coarse(model, pilot.scatter))]


def _has_glitches(pilot: Pilot) -> bool:
    """Steep noise with heavy tails, as in motion capture. A rough signal would follow each burst, and gain by it."""
    return pilot.model.has_steep_noise and pilot.model.tails < math.inf


def _is_plainly_white(pilot: Pilot) -> bool:
    """A fit too stiff to have followed the noise leaves residuals that are uncorrelated. This only saves time."""
    residuals = pilot.residuals[pilot.model.kept]
    is_uncorrelated = abs(residuals[1:] @ residuals[:-1]) < 2 * (residuals @ residuals) / math.sqrt(residuals.size)
    is_white = is_uncorrelated or pilot.model.is_on_intervals
    return pilot.is_exact or (is_white and pilot.freedom < min(residuals.size / 8, _STIFF))


def _as_counts(best: Pilot) -> Pilot | None:
    """The pilot of a running total of Poisson counts, whose noise is a random walk, if the readings may be one.

    They then rise by whole steps, with a variance near the mean rise. That is no accident, and outweighs the penalty.
    """
    model = best.model
    rises = np.diff(model.y[model.kept])
    if not (model.rounding and model.correlation) or rises.min() * rises.max() < 0:
        return None
    walk = autoregression(_RANDOM_WALK)
    pilot = best.under(model.replace(correlation=walk))
    dispersion = pilot.fit.variance * walk.variances[-1] / (model.rounding * abs(rises.mean()))
    is_poisson = 1 / constants.DISPERSION < dispersion < constants.DISPERSION and pilot.scatter > model.rounding
    return pilot if is_poisson and pilot.deviance < best.deviance + 2 * _RANDOM_WALK.penalty else None
