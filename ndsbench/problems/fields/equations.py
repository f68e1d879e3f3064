"""Solutions u(x, t) of three evolution equations, on the domains of PDE-FIND (Rudy, Brunton, Proctor and Kutz 2017).

The suite fields-1 is made of these, so none may change.
"""

import math
from functools import cache

import numpy as np
from scipy import fft
from scipy.special import erf

from ...common.types import Array
from .collocation import PeriodicSolution, solve
from .problem import Order
from .taylor import Taylor, log

BURGERS_DOMAIN = ((-8.0, 8.0), (0.0, 10.0))
KDV_DOMAIN = ((-30.0, 30.0), (0.0, 20.0))
KURAMOTO_SIVASHINSKY_DOMAIN = ((0.0, 32 * np.pi), (0.0, 100.0))

VISCOSITY = 0.1
_HUMP_CENTRE = -2.0
_HEAT_POINTS = 288  # resolve the Cole–Hopf potential to round-off

_SOLITON_SPEEDS = np.array([1.0, 0.5])
_SOLITON_STARTS = np.array([-14.0, -8.0])  # of their phases: the faster overtakes the slower near t = 10

_CHAOS_POINTS = 512  # the spectrum falls to round-off within two thirds of their modes
_CHAOS_STEPS = 200


def burgers(x: Array, t: Array, order: Order) -> Array:
    """u_t = -u u_x + 0.1 u_xx from u = exp(-(x + 2)²), periodic in x.

    By Cole and Hopf, u = ū - 2ν (ln φ)_x, where ū is the mean of u and φ_t = -ū φ_x + ν φ_xx.
    """
    start, end = BURGERS_DOMAIN[0]
    mean = math.sqrt(math.pi) / (end - start)
    points = np.linspace(start, end, _HEAT_POINTS, endpoint=False)
    integral = math.sqrt(math.pi) / 2 * erf(points - _HUMP_CENTRE) - mean * points  # of u - ū, at t = 0
    amplitudes = fft.rfft(np.exp(-integral / (2 * VISCOSITY)), norm="forward")
    amplitudes[1:] *= 2  # for the negative wavenumbers
    rates = 2j * np.pi * np.arange(amplitudes.size) / (end - start)
    logarithm = _log_of_exponentials(amplitudes, rates, VISCOSITY * rates**2 - mean * rates, x - start, t, order, 1)
    return mean * (not any(order)) - 2 * VISCOSITY * logarithm


def kdv(x: Array, t: Array, order: Order) -> Array:
    """u_t = -6 u u_x - u_xxx: one soliton passes another.

    By Hirota (1971), u = 2 (ln F)_xx with F = 1 + E_1 + E_2 + ((k_1 - k_2)/(k_1 + k_2))² E_1 E_2. A soliton of speed k²
    has E = exp(k (x - x_0) - k³t).
    """
    k = np.sqrt(_SOLITON_SPEEDS)
    powers = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])  # of E_1 and E_2, in each term of F
    amplitudes = np.exp(-powers @ (k * _SOLITON_STARTS))
    amplitudes[-1] *= ((k[0] - k[1]) / (k[0] + k[1])) ** 2
    return 2 * _log_of_exponentials(amplitudes, powers @ k, -powers @ k**3, x, t, order, 2)


def kuramoto_sivashinsky(x: Array, t: Array, order: Order) -> Array:
    """u_t = -u u_x - u_xx - u_xxxx from u = cos(x/16) (1 + sin(x/16)), as in Kassam and Trefethen (2005)."""
    return _chaos()(x, t, order)


@cache
def _chaos() -> PeriodicSolution:
    (_, period), (_, duration) = KURAMOTO_SIVASHINSKY_DOMAIN
    x = np.linspace(0, period, _CHAOS_POINTS, endpoint=False)
    return solve(lambda k: k**2 - k**4, np.cos(x / 16) * (1 + np.sin(x / 16)), period, duration, _CHAOS_STEPS)


def _log_of_exponentials(
    amplitudes: Array, x_rates: Array, t_rates: Array, x: Array, t: Array, order: Order, more_in_x: int
) -> Array:
    """The partial derivative of ln Re Σ a_m exp(α_m x + β_m t) of this order, and `more_in_x` more times in x."""
    order = (order[0] + more_in_x, order[1])
    in_x = np.exp(np.multiply.outer(x, x_rates))
    in_t = np.exp(np.multiply.outer(t, t_rates))
    terms = {}
    for i, j in np.ndindex(order[0] + 1, order[1] + 1):
        factors = amplitudes * x_rates**i * t_rates**j / (math.factorial(i) * math.factorial(j))
        terms[i, j] = np.einsum("...m,...m->...", in_x, factors * in_t, optimize=True).real
    return log(Taylor(terms, order)).partial()
