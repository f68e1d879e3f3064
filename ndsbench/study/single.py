"""One case over some seeds, outside any study. The accuracy gates measure this."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..data.checks import one_of, positive_number, whole_number
from ..data.field_axes import orders_of
from ..plugins.families import CAUSAL
from ..plugins.registry import get_causal_method, get_field_method, get_series_method, is_of_family
from ..problems.catalog import FAMILIES, PROBLEMS, Listing, fixed_listing
from ..problems.field_information import FIELD_INFORMATION, GRID
from ..problems.fields.catalog import FIELD_PROBLEMS, field_problem
from ..problems.information import INFORMATION, SAMPLES
from ..problems.motion import MOTIONS
from ..problems.noise_model import NoiseModel
from ..problems.own_field import own_field
from ..problems.problem import Problem
from .case import DATA, DELAY, ORACLE, Case, Outcome, Task
from .field_trial import FIELD_METRICS, measure_field, partials_of, simulate_field
from .labels import unpacked
from .measure import measure
from .metrics import METRICS
from .stream_trial import STREAM_METRICS, measure_stream, on_a_clock
from .trial import Trial, simulate

_MEMBER_MU = 2.5  # plus twice the order: the smoothness of the problem "class-member"


def median_error(
    method: Any,
    problem: Any,
    order: Any,
    n: int,
    delta: float,
    *,
    information: str | None = None,
    noise: Any = "white",
    metric: str = "RMS",
    seeds: int = 5,
    oracle: bool = False,
    delay_steps: int | None = None,
) -> float:
    """The median over seeds of the error that a study's rows would hold."""
    named_noise = unpacked(noise)
    model = NoiseModel(named_noise.thing, named_noise.keywords)
    case = Case(
        method="",
        tuning=ORACLE if oracle else DATA,
        problem=problem if isinstance(problem, str) else "own",
        information=information or SAMPLES,
        noise=named_noise.label,
        order=0,
        n=whole_number("n", n, 1),
        delta=positive_number("delta", delta, or_zero=True),
        seed=0,
    )
    task = Task(case, track="", rank_by=one_of("metric", metric, METRICS))
    count = whole_number("seeds", seeds, 1)
    if case.problem in FIELD_PROBLEMS or information in FIELD_INFORMATION or isinstance(order, tuple | list):
        if delay_steps is not None:
            raise TypeError("delay_steps is for a causal method, and not for a field")
        task = task._replace(case=case._replace(information=information or GRID))
        outcome_at = _on_a_field(method, problem, order, model, task)
    else:
        listing = PROBLEMS[_problem_name(problem)] if isinstance(problem, str) else fixed_listing(Problem(problem))
        task = task._replace(case=case._replace(order=whole_number("order", order)))
        outcome_at = _on_a_series(method, listing, model, task, delay_steps)
        if not (delta or listing.seeded or INFORMATION[case.information].random or noise != "white"):
            count = 1  # every seed would give the same
    return float(np.median([getattr(outcome_at(seed).row, METRICS[metric].column) for seed in range(count)]))


def _on_a_series(
    method: Any, listing: Listing, noise: NoiseModel, task: Task, delay_steps: int | None
) -> Callable[[int], Outcome]:
    case = task.case
    one_of("information", case.information, INFORMATION)
    if case.order > listing.highest_order:
        raise ValueError(f"the problem {case.problem} has no derivative of order {case.order}")

    def trial(seed: int) -> Trial:
        return simulate(listing.build(seed, 2 * case.order + _MEMBER_MU, 2), noise, case._replace(seed=seed), p=2)

    if delay_steps is None and not is_of_family(method, CAUSAL):
        built = get_series_method(method)
        return lambda seed: measure(built, trial(seed), task, setting=None)
    causal = get_causal_method(method)
    one_of("information", case.information, [SAMPLES])
    one_of("metric", task.rank_by, STREAM_METRICS)
    delayed = task._replace(case=case._replace(information=f"{DELAY}{whole_number('delay_steps', delay_steps or 0)}"))
    return lambda seed: measure_stream(causal, on_a_clock(trial(seed)), delayed)


def _on_a_field(method: Any, problem: Any, order: Any, noise: NoiseModel, task: Task) -> Callable[[int], Outcome]:
    built = get_field_method(method)
    one_of("information", task.case.information, FIELD_INFORMATION)
    one_of("metric", task.rank_by, FIELD_METRICS)
    if isinstance(order, tuple | list):
        orders = [orders_of(order, ("x", "y"))]
    else:
        orders = partials_of(whole_number("order", order))

    def outcome_at(seed: int) -> Outcome:
        if isinstance(problem, str):
            field = field_problem(one_of("problem", problem, FIELD_PROBLEMS), seed)
        else:
            field = own_field(problem)
        return measure_field(built, simulate_field(field, noise, task.case._replace(seed=seed), orders), task)

    return outcome_at


def _problem_name(name: str) -> str:
    if members := FAMILIES[name].members if name in FAMILIES else MOTIONS.get(name):
        listed = ", ".join(map(repr, members))
        raise ValueError(f"{name!r} is a family of problems, and a gate takes one; name one of {listed}")
    return one_of("problem", name, PROBLEMS)
