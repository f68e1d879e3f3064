"""The loss of a case: the logarithm of its error, plus a share of that of its band's interval score."""

import warnings
from functools import cache
from pathlib import Path

import numpy as np
from ndsbench_methods.auto import constants

import ndsbench as nds

from . import cases

LEVEL = 0.95
BAND_SHARE = 0.3


@cache
def all_cases(corpus: Path, seed: int) -> list[cases.Case]:
    return [*cases.made_up(seed), *cases.short(seed), *cases.faults(seed), *cases.measured(corpus, seed)]


def loss(corpus: Path, seed: int, values: dict[str, float], index: int) -> float:
    """The loss of one case under these values of the constants."""
    vars(constants).update(values)
    case = all_cases(corpus, seed)[index]
    with warnings.catch_warnings(action="ignore", category=nds.DataWarning):
        result = nds.differentiate(case.y, case.x, case.order)
    least = case.floor * np.sqrt(np.mean(case.truth**2))
    total = np.log(np.hypot(np.sqrt(np.mean((result(case.x) - case.truth) ** 2)), least))
    if case.is_exact:  # the interval score of Gneiting and Raftery (2007)
        lower, upper = result.band(case.x, LEVEL)
        missed = np.maximum(lower - case.truth, 0) + np.maximum(case.truth - upper, 0)
        total += BAND_SHARE * np.log(np.mean(upper - lower + 2 / (1 - LEVEL) * missed) + least)
    return float(total)
