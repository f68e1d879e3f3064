"""The paper's method itself, run through `recover` and `worst_case` as a user would run it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev

from ..data.coefficients import Coefficients
from ..drawing.style import log_axis
from ..plugins.registry import get_method
from ..report.figure import REFERENCE, line_style, panels
from ..report.saving import Drawing
from ..report.table import Table, number
from ..theory.coefficients.operators import differentiated
from ..theory.coefficients.optimum import optimal_error
from ..theory.coefficients.setting import Setting
from ..theory.coefficients.worst_case import worst_case
from . import classes, orders
from .brackets import Bracket
from .claim import Check
from .slopes import TOLERANCE, Slopes, log_slopes

_SIZES = (192, 384)
_DEGREES = (4, 8, 16, 32, 64)  # beyond these, δ nears the rounding error of the data
_REPLAY_TOLERANCE = 1e-3  # relative


class Run(NamedTuple):
    """The method at one δ. `replayed` is its error on the function and noise that should attain `worst.lower`."""

    setting: Setting
    degree: int
    worst: Bracket
    replayed: float
    optimum: float


def method_error(setting: Setting, degree: int) -> Bracket:
    """The worst case of the method `chebyshev` at this degree, given just the coefficients that it keeps."""
    bound = worst_case(get_method("chebyshev", degree=degree), setting, degree)
    return Bracket(bound.lower, bound.upper)


def bias(metric: str) -> Slopes:
    """The slopes of the method's own worst bias against N, for Lemmas 2.1 and 3.1."""
    fits = [orders.bias_fit(setting, method_error, _SIZES) for setting in classes.of_the_examples(metric)[:2]]
    note = f"Its worst bias against N, from {_SIZES[0]} to {_SIZES[-1]}."
    return Slopes(f"run-bias-{metric}", "the method itself", note, fits)


def noise(metric: str) -> Slopes:
    """The slopes of the method's own worst noise against N, for Lemmas 2.2 and 3.2."""
    fits = [orders.noise_fit(setting, method_error, _SIZES) for setting in classes.of_the_examples(metric)]
    note = f"Its worst noise against N, from {_SIZES[0]} to {_SIZES[-1]}."
    return Slopes(f"run-noise-{metric}", "the method itself", note, fits)


def run(setting: Setting) -> Run:
    """Let the method choose its degree from the setting, given twice the coefficients that it needs."""
    method = get_method("chebyshev", setting=setting)
    n = 2 * setting.degree
    bound = worst_case(method, setting, n)
    data = Coefficients(bound.function.values[: n + 1] + bound.noise.values, "orthonormal")
    result = method.recover(data, setting.order)
    truth = Coefficients(differentiated(bound.function.values, setting.order), "orthonormal")
    error = Chebyshev(truth.convert("standard").values) - result.to_numpy()
    return Run(
        setting,
        result.params["degree"],
        Bracket(bound.lower, bound.upper),
        _size(error, setting.metric),
        optimal_error(setting).lower,
    )


def _size(error: Chebyshev, metric: str) -> float:
    if metric == "L2":
        return float(np.linalg.norm(Coefficients(error.coef, "standard").convert("orthonormal").values))
    # Truncation is worst at an end of the interval, where T_k is (±1)^k.
    return abs(float(np.sum(error.coef[::2]))) + abs(float(np.sum(error.coef[1::2])))


def a_priori(metric: str, summation: bool = False) -> Check:
    """Whether the method, left to choose its degree, has the paper's rate and really commits its worst case."""
    families = classes.of_the_examples(metric, summation)
    sweeps = [[run(classes.at_degree(family, degree)) for degree in _DEGREES] for family in families]
    every = [found for sweep in sweeps for found in sweep]
    ratios = [found.worst.upper / found.optimum for found in every]
    agrees = all(_has_the_rate(sweep) for sweep in sweeps) and all(_is_consistent(found) for found in every)
    summary = (
        f"The method itself errs by {min(ratios):.2f} to {max(ratios):.2f} times the optimum in {len(every)} runs."
    )
    if summation:
        return Check(summary, agrees, [_table(f"summation-run-{metric}", every)])
    return Check(summary, agrees, [_drawing(sweeps), _table(f"run-{metric}", every)])


def _has_the_rate(sweep: Sequence[Run]) -> bool:
    finest = sweep[-2:]
    slopes = log_slopes([found.setting.delta for found in finest], [found.worst for found in finest])
    return all(abs(slope - sweep[0].setting.rate) <= TOLERANCE for slope in slopes)


def _is_consistent(found: Run) -> bool:
    replays = math.isclose(found.replayed, found.worst.lower, rel_tol=_REPLAY_TOLERANCE)
    return replays and found.degree == found.setting.degree and found.optimum <= found.worst.upper


def _table(name: str, runs: Sequence[Run]) -> Table:
    rows = []
    for found in runs:
        setting = found.setting
        figures = (
            found.worst.upper,
            found.replayed,
            found.worst.upper / setting.delta**setting.rate,
            found.worst.upper / found.optimum,
        )
        rows.append([*classes.cells(setting), number(setting.delta), str(found.degree), *map(number, figures)])
    header = [*classes.COLUMNS, "δ", "N chosen", "worst case", "replayed", "over δ^rate", "over optimum"]
    note = (
        "Replayed: the error of one call of the method, on the worst function and noise that were found. "
        "Where the worst case or the optimum is a bracket, the ratios take the end that is worse for the method."
    )
    return Table(name, "The method itself, at the degree that it chooses", header, rows, note, labels=0)


def _drawing(sweeps: Sequence[Sequence[Run]]) -> Drawing:
    figure, grid = panels(len(sweeps))
    for axes, sweep in zip(grid, sweeps, strict=True):
        setting = sweep[0].setting
        deltas = np.array([found.setting.delta for found in sweep])
        order = deltas**setting.rate
        axes.plot(deltas, [found.worst.upper for found in sweep] / order, **line_style(0), gid="truncation")
        axes.plot(deltas, [found.optimum for found in sweep] / order, **REFERENCE, gid="optimum")
        axes.set(title=classes.caption(setting), xlabel="noise level δ", ylabel="worst case / δ^rate")
        axes.set_ylim(0, 1.15 * axes.get_ylim()[1])
        log_axis(axes, "x")
    caption = f"The error in {setting.metric} over the paper's order, for s = 2. It settles to a constant as δ falls."
    return Drawing(figure, f"method-constant-{setting.metric}", caption)
