"""How wrong a causal method can ever be, once its start has died away."""

import math
import warnings
from typing import Any

from ...common.errors import DataWarning
from ...plugins.causal_function import CausalFunction
from ...plugins.registry import get_causal_method
from ...tuning.base import is_free
from ...tuning.causal_method import CausalMethod
from ...tuning.stream import Stream
from .bound import CausalBound
from .linear import certified, linear_bound
from .problem import MOST_SAMPLES, Problem, problem_of
from .search import Search
from .tuning import least_worst

_ROUNDS = 3  # of tuning, for a method whose worst case is quick to compute
_SAME_STEP = 1e-6


def worst_case(method: Any, setting: Any, delay: Any = None, at: Any = None) -> CausalBound:
    """The largest error of a causal method, or of the method of a `Stream`, at a delay. A free parameter is tuned.

    The delay is `delay`, or else the time from `at` to the last of t, or else the stream's own, or else 0.
    """
    problem = problem_of(setting, 0.0 if delay is None else delay)
    if at is not None:
        if delay is not None:
            raise TypeError("give delay or at, not both: at is the last of t less the delay")
        problem = problem_of(setting, setting._grid.t[-1] - setting._one_point(at))
    if isinstance(method, Stream):
        if delay is None and at is None:
            problem = problem_of(setting, method.delay)
        _check_stream(method, problem)
        method = method.method
    else:
        method = get_causal_method(method).informed(setting)

    why = "the method does not claim to be linear"
    if method.linear or isinstance(method, CausalFunction):
        bound, why = _if_linear(method, problem)
        if bound:
            return bound
        if method.linear:
            warnings.warn(f"{type(method).__name__} claims to be linear, but {why}", DataWarning, stacklevel=3)
    search = Search(problem)
    if is_free(method):
        method = least_worst(method, problem, search.rough_error, rounds=1)
    return search.bound(method, why)


def _if_linear(method: CausalMethod, problem: Problem) -> tuple[CausalBound | None, str]:
    """The exact worst case; or None, and why."""

    def cost(tuned: CausalMethod) -> float:
        found = certified(tuned, problem)
        return found.error if found else math.inf

    if is_free(method):
        # A plain function's choices are the only values that it is known to take.
        method = least_worst(method, problem, cost, 1 if isinstance(method, CausalFunction) else _ROUNDS)
    if not (found := certified(method, problem)):
        return None, f"the filter's response to one sample does not die away in {MOST_SAMPLES // 2:,} steps"
    return linear_bound(method, problem, found), "the filter is not a fixed linear one"


def _check_stream(live: Stream, problem: Problem) -> None:
    """Refuse a stream that was started for another problem, since the bound would not be its own."""
    slack = _SAME_STEP * problem.step
    if (
        abs(live.step - problem.step) > slack
        or abs(live.delay - problem.delay) > slack
        or live.order != problem.model.order
    ):
        raise ValueError(
            f"the stream has step {live.step:g}, order {live.order} and delay {live.delay:g}, and the question has "
            f"{problem.step:g}, {problem.model.order} and {problem.delay:g}; make them agree"
        )
