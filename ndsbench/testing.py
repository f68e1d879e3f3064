"""Accuracy gates for any project's tests.

Each takes a method as `ndsbench.get_method` does: a name, a `Method`, or a function `f(t, y, order)`. It returns
what it measured, or raises an AssertionError that says what was allowed and how to reproduce the failure.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .common.errors import Declined
from .data.checks import one_of, positive_number, whole_number
from .plugins.conformance import conformance_faults
from .plugins.registry import get_method
from .problems.catalog import FAMILIES, PROBLEMS, fixed_listing
from .problems.information import INFORMATION
from .problems.noise_model import NoiseModel
from .problems.problem import Problem
from .study.case import DATA, ORACLE, Case, Task
from .study.labels import unpacked
from .study.measure import measure
from .study.metrics import METRICS
from .study.trial import simulate
from .theory.coefficients.optimum import proved_optimum
from .theory.coefficients.setting import Setting
from .theory.coefficients.worst_case import best_tuned
from .theory.questions import is_for_samples, optimal_error, worst_case
from .theory.samples.setting import SampleSetting
from .theory.samples.tuning import scanned_points, tuned_for

__all__ = ["assert_conforms", "assert_error", "assert_near_optimal", "assert_rate"]

_USUAL_N = 64
_MEMBER_MU = 2.5  # plus twice the order: the smoothness of the problem "class-member"


def assert_error(
    method: Any, problem: Any, *, at_most: float, order: int = 1, n: int = 256, delta: float = 0.0, **case: Any
) -> float:
    """Gate the median error over seeds.

    Parameters
    ----------
    method : str, Method or callable
        As for `ndsbench.get_method`.
    problem : str or callable
        A built-in problem's name (not a family's), or a function ``f(t, order)`` on [-1, 1].
    at_most : float
        The error allowed.
    order : int
        The order of the derivative.
    n : int
        The method gets n + 1 data.
    delta : float
        The noise level.
    **case
        ``information="samples"``, ``noise="white"`` and ``metric="RMS"``, as in a study; ``seeds=5``; and
        ``oracle=False``, or True to tune with the truth.

    Returns
    -------
    float
        The error.

    Examples
    --------
    >>> assert_error("spline", "tones", delta=0.01, metric="relative", at_most=0.1) > 0.01
    True
    """
    __tracebackhide__ = True
    call = _call("assert_error", method, problem, at_most=at_most, order=order, n=n, delta=delta, **case)
    allowed = positive_number("at_most", at_most, or_zero=True)
    error = _measured(call, lambda: median_error(method, problem, order, n, delta, **case))
    if not error <= allowed:
        raise _failure(f"the {case.get('metric', 'RMS')} error", f"{error:.4g}", f"at most {allowed:.4g}", call)
    return error


def assert_rate(
    method: Any,
    problem: Any,
    *,
    at_least: float,
    order: int = 1,
    n: int | Sequence[int] = 256,
    delta: float | Sequence[float] = 0.0,
    **case: Any,
) -> float:
    """Gate the rate at which the error falls, like n^-rate or like delta^rate.

    Parameters
    ----------
    method, problem, order, **case
        As for `assert_error`.
    at_least : float
        The rate required, as a slope fitted to the logarithms.
    n, delta : number or list
        One of them is a list of two or more values.

    Returns
    -------
    float
        The rate.

    Examples
    --------
    >>> round(assert_rate(lambda t, y, order: np.gradient(y, t), "wave", n=[100, 400], metric="C", at_least=0.9))
    1
    """
    __tracebackhide__ = True
    call = _call("assert_rate", method, problem, at_least=at_least, order=order, n=n, delta=delta, **case)
    in_n = np.ndim(n) > 0
    varied = np.array(n if in_n else delta)
    if np.ndim(n) + np.ndim(delta) != 1 or np.unique(varied).size < 2 or varied.min() <= 0:
        raise ValueError(
            "give a list of two or more positive values for either n or delta, and one value for the other"
        )
    points = np.broadcast(n, delta)
    errors = _measured(call, lambda: [median_error(method, problem, order, *point, **case) for point in points])
    slope = float(np.polyfit(np.log(varied), np.log(np.maximum(errors, 1e-300)), 1)[0])
    rate = -slope if in_n else slope
    if not rate >= at_least:
        found = f"{rate:.3f} (errors {', '.join(f'{error:.3g}' for error in errors)})"
        raise _failure(f"the rate in {'n' if in_n else 'delta'}", found, f"at least {at_least:g}", call)
    return rate


def assert_near_optimal(
    method: Any, setting: Setting | SampleSetting, *, at_most: float, n: int = _USUAL_N, at: Any = None
) -> float:
    """Gate the worst case over the optimum. Free parameters are set to their best.

    Parameters
    ----------
    method : str, Method or callable
        As for `ndsbench.worst_case`. One that has no guarantee fails.
    setting : Setting or SampleSetting
        The class, the noise and the order. Under Gaussian noise the optimum is the best linear method's.
    at_most : float
        The ratio allowed.
    n : int
        For a `Setting`: the method gets c_0 … c_n.
    at : float or date, optional
        For a `SampleSetting`: the point. By default the worst case and the optimum are each the largest over t.

    Returns
    -------
    float
        The ratio.

    Examples
    --------
    >>> round(assert_near_optimal("chebyshev", Setting(mu=5.4, delta=1e-6), at_most=1.2), 2)
    1.13
    >>> setting = SampleSetting(t=np.linspace(0, 2, 201), smoothness=3, limit=100, sigma=0.01)
    >>> round(assert_near_optimal("finite-difference", setting, at=1, at_most=2), 2)
    1.75
    """
    __tracebackhide__ = True
    allowed = positive_number("at_most", at_most)
    if is_for_samples(setting, n != _USUAL_N, at):
        call = _call("assert_near_optimal", method, setting, at_most=at_most, at=at)
        ratio, why_unbounded = _measured(call, lambda: _over_sample_optimum(method, setting, at))
    else:
        call = _call("assert_near_optimal", method, setting, at_most=at_most, n=n)
        ratio, why_unbounded = _measured(call, lambda: _over_coefficient_optimum(method, setting, n))
    if not ratio <= allowed:
        found = f"{ratio:.4g}" if np.isfinite(ratio) else f"unbounded ({why_unbounded})"
        raise _failure("the worst case over the optimum", found, f"at most {at_most:g}", call)
    return ratio


def _over_coefficient_optimum(method: Any, setting: Any, n: int) -> tuple[float, str]:
    """The worst case from coefficients over the optimum, and what to say if that is infinite."""
    built = get_method(method)
    optimum = proved_optimum(setting, whole_number("n", n))
    if isinstance(method, str) and built.setting is None:
        built = built.replace(setting=setting)
    bound = worst_case(best_tuned(built, setting, n), setting, n)
    return bound.upper / optimum, f"a search found {bound.lower / optimum:.4g}"


def _over_sample_optimum(method: Any, setting: Any, at: Any) -> tuple[float, str]:
    """The worst case from samples over the optimum, and what to say if that is infinite."""
    optimum = optimal_error(setting, at=at).upper
    bound = worst_case(tuned_for(get_method(method), setting, scanned_points(setting, at)), setting, at=at)
    if bound.exact:
        return bound.upper / optimum, str(bound.reason)
    return bound.upper / optimum, f"{bound.reason}: {bound.lower / optimum:.4g}"


def assert_conforms(method: Any, *, order: int = 1) -> None:
    """Gate the interface: shapes, units of t and y, purity, and linearity if the method claims that.

    The results of a built-in method must pickle too.

    Parameters
    ----------
    method : str, Method or callable
        As for `ndsbench.get_method`.
    order : int
        The order of the derivative.

    Examples
    --------
    >>> assert_conforms(lambda t, y, order: np.gradient(y, t))
    """
    __tracebackhide__ = True
    if faults := conformance_faults(get_method(method), whole_number("order", order)):
        call = _call("assert_conforms", method, order=order)
        raise _failure("conformance", "".join(f"\n  - {fault}" for fault in faults), "no fault", call)


def median_error(
    method: Any,
    problem: Any,
    order: int,
    n: int,
    delta: float,
    *,
    information: str = "samples",
    noise: Any = "white",
    metric: str = "RMS",
    seeds: int = 5,
    oracle: bool = False,
) -> float:
    """The median over seeds of the error that a study's rows would hold. The gates measure this."""
    built = get_method(method)
    name = _problem_name(problem) if isinstance(problem, str) else "own"
    listing = PROBLEMS[name] if isinstance(problem, str) else fixed_listing(Problem(problem))
    named_noise = unpacked(noise)
    model = NoiseModel(named_noise.thing, named_noise.keywords)
    case = Case(
        method="",
        tuning=ORACLE if oracle else DATA,
        problem=name,
        information=one_of("information", information, INFORMATION),
        noise=named_noise.label,
        order=whole_number("order", order),
        n=whole_number("n", n, 1),
        delta=positive_number("delta", delta, or_zero=True),
        seed=0,
    )
    if case.order > listing.highest_order:
        raise ValueError(f"the problem {name} has no derivative of order {order}")
    errors = []
    for seed in range(whole_number("seeds", seeds, 1)):
        task = Task(case._replace(seed=seed), track="", rank_by=one_of("metric", metric, METRICS))
        trial = simulate(listing.build(seed, 2 * case.order + _MEMBER_MU, 2), model, task.case, p=2)
        errors.append(getattr(measure(built, trial, task, setting=None).row, METRICS[metric].column))
        if not (delta or listing.seeded or INFORMATION[information].random or noise != "white"):
            break  # every seed would give the same
    return float(np.median(errors))


def _problem_name(name: str) -> str:
    if name in FAMILIES:
        members = ", ".join(map(repr, FAMILIES[name].members))
        raise ValueError(f"{name!r} is a family of problems, and a gate takes one; name one of {members}")
    return one_of("problem", name, PROBLEMS)


def _measured(call: str, run: Callable[[], Any]) -> Any:
    __tracebackhide__ = True
    try:
        return run()
    except Declined as reason:
        raise _failure("the result", f"none, as the method declined: {reason}", "a result", call) from None


def _failure(what: str, measured: str, allowed: str, call: str) -> AssertionError:
    return AssertionError(f"{what} fails its gate\nmeasured: {measured}\nallowed: {allowed}\nreproduce: {call}")


def _call(name: str, *arguments: Any, **keywords: Any) -> str:
    shown = [getattr(item, "__name__", None) or repr(item) for item in arguments]
    return f"ndsbench.testing.{name}({', '.join([*shown, *(f'{key}={value!r}' for key, value in keywords.items())])})"
