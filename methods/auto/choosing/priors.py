"""The prior probability that a ripple or a wander is noise.

No likelihood can say, since the same curve is exactly as likely as a part of the signal. The odds fall with its size:
noise that is kept can be seen, and signal that is removed cannot.
"""

import math

from scipy.special import expit

from ndsbench.toolkit import ROUND_OFF

from .. import constants
from ..autoregression import ONE_POLE
from ..model import Model
from .pilot import Pilot


def chance_of_noise(size: float, model: Model, even: float) -> float:
    """For a component with this standard deviation. The odds are 1 at `even` times that of the readings."""
    return _chance(size, even * model.spread)


def chance_of_ripple(size: float, model: Model) -> float:
    """For a sinusoid with this standard deviation, which must also be small beside the other noise."""
    beside_the_noise = _chance(size, constants.RIPPLE_TO_NOISE * model.rough_noise)
    return chance_of_noise(size, model, constants.RIPPLE_SIZE) * beside_the_noise


def chance_of_colour(pilot: Pilot, white: Pilot) -> float:
    """For what `pilot` takes for correlated noise, and `white` for a rough signal. The odds are a product of powers."""
    model = pilot.model
    assert model.correlation
    if model.has_steep_noise:
        return chance_of_noise(pilot.scatter, model, constants.STEEP_SIZE)
    shape, spent = model.correlation.shape, min(white.freedom / model.u.size, 1.0)
    # A signal that is rougher than the spline's prior gains about 1 for each degree of freedom too. Noise gains more.
    gain = max(white.deviance - pilot.deviance, 0) / white.freedom
    # The frequency up to which the signal would reach, over that at which the noise's spectrum starts to fall.
    overlap = math.pi * spent / shape.corner
    odds = constants.COLOUR_ODDS if shape.kind == ONE_POLE else constants.AVERAGE_ODDS
    odds *= (gain * (1 - spent)) ** constants.GAIN_POWER  # where a spline interpolates, no noise shows at all
    odds /= overlap**constants.OVERLAP_POWER * max(pilot.scatter / model.spread, ROUND_OFF) ** constants.SCATTER_POWER
    return odds / (1 + odds)


def _chance(size: float, even: float) -> float:
    return float(expit(constants.SIZE_EXPONENT * math.log(max(even, ROUND_OFF) / max(size, ROUND_OFF))))
