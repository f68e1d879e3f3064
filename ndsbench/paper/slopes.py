"""Testing an order: the slope of a log–log fit, against the exponent that the paper proves."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..report.table import Table
from ..report.wording import listed
from ..theory.coefficients.setting import Setting
from . import classes
from .claim import Check
from .wording import rounded_up

TOLERANCE = 0.02


class Fit(NamedTuple):
    """The paper's exponent, and the fitted slope of a quantity or of each end of its bracket."""

    setting: Setting
    theory: float
    slopes: Sequence[float]

    @property
    def miss(self) -> float:
        """The largest distance of a fitted slope from the paper's exponent."""
        return float(np.abs(np.subtract(self.slopes, self.theory)).max())


def log_slopes(x: Sequence[float], values: Sequence[Sequence[float]]) -> list[float]:
    """The least-squares slope of log value against log x, for each column of `values`."""
    slopes, _ = np.polyfit(np.log(np.array(x, dtype=float)), np.log(np.array(values, dtype=float)), 1)
    return slopes.tolist()


class Slopes(NamedTuple):
    """The fits of one quantity, the `subject`. `name` is their table's."""

    name: str
    subject: str
    note: str
    fits: Sequence[Fit]

    def table(self) -> Table:
        """The fits as a table, with a row for each setting."""
        rows = []
        for fit in self.fits:
            distinct = dict.fromkeys(f"{slope:.4f}" for slope in fit.slopes)
            rows.append([*classes.cells(fit.setting), f"{fit.theory:.4f}", " and ".join(distinct), f"{fit.miss:.4f}"])
        header = [*classes.COLUMNS, "paper's exponent", "fitted slope", "difference"]
        return Table(self.name, f"Slopes of {self.subject}", header, rows, self.note, labels=0)


def agreement(*quantities: Slopes, covers: Callable[[Setting], bool] = classes.any_noise) -> Check:
    """Whether every slope is within the tolerance, among the settings that a statement `covers`."""
    misses = [fit.miss for quantity in quantities for fit in quantity.fits if covers(fit.setting)]
    worst = float(np.max(misses))  # unlike max, it passes a NaN on
    subjects = listed([quantity.subject for quantity in quantities])
    summary = f"{len(misses)} slopes are within {rounded_up(worst)} of theory, for {subjects}."
    return Check(summary, worst <= TOLERANCE, [quantity.table() for quantity in quantities])
