"""The prior probability that a ripple or a wander is noise.

No likelihood can say, since the same curve is exactly as likely as a part of the signal. The odds fall with its size:
noise that is kept can be seen, and signal that is removed cannot.
"""

import math

import numpy as np
from scipy.special import expit

from ndsbench.toolkit import ROUND_OFF

from .. import constants
from ..model import Model
from .pilot import Pilot


def chance_of_noise(size: float, model: Model, even: float) -> float:
    """For a component with this standard deviation. The odds are 1 at `even` times that of the readings."""
    u, y = model.samples.t - model.samples.t.mean(), model.y[model.kept]
    spread = float(np.std(y - u * (u @ y) / (u @ u)))  # about a line, so that adding one changes no verdict
    return _chance(size, even * spread)


def chance_of_ripple(size: float, model: Model) -> float:
    """For a sinusoid with this standard deviation, which must also be small beside the other noise."""
    beside_the_noise = _chance(size, constants.RIPPLE_TO_NOISE * model.rough_noise)
    return chance_of_noise(size, model, constants.RIPPLE_SIZE) * beside_the_noise


def chance_of_colour(pilot: Pilot) -> float:
    """For what the pilot takes for correlated noise.

    Noise whose spectrum is still level where the signal's ends stands apart from it. One that falls there already
    may as well be the signal's own tail. The overlap is the signal's highest frequency over the noise's corner.
    """
    model = pilot.model
    assert model.correlation
    overlap = math.pi * pilot.freedom / model.u.size / (1 - model.correlation.correlation)
    even = constants.RED_SIZE / (1 + overlap) ** constants.OVERLAP_POWER
    return chance_of_noise(pilot.scatter, model, constants.STEEP_SIZE if model.has_steep_noise else even)


def _chance(size: float, even: float) -> float:
    return float(expit(constants.SIZE_EXPONENT * math.log(max(even, ROUND_OFF) / max(size, ROUND_OFF))))
