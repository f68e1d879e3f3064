"""Theorems 4.5 and 5.4 cover any N indices, and not only the lowest. The adversary f_2 hides outside them."""

import math
from dataclasses import dataclass
from typing import NamedTuple, final

import numpy as np
from scipy.special import factorial2

from ..data.approximation import Approximation
from ..data.coefficients import Coefficients
from ..data.kinds import Data
from ..drawing.style import log_axis
from ..plugins.registry import get_method
from ..report.figure import REFERENCE, line_style, panels
from ..report.saving import Drawing
from ..report.table import Table, number
from ..theory.coefficients.adversaries import f2
from ..theory.coefficients.optimum import derivative_size, optimal_upper
from ..theory.coefficients.setting import Setting
from ..theory.coefficients.worst_case import worst_case
from ..theory.norms import class_norm
from ..tuning.method import Method
from . import classes
from .brackets import outside_the_data
from .claim import Check
from .runs import method_error

_COUNTS = (8, 32)
_NOISELESS_DEGREE = 1000  # the a-priori degree: so far above N that the indices decide the error, and not the noise
_PLATEAU_DEGREE = 16
_PLATEAU_SIZES = (2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64)


@final
@dataclass(frozen=True, kw_only=True)
class Reading(Method):
    """The paper's method behind its information operator G_Ω, which sets the coefficients outside Ω to zero."""

    linear = True
    vectorized = True

    indices: tuple[int, ...]

    def fit(self, data: Data, order: int) -> Approximation:
        known = np.zeros_like(data.array)
        known[list(self.indices)] = data.array[list(self.indices)]
        return get_method("chebyshev", degree=max(self.indices)).recover(data.like(known), order)


class Hidden(NamedTuple):
    """For one index set: whether f_2 is in the class and unseen, its ‖f_2^(r)‖, and the method's worst case."""

    admissible: bool
    size: float
    method_error: float


def index_sets(order: int, count: int) -> dict[str, tuple[int, ...]]:
    """Sets of `count` indices from `order` up, by description."""
    steps = np.arange(count)
    offsets = {
        "the lowest": steps,
        "the lowest but one gap": steps + (steps >= count // 2),
        "every second": 2 * steps,
        "every third": 3 * steps,
        "the second block of N": count + steps,
        "at random among 3N": np.sort(np.random.default_rng(count).choice(3 * count, count, replace=False)),
    }
    return {name: tuple((order + offset).tolist()) for name, offset in offsets.items()}


def proof_bound(setting: Setting, count: int) -> float:
    """Formula (26), in C: c′ N^−(μ − 2r + 1/s − 1), with c′ = √(2/π) / (4^μ (2r − 1)!!). Its proof needs N ≥ r."""
    constant = math.sqrt(2 / math.pi) / (4**setting.mu * factorial2(2 * setting.order - 1))
    return constant * count**-setting.bias_exponent


def hide(setting: Setting, indices: tuple[int, ...]) -> Hidden:
    """Build f_2 for these indices, and give it to the method that reads them."""
    method = Reading(indices=indices)
    function = f2(setting, indices).values
    n = max(*indices, function.size - 1)
    data = Coefficients(np.pad(function, (0, n + 1 - function.size)), "orthonormal")
    # No term is negative at t = 1, so the result is zero there only if the method saw nothing.
    unseen = not method.recover(data, setting.order)(np.ones(1)).any()
    in_class = class_norm(function, setting.mu, setting.s) <= 1
    return Hidden(unseen and in_class, derivative_size(function, setting), worst_case(method, setting, n).upper)


def check(metric: str) -> Check:
    """Check that no index set lets f_2 be smaller than the lowest indices do, whose order is fitted separately."""
    rows = []
    outcomes = []
    for family in classes.of_the_examples(metric)[:2]:
        setting = classes.at_degree(family, _NOISELESS_DEGREE)
        for count in _COUNTS:
            found = {name: hide(setting, indices) for name, indices in index_sets(setting.order, count).items()}
            least = found["the lowest"].size
            order = count**-setting.bias_exponent
            if metric == "C":
                outcomes.append(proof_bound(setting, count) <= least)
            for name, hidden in found.items():
                outcomes.append(hidden.admissible and least <= hidden.size <= hidden.method_error)
                figures = (hidden.size, hidden.size / order, hidden.method_error)
                rows.append([name, *classes.cells(setting), str(count), *map(number, figures)])
    header = ["indices read", *classes.COLUMNS, "N", "f_2", "f_2 over the order", "the method's worst case"]
    note = "No method that reads these indices errs by less than f_2's derivative. The order is N^−(μ − 2r + 1/s − κ)."
    if metric == "C":
        note += " The check also holds f_2 to the constant c′ of formula (26)."
    table = Table(f"index-sets-{metric}", "Index sets other than 0 … N", header, rows, note)
    agrees = all(outcomes)
    if agrees:
        summary = (
            f"Among {len(rows)} index sets (gapped, spread, shifted, random), none beats the lowest indices' bound."
        )
    else:
        summary = f"The bound fails for some of {len(rows)} index sets."
    return Check(summary, agrees, [table, _plateau(metric)])


def _plateau(metric: str) -> Drawing:
    families = classes.of_the_examples(metric)
    figure, grid = panels(len(families))
    for axes, family in zip(grid, families, strict=True):
        setting = classes.at_degree(family, _PLATEAU_DEGREE)
        sizes = _PLATEAU_SIZES
        axes.plot(sizes, [method_error(setting, n).upper for n in sizes], **line_style(0), gid="truncation at N")
        axes.plot(sizes, [optimal_upper(setting, n) for n in sizes], **REFERENCE, gid="best method from c_0 … c_N")
        hidden = [outside_the_data(setting, range(n + 1)) for n in sizes]
        axes.plot(sizes, hidden, **line_style(1), gid="adversary f_2")
        axes.axvline(_PLATEAU_DEGREE, color="0.45", linestyle=":", gid="a-priori degree N_δ")
        axes.set(title=classes.caption(setting), xlabel="N", ylabel=f"error in {metric}")
        log_axis(axes, "x")
        log_axis(axes, "y")
    caption = (
        f"At the δ for which N_δ = {_PLATEAU_DEGREE}, the best error falls with f_2's slope until N_δ, and is level "
        "from there on. Truncation beyond N_δ only gathers noise."
    )
    return Drawing(figure, f"plateau-{metric}", caption)
