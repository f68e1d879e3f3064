"""Proposals of jumps and kinks, by score tests on the residuals of a uniform spline.

With residuals r and the noise's covariance V, the score for adding a function g to the fit is gᵀV⁻¹r. For a step at
each place it is a running sum of V⁻¹r, and for a ramp the integral of that.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from ndsbench.toolkit import ROUND_OFF

from ...psplines.smoother import Fit
from .. import constants
from ..model import JUMP, KINK, Break, Model
from ..windows import robust_scale
from .pilot import break_penalty
from .screening import FEWEST_IN_A_PIECE, steps_of


def proposals(model: Model, fit: Fit) -> list[Break]:
    """The places at which a score peaks far above its usual size."""
    u, y = model.samples.t, model.samples.y
    residuals = y - fit.derivative(0)(u)
    whitened = model.equation_precision * model.innovations(residuals)
    of_steps = -np.cumsum(model.innovations(whitened, transposed=True))[:-1]
    of_ramps = np.cumsum(of_steps * np.diff(u)) - of_steps * np.diff(u) / 2
    z = np.abs([scores / max(robust_scale(scores), ROUND_OFF**2) for scores in (of_steps, of_ramps)])
    # A rise that is shared among steps is a front, and stays in the derivative. One that is not adds its evidence.
    steps = steps_of(u, model.y[model.kept], model.precision[model.kept], max(model.least_noise, ROUND_OFF))
    of_the_step = (np.diff(residuals) * np.sign(of_steps) - model.rounding) / steps.error
    is_step = steps.is_whole & (np.minimum(of_the_step, z[JUMP]) > constants.STEP_SCORE)
    z[JUMP] = is_step * np.hypot(z[JUMP], of_the_step)
    z *= z**2 > constants.BREAK_SCORE * np.array([[break_penalty(kind, u.size)] for kind in (JUMP, KINK)])
    highest = z.max(axis=0)
    reach = FEWEST_IN_A_PIECE + int(constants.BREAK_CLEARANCE * fit.bandwidth * u.size)
    peaks = np.flatnonzero((highest > 0) & (highest == maximum_filter1d(highest, 2 * reach + 1)))
    return [Break(float(u[i] + u[i + 1]) / 2, int(z[:, i].argmax())) for i in peaks]
