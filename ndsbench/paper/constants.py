"""The lower bounds with explicit constants: Theorems 4.1 and 4.9 in C, and Theorems 5.1 and 5.7 in L2.

They are stated for every δ. The proof takes the N_1 of formula (18) for a whole number, and f_1 is in the class only
if N_1 ≥ r − 1. For r ≥ 2 and large μ the class is so small that answering zero beats the bound.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import factorial2

from ..drawing.style import log_axis
from ..report.figure import REFERENCE, line_style, panels
from ..report.saving import Drawing
from ..report.table import Table, number
from ..theory.coefficients.optimum import optimal_upper
from ..theory.coefficients.setting import Setting
from . import classes
from .brackets import under_the_noise
from .claim import Check
from .formulas import c_star
from .runs import method_error
from .wording import power_of_ten

_BLOCKS = (1, 2, 3, 8, 64)  # values of N_1
_DELTAS = tuple(10.0**-power for power in range(1, 11))
# r, μ and p: two classes of the paper's experiments, and much smoother ones
_DRAWN = ((1, 5.4, 2), (2, 6.5, 2), (2, 20, 2), (3, 20, 2))
_SCANNED = sorted([*_DRAWN, (1, 20, 2), (2, 20, 1), (2, 20, math.inf), (2, 40, 2)])
_SHOWN = Setting(order=2, mu=20, delta=1e-3)


def explicit_bound(setting: Setting) -> float:
    """The paper's lower bound: 3^(−μ (2r − 1/p + κ)/(μ − 1/p + 1/s)) δ^rate times a factor.

    In C the factor is √(2/π) / (2r − 1)!!, by formula (17). In L2 it is c*, by formula (30).
    """
    if setting.metric == "C":
        factor = math.sqrt(2 / math.pi) / factorial2(max(2 * setting.order - 1, 1))
    else:
        factor = c_star(setting.order)
    exponent = setting.mu * setting.noise_exponent / classes.degree_exponent(setting)
    return 3**-exponent * factor * setting.delta**setting.rate


class Scan(NamedTuple):
    """The bound over the optimum at each of the δ. A ratio above 1 refutes it."""

    setting: Setting
    ratios: list[float]

    @property
    def failures(self) -> list[float]:
        """The δ at which the bound is false."""
        return [delta for delta, ratio in zip(_DELTAS, self.ratios, strict=True) if ratio > 1]


def scans(metric: str) -> list[Scan]:
    """The explicit bound over the optimum, for each scanned class and δ.

    The upper end of the optimum is used, so that a failure is certain even where the optimum is a bracket.
    """
    found = []
    for order, mu, p in _SCANNED:
        family = classes.family(order, mu, metric, p=p)
        sweep = [replace(family, delta=delta) for delta in _DELTAS]
        found.append(Scan(family, [explicit_bound(step) / optimal_upper(step, None) for step in sweep]))
    return found


def at_every_delta(found: Sequence[Scan], covers: Callable[[Setting], bool]) -> Check:
    """Check the bound as it is stated, at every δ; and give a counterexample that needs only a run of the method."""
    metric = found[0].setting.metric
    covered = [scan for scan in found if covers(scan.setting)]
    failures = sum(len(scan.failures) for scan in covered)
    shown = replace(_SHOWN, metric=metric)
    # Truncation below degree r answers zero, whatever the data.
    zero = method_error(shown, shown.order - 1).upper
    summary = f"The bound exceeds the optimum in {failures} of {len(covered) * len(_DELTAS)} cases"
    failing = [scan.setting for scan in covered if scan.failures]
    if failing:
        summary += f", all with r ≥ {min(each.order for each in failing)} and μ ≥ {min(each.mu for each in failing):g}"
    summary += (
        f". At r = {shown.order}, μ = {shown.mu:g}, s = p = 2 and δ = {shown.delta:g} it is "
        f"{number(explicit_bound(shown))}, and answering zero errs by {number(zero)} at most."
    )
    if metric == "L2":
        summary += " The paper leaves c* open; here it is 1/4, from formula (15). A smaller c* fails at a larger μ."
    return Check(summary, failures == 0, [_drawing(found), _table(found)])


def without_rounding(settings: Sequence[Setting], covers: Callable[[Setting], bool]) -> Check:
    """Check that where the proof applies the bound is below ‖f_1^(r)‖, and so below the error of every method."""
    rows = []
    covered = []
    for setting in settings:
        row = classes.cells(setting)
        for size in _BLOCKS:
            if size < setting.order - 1:
                row.append(number(None))
                continue
            step = classes.at_block(setting, size)
            ratio = under_the_noise(step) / explicit_bound(step)
            row.append(number(ratio))
            if covers(setting):
                covered.append(ratio)
        rows.append(row)
    header = [*classes.COLUMNS, *(f"N_1 = {size}" for size in _BLOCKS)]
    title = "The derivative of f_1 over the explicit bound, where N_1 needs no rounding"
    note = "A ratio of 1 or more proves the bound. A dash: N_1 < r − 1, where f_1 may leave the class."
    table = Table(f"constant-{settings[0].metric}", title, header, rows, note, labels=0)
    span = f"{number(min(covered))} to {number(max(covered))}"
    summary = f"In {len(covered)} cases, the adversary f_1 forces an error of {span} times the bound."
    return Check(summary, min(covered) >= 1, [table])


def _table(found: Sequence[Scan]) -> Table:
    rows = []
    for scan in found:
        where = "none"
        if scan.failures:
            where = " to ".join(power_of_ten(delta) for delta in (min(scan.failures), max(scan.failures)))
        rows.append([*classes.cells(scan.setting), number(max(scan.ratios)), where])
    header = [*classes.COLUMNS, "bound / optimum, at most", "δ at which the bound is false"]
    note = f"δ runs over the powers of ten from {power_of_ten(_DELTAS[0])} to {power_of_ten(_DELTAS[-1])}."
    name = f"every-delta-{found[0].setting.metric}"
    return Table(name, "The explicit bound at δ that need rounding", header, rows, note, labels=0)


def _drawing(found: Sequence[Scan]) -> Drawing:
    metric = found[0].setting.metric
    figure, (axes,) = panels(1, height=2.8)
    drawn = [scan for scan in found if (scan.setting.order, scan.setting.mu, scan.setting.p) in _DRAWN]
    for index, scan in enumerate(drawn):
        label = f"r = {scan.setting.order}, μ = {scan.setting.mu:g}"
        axes.plot(_DELTAS, scan.ratios, **line_style(index), gid=label)
    axes.plot(_DELTAS, np.ones(len(_DELTAS)), **REFERENCE)
    axes.set(xlabel="noise level δ", ylabel="explicit bound / optimum")
    log_axis(axes, "x")
    log_axis(axes, "y")
    caption = f"The explicit lower bound in {metric}, for s = p = 2. Above the black line it is false."
    return Drawing(figure, f"explicit-bound-{metric}", caption)
