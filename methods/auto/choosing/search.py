"""The rival explanations of the readings, and their weights.

Each question below splits a rival into several. Differences, spectra and residuals propose the answers. The criterion
of pilot.py weighs them, with the odds of priors.py where a part of the signal would be exactly as likely.
"""

import math

from .. import constants
from ..model import Model, passing
from .breaks import located, with_breaks
from .correlation import under_the_spectrum, with_correlation
from .oversampling import smooth_noise
from .periodogram import FEWEST_READINGS, Periodogram
from .pilot import LEAST_WEIGHT, Pilot, Rival, pruned, weighed
from .priors import chance_of_noise, chance_of_ripple
from .reweighting import settled, with_spikes


def explanations(model: Model) -> list[Rival]:
    """The rivals, the heaviest first. `model` has white noise, and the outliers and breaks that screening proposed."""
    first = Pilot(model)
    if model.is_kink.any() and not first.is_exact:
        first = first.under(located(model, first)[0])
    pilot = settled(with_spikes(first))
    if pilot.model.distribution and pilot.model.distribution.varies:  # it may have explained the kinks away
        broken = with_breaks(first)[0].pilot
        if broken.model.is_kink.sum() > model.is_kink.sum():
            pilot = weighed([pilot, settled(broken)])[0].pilot
    rivals = [Rival(1.0, pilot)]
    for question in (_is_a_ripple_noise, _is_there_smooth_noise, _is_noise_correlated):
        answers = [(weight, question(pilot)) for weight, pilot in rivals]
        rivals = pruned([Rival(weight * share, pilot) for weight, answer in answers for share, pilot in answer])
    return rivals


def _is_a_ripple_noise(pilot: Pilot) -> list[Rival]:
    model, known = pilot.model, pilot.model.known
    ripple = model.u.size >= FEWEST_READINGS and not pilot.is_exact and Periodogram(pilot).ripple()
    if not ripple:
        return [Rival(1.0, pilot)]
    chance = chance_of_ripple(float(ripple.values.std()), model)
    is_stated = known.highest_frequency or known.white
    if is_stated:
        chance = float(ripple.cycles > (known.highest_frequency or math.inf))
    is_lost = is_stated and not chance and pilot.uniform.bandwidth > passing(ripple.cycles)  # too weak for REML to keep
    if chance < LEAST_WEIGHT and not is_lost:
        return [Rival(1.0, pilot)]
    without = settled(Pilot(model.replace(y=model.y - ripple.values, ripple=ripple.cycles, distribution=None)))
    if is_lost and without.deviance < pilot.deviance:
        return [Rival(1.0, settled(Pilot(model.replace(widest=passing(ripple.cycles)))))]
    chance *= without.chance_against(pilot)
    return [Rival(chance, without), Rival(1 - chance, pilot)]


def _is_there_smooth_noise(pilot: Pilot) -> list[Rival]:
    model = pilot.model
    found = not (model.known.white or model.noise) and smooth_noise(model)
    if not found:
        return [Rival(1.0, pilot)]
    lag, size = found
    chance = chance_of_noise(size, model, constants.SMOOTH_SIZE)
    smooth = model.replace(noise=size * math.sqrt(lag), oversampling=lag, distribution=None)
    return [Rival(chance, Pilot(smooth)), Rival(1 - chance, pilot)]


def _is_noise_correlated(white: Pilot) -> list[Rival]:
    """Breaks are sought under white noise first, since one that is missed looks like correlation."""
    plain = with_breaks(white)
    coloured = with_correlation(plain[0].pilot)
    plain = [Rival(weight, under_the_spectrum(pilot)) for weight, pilot in plain]
    answers = [(weight, with_breaks(pilot)) for weight, pilot in coloured]
    answers.append((1 - sum(rival.weight for rival in coloured), plain))
    return [Rival(weight * share, pilot) for weight, answer in answers for share, pilot in answer]
