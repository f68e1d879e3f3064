"""Proposals of jumps and kinks, by score tests on the residuals of a uniform spline.

With residuals r and the noise's covariance V, the score for adding a function g to the fit is gᵀV⁻¹r. For a step at
each place it is a running sum of V⁻¹r, and for a ramp the integral of that.
"""

import numpy as np

from ndsbench.toolkit import ROUND_OFF

from ...psplines.smoother import Fit
from .. import constants
from ..model import JUMP, KINK, Break, Model
from ..windows import largest_beside, robust_scale
from .pilot import break_penalty
from .screening import steps_of


def proposals(model: Model, fit: Fit) -> list[Break]:
    """The places at which a score peaks far above its usual size, the highest first."""
    u, y = model.samples.t, model.samples.y
    whitened = model.equation_precision * model.innovations(y - fit.derivative(0)(u))
    of_steps = -np.cumsum(model.innovations(whitened, transposed=True))[:-1]
    of_ramps = np.cumsum(of_steps * np.diff(u)) - of_steps * np.diff(u) / 2
    z = np.abs([scores / max(robust_scale(scores), ROUND_OFF**2) for scores in (of_steps, of_ramps)])
    least = np.sqrt([constants.BREAK_SCORE * break_penalty(kind, u.size) for kind in (JUMP, KINK)])
    z *= z > least[:, None]
    if z[JUMP].any():  # a rise that is shared among steps is a front, and stays in f′
        steps = steps_of(u, model.y[model.kept], model.precision[model.kept], max(model.least_noise, ROUND_OFF))
        z[JUMP] *= steps.is_abrupt & (steps.excess * np.sign(of_steps) > steps.error + model.rounding)
    highest = z.max(axis=0)
    peaks = np.flatnonzero((highest > 0) & (highest >= largest_beside(highest, (-2, -1, 1, 2))))
    peaks = peaks[np.argsort(-highest[peaks])]
    return [Break(float(u[i] + u[i + 1]) / 2, JUMP if z[JUMP, i] > z[KINK, i] else KINK) for i in peaks]
