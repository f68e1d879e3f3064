"""The least error of any causal method: the optimum of point samples, near the end of a long record."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..samples import optimum
from ..samples.bound import SampleBound
from ..samples.weights import optimal_stencil
from .bound import CausalBound
from .problem import Problem, problem_of

_WIDEST = 3  # times the reach of the best weights; a fooling function comes to rest within it


def optimal_error(setting: Any, delay: Any) -> CausalBound:
    """The optimum at a delay, with its fooling function."""
    problem = problem_of(setting, delay)
    found = on_long_record(problem)
    support = found.function.support[0] + found.function.centre
    unused = int(np.searchsorted(problem.record(found.noise.size), support))
    assert found.weights is not None
    unused = min(unused, np.flatnonzero(found.weights)[0])
    return problem.bound(
        found.function,
        found.noise[unused:],
        found.weights[unused:],
        lower=found.lower,
        upper=found.upper,
        exact=found.exact,
    )


def on_long_record(problem: Problem) -> SampleBound:
    """The optimum on a record that ends at 0, and is so long that earlier samples would not help."""
    t = problem.record(_WIDEST * problem.reach)
    return optimum.optimal_error(replace(problem.setting, t=t), -problem.delay)


def least_error(setting: Any, delay: Any) -> float:
    """The best linear method's worst case at a delay, without the cost of a witness."""
    problem = problem_of(setting, delay)
    offsets = problem.record(problem.reach) + problem.delay
    return optimal_stencil(problem.model, offsets, np.ones(offsets.size)).error(problem.model)


def least_at_any_delay(setting: Any) -> float:
    """The optimum at so long a delay, in whole steps, that it is that of a record's middle."""
    problem = problem_of(setting, 0.0)
    return least_error(setting, problem.reach * problem.step)


def needed_delay(setting: Any, target: float) -> float | None:
    """The least delay, in whole steps, at which the optimum is within `target`; None if there is none.

    A filter can always wait one step more, so the optimum does not rise with the lag, and bisection finds it.
    """
    problem = problem_of(setting, 0.0)
    if least_at_any_delay(setting) > target:
        return None
    failing, enough = -1, problem.reach
    while enough - failing > 1:
        middle = (failing + enough) // 2
        if least_error(setting, middle * problem.step) <= target:
            enough = middle
        else:
            failing = middle
    return enough * problem.step
