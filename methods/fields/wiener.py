"""Wiener's filter for the noisy coefficients of a Chebyshev series in two variables, estimated from their own decay."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ndsbench.toolkit import ROUND_OFF, Array

_FIRST_MU = 1.0  # so slow a decay that the search starts with too much signal, where the likelihood is gentle
_MOST_LOG_RATIO = 50.0  # of a square to its variance; it keeps a wild step of the search finite


def wiener_factors(c: Array) -> tuple[Array, float]:
    """v / (v + σ²) for each coefficient, and σ. The largest coefficient should be about 1, or less.

    Each c_kj is taken to be normal with variance v_kj + σ². The signal's part decays as powers, as in a smoothness
    class, and exponentially, as for an analytic function:

        log v_kj = a - 2 μ_1 log k - 2 μ_2 log j - b_1 k - b_2 j

    These six parameters are found by maximum likelihood.
    """
    k, j = np.maximum(np.indices(c.shape).reshape(2, -1), 1)
    design = np.array([np.ones(k.size), -2 * np.log(k), -2 * np.log(j), -k / np.sqrt(k.max()), -j / np.sqrt(j.max())])
    log_squares = 2 * np.log(np.maximum(np.abs(c.ravel()), ROUND_OFF))

    def deviance(parameters: Array) -> tuple[float, Array]:
        log_signal, log_noise = parameters[:-1] @ design, parameters[-1]
        log_variances = np.logaddexp(log_signal, log_noise)
        ratios = np.exp(np.minimum(log_squares - log_variances, _MOST_LOG_RATIO))
        shares = expit(log_signal - log_noise)
        gradient = np.r_[design @ (shares * (1 - ratios)), (1 - shares) @ (1 - ratios)]
        return float((log_variances + ratios).sum()), gradient

    start = [log_squares.max(), _FIRST_MU, _FIRST_MU, 0, 0, np.median(log_squares[k * j >= np.median(k * j)])]
    bounds = [(None, None), *[(0, None)] * 4, (2 * np.log(ROUND_OFF), None)]
    found = minimize(deviance, start, jac=True, bounds=bounds, method="L-BFGS-B").x
    return expit(found[:-1] @ design - found[-1]).reshape(c.shape), float(np.exp(found[-1] / 2))
