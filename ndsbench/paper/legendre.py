"""Remark 4.3: Chebyshev against Legendre polynomials, for r = 1 and s = p = 2, in C."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import zeta

from ..drawing.style import log_axis
from ..plugins.registry import get_method
from ..report.figure import REFERENCE, line_style, panels
from ..report.saving import Drawing
from ..report.table import Table, number
from ..theory.coefficients.optimum import optimal_upper
from ..theory.coefficients.setting import Setting
from ..theory.coefficients.worst_case import best_tuned, worst_case
from . import classes
from .brackets import truncation_error
from .claim import Check, Claim
from .slopes import TOLERANCE, log_slopes
from .wording import rounded_up

_MUS = (3.25, 5.4, 9)  # Legendre's threshold is 3
_DEGREES = (512, 2048)
_SHARED = classes.family(1, 5.4, "C")
_SHARED_DELTAS = (1e-3, 1e-5, 1e-7, 1e-9)
_SPARE_COEFFICIENTS = 16
_METHODS = ("chebyshev", "legendre")


def claim() -> Claim:
    """The claim of Remark 4.3, checked with each basis in its own class and noise, and then on the same data."""
    statement = "For r = 1 and s = p = 2, Chebyshev's rate (μ − 5/2)/μ in C beats Legendre's (μ − 3)/μ."
    return Claim("Remark 4.3", statement, [_own_classes(), _same_data()])


def legendre_error(mu: float, delta: float) -> float:
    """Legendre truncation's worst case in its own class and noise, at the a-priori degree.

    For the orthonormal P_k, P_k′(1)² = (k + 1/2) k² (k + 1)² / 4. That is a polynomial in k, so the tail is a sum
    of Hurwitz zeta functions.
    """
    degree = round(delta ** (-1 / mu))
    squared_gain = np.polynomial.Polynomial.fromroots([-0.5, 0, 0, -1, -1]) / 4
    beyond = sum(weight * zeta(2 * mu - power, degree + 1) for power, weight in enumerate(squared_gain.coef))
    return math.sqrt(beyond) + delta * math.sqrt(squared_gain(np.arange(degree + 1.0)).sum())


def _own_classes() -> Check:
    rows = []
    misses = []
    for mu in _MUS:
        sweep = [classes.at_degree(classes.family(1, mu, "C"), degree) for degree in _DEGREES]
        errors = [(truncation_error(step, step.degree).upper, legendre_error(mu, step.delta)) for step in sweep]
        fitted = log_slopes([step.delta for step in sweep], errors)
        theory = [(mu - 5 / 2) / mu, (mu - 3) / mu]
        misses.append(np.abs(np.subtract(fitted, theory)).max())
        rows.append([f"{mu:g}", *(f"{rate:.4f}" for pair in zip(theory, fitted, strict=True) for rate in pair)])
    header = ["μ", "(μ − 5/2)/μ", "Chebyshev, fitted", "(μ − 3)/μ", "Legendre, fitted"]
    table = Table("legendre-rates", "Truncation's rate, each basis in its own class and noise", header, rows, labels=0)
    summary = f"Truncation has both rates within {rounded_up(np.max(misses))}, for {len(_MUS)} values of μ."
    return Check(summary, bool(np.max(misses) <= TOLERANCE), [table])


def _same_data() -> Check:
    """Compare both methods on the same coefficients. The remark does not claim this, so it decides no verdict."""
    sweep = [replace(_SHARED, delta=delta) for delta in _SHARED_DELTAS]
    errors = {name: np.array([_at_best_degree(name, step) for step in sweep]) for name in _METHODS}
    optimum = np.array([optimal_upper(step, None) for step in sweep])
    ratios = errors["legendre"] / errors["chebyshev"]

    figure, (axes,) = panels(1)
    for index, name in enumerate(_METHODS):
        axes.plot(_SHARED_DELTAS, errors[name] / optimum, **line_style(index), gid=name)
    axes.plot(_SHARED_DELTAS, np.ones(len(sweep)), **REFERENCE, gid="optimum")
    axes.set(xlabel="noise level δ", ylabel="worst case / optimum")
    log_axis(axes, "x")
    title = f"Both methods on the same Chebyshev coefficients, each at its best degree, for μ = {_SHARED.mu:g}"
    columns = zip(_SHARED_DELTAS, *errors.values(), ratios, strict=True)
    table = Table("legendre", title, ["δ", *_METHODS, "ratio"], [list(map(number, row)) for row in columns], labels=0)
    summary = (
        "Each basis has its own class and noise there. "
        f"On the same Chebyshev data, Legendre errs {ratios.min():.2f} to {ratios.max():.2f} times as much."
    )
    return Check(summary, None, [Drawing(figure, "legendre-same-data", f"{title}."), table])


def _at_best_degree(name: str, setting: Setting) -> float:
    n = 2 * setting.degree + _SPARE_COEFFICIENTS
    return worst_case(best_tuned(get_method(name), setting, n), setting, n).upper
