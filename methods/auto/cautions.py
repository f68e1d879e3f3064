"""Warnings, for what the data cannot settle and the user can. Each says what was done, and names its argument."""

import math
import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from ndsbench import DataWarning

from .averaging.mixture import Mixture
from .choosing.periodogram import FEWEST_READINGS
from .choosing.pilot import Pilot, Rival
from .units import Units
from .windows import largest_beside, local_scale

# When an assumption is worth the user's attention. These change no number.
_MINORITY = 0.25  # the weight of the rivals that disagree
_MUCH = 1.5  # the ratio of two rivals' degrees of freedom
_LARGE = 0.35  # correlated noise, over the standard deviation of the data
_SLOW = 6  # readings, over which noise that is smooth looks like any signal
_MISMATCH = 2.0  # between the noise that was given and the noise that shows
_MOST_OUTLIERS = 0.1  # of the readings
_STEEP = 5.0  # a rise over those two and three steps away
_CLEAR = 10.0  # a rise over the usual one near it


def warn(rivals: Sequence[Rival], mixture: Mixture, units: Units, order: int) -> None:
    """`rivals` come heaviest first, and `mixture` holds their blends."""
    pilot = rivals[0].pilot
    messages = list(_about_stated_noise(pilot))
    if not messages:  # a wrong level would explain the rest
        messages += _about_fronts(rivals, units)
        if not pilot.model.known.highest_frequency:
            messages += _about_wiggles(rivals, units)
    messages += _about_what_is_left_out(pilot, mixture, units, order)
    for message in messages:
        warnings.warn(message, DataWarning, stacklevel=2)


def _about_stated_noise(pilot: Pilot) -> Iterator[str]:
    model, fit = pilot.model, pilot.fit
    if not model.noise or model.oversampling > 1:
        return
    signs = np.sign(np.diff(model.samples.y, 4))
    is_jagged = signs.size > FEWEST_READINGS and np.mean(signs[1:] * signs[:-1] < 0) > 2 / 3  # white noise has 0.8
    if fit.mean_square > _MISMATCH**2 * fit.variance:
        ratio = math.sqrt(fit.mean_square / fit.variance)
        yield f"the residuals are {ratio:.2g} times the noise that was given; raise noise=…, or leave it out"
    elif is_jagged and model.rough_noise > _MISMATCH * max(model.noise, model.least_noise):
        yield (
            f"the data scatter {model.rough_noise / model.noise:.2g} times as much as the noise that was given, and "
            "the fit follows that scatter; raise noise=…, or leave it out"
        )


def _about_wiggles(rivals: Sequence[Rival], units: Units) -> Iterator[str]:
    if ripples := [rival for rival in rivals if rival.pilot.model.ripple]:
        weight = sum(rival.weight for rival in ripples)
        cycles = (ripples[0].pilot.model.ripple or 0) / units.length
        if weight > _MINORITY:
            yield (
                f"a ripple of {cycles:.3g} cycles per unit of t was {_taken(weight)}; "
                "pass highest_frequency=… above that if it is real, or below it if it is not"
            )
    loosest = max(rival.pilot.freedom for rival in rivals)
    stiff = [rival for rival in rivals if _MUCH * rival.pilot.freedom < loosest] or rivals
    weight, model, size = sum(rival.weight for rival in stiff), stiff[0].pilot.model, stiff[0].pilot.scatter
    is_open = size > _LARGE * model.samples.y.std() or weight < 1 - _MINORITY or model.oversampling > _SLOW
    if weight > _MINORITY and is_open and (model.correlation or model.oversampling > 1):
        kind = "correlated noise" if model.correlation else "noise that was filtered or resampled"
        yield (
            f"wiggles of size {size * units.size:.2g} may be {kind}, and were {_taken(weight)}; "
            "pass white=True if they are real, or highest_frequency=… if they are not"
        )


def _taken(weight: float) -> str:
    if weight > 1 - _MINORITY:
        return "taken for noise"
    return f"taken {weight:.0%} for noise and {1 - weight:.0%} for signal"


def _about_fronts(rivals: Sequence[Rival], units: Units) -> Iterator[str]:
    """A large rise within a step or two, that not all rivals take for a jump."""
    model = rivals[0].pilot.model
    u, y = model.samples.t, (rivals[0].pilot.values if model.tails < math.inf else model.y)[model.kept]
    as_a_jump = np.zeros(u.size - 1)
    for weight, pilot in rivals:
        jumps = pilot.model.places[~pilot.model.is_kink]
        as_a_jump[np.clip(np.searchsorted(u, jumps) - 1, 0, u.size - 2)] += weight
    middles = (u[1:] + u[:-1]) / 2
    if (is_open := (as_a_jump > _MINORITY) & (as_a_jump < 1 - _MINORITY)).any():
        step = is_open.argmax()
        yield (
            f"near t = {units.label(middles[step])} a step was taken {as_a_jump[step]:.0%} for a jump, and the rest "
            "stays in the derivative; pass breaks=[…] if it is one, or breaks=[] if the signal is smooth"
        )
        return
    rises = np.abs(np.diff(y))
    slopes = rises / np.diff(u)
    is_front = rises > _CLEAR * local_scale(rises, model.rough_noise)
    is_front &= slopes > _STEEP * largest_beside(slopes, (-3, -2, 2, 3))
    is_front[np.clip(np.searchsorted(u, model.places)[:, None] + np.arange(-2, 1), 0, rises.size - 1)] = False
    if is_front.any():
        yield (
            f"near t = {units.label(middles[(slopes * is_front).argmax()])} the data change within a step or two, so "
            "the derivative's peak there may be far higher than it seems; pass breaks=[…] if that is a jump"
        )


def _about_what_is_left_out(pilot: Pilot, mixture: Mixture, units: Units, order: int) -> Iterator[str]:
    model = pilot.model
    if order > 1 and model.is_kink.any():
        yield (
            f"near t = {units.label(model.places[model.is_kink][0])} the data turn a corner, whose spike is left out "
            f"of the derivative of order {order}; pass breaks=[] if the signal is smooth, or breaks=[…] if it is not"
        )
    if (share := model.outliers.mean()) > _MOST_OUTLIERS:
        yield f"{share:.0%} of the values were left out as outliers; pass outliers=False if they are real"
    if gap := mixture.unbridged_gap():
        yield (
            f"the gap from t = {units.label(gap[0])} to t = {units.label(gap[1])} is too long to bridge, and the "
            "result inside it means nothing; leave it out there, or fit the parts apart"
        )
