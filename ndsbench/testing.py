"""Accuracy gates for any project's tests.

Each takes a method as `ndsbench.get_method` does: a name, a `Method`, or a function `f(t, y, order)`. It returns
what it measured, or raises an AssertionError that says what was allowed and how to reproduce the failure.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .common.errors import Declined
from .data.checks import positive_number, whole_number
from .plugins.conformance import conformance_faults
from .plugins.families import CAUSAL
from .plugins.look_ahead import look_ahead_fault
from .plugins.registry import get_field_method, get_series_method, is_of_family
from .study.single import median_error
from .theory.coefficients.optimum import proved_optimum
from .theory.coefficients.setting import Setting
from .theory.coefficients.worst_case import best_tuned
from .theory.fields.setting import FieldSetting
from .theory.fields.worst_case import least_worst_case
from .theory.questions import is_for_samples, optimal_error, worst_case
from .theory.samples.setting import SampleSetting
from .theory.samples.tuning import scanned_points, tuned_for
from .tuning.stream import Stream

__all__ = ["assert_causal", "assert_conforms", "assert_error", "assert_near_optimal", "assert_rate"]

_USUAL_N = 64


def assert_error(
    method: Any, problem: Any, *, at_most: float, order: Any = 1, n: int = 256, delta: float = 0.0, **case: Any
) -> float:
    """Gate the median error over seeds.

    Parameters
    ----------
    method : str, Method or callable
        As for `ndsbench.get_method`. On a field, a function is ``f(axes, values, order)``.
    problem : str or callable
        A built-in problem's name (not a family's), or a function ``f(t, order)`` on [-1, 1]. Or a built-in field's
        name, or with an order such as (1, 0), a function ``f(x, y, order)`` on that interval's square.
    at_most : float
        The error allowed.
    order : int or pair of int
        The order of the derivative. For a field, a pair is one partial derivative, and an int is all of that order.
    n : int
        The method gets n + 1 data. A field has about n points in all, so give some thousands.
    delta : float
        The noise level.
    **case
        ``information="samples"``, ``noise="white"`` and ``metric="RMS"``, as in a study; ``seeds=5``; and
        ``oracle=False``, or True to tune with the truth. A field's information is "grid" by default. With
        ``delay_steps``, the method is run causally, as in a causal study.

    Returns
    -------
    float
        The error.

    Examples
    --------
    >>> assert_error("spline", "tones", delta=0.01, metric="relative", at_most=0.1) > 0.01
    True
    >>> slope = lambda axes, values, order: np.gradient(values, axes[0], axis=0, edge_order=2)
    >>> assert_error(slope, "franke", order=(1, 0), n=5000, metric="relative", at_most=0.01) > 0.001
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
    order: Any = 1,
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
    method: Any,
    setting: Setting | SampleSetting | FieldSetting,
    *,
    at_most: float,
    n: int = _USUAL_N,
    at: Any = None,
    delay: float | None = None,
) -> float:
    """Gate the worst case over the optimum. Free parameters are set to their best.

    Parameters
    ----------
    method : str, Method or callable
        As for `ndsbench.worst_case`. One that has no guarantee fails.
    setting : Setting, SampleSetting or FieldSetting
        The class, the noise and the order. Under Gaussian noise the optimum is the best linear method's.
    at_most : float
        The ratio allowed.
    n : int
        For a `Setting`: the method gets c_0 … c_n.
    at : float or date, optional
        For a `SampleSetting`: the point. By default the worst case and the optimum are each the largest over t.
    delay : float, optional
        For a `SampleSetting`: the method is causal, and has this delay. A causal method has none by default.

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
    if isinstance(setting, FieldSetting):
        if n != _USUAL_N or at is not None or delay is not None:
            raise TypeError("with a FieldSetting the method may read every coefficient; leave out n, at and delay")
        call = _call("assert_near_optimal", method, setting, at_most=at_most)
        ratio, why_unbounded = _measured(call, lambda: _over_field_optimum(method, setting))
    elif delay is not None or isinstance(method, Stream) or is_of_family(method, CAUSAL):
        call = _call("assert_near_optimal", method, setting, at_most=at_most, at=at, delay=delay)
        ratio, why_unbounded = _measured(call, lambda: _over_causal_optimum(method, setting, n, at, delay))
    elif is_for_samples(setting, n != _USUAL_N, at):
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
    built = get_series_method(method)
    optimum = proved_optimum(setting, whole_number("n", n))
    if isinstance(method, str) and built.setting is None:
        built = built.replace(setting=setting)
    bound = worst_case(best_tuned(built, setting, n), setting, n)
    return bound.upper / optimum, f"a search found {bound.lower / optimum:.4g}"


def _over_sample_optimum(method: Any, setting: Any, at: Any) -> tuple[float, str]:
    """The worst case from samples over the optimum, and what to say if that is infinite."""
    optimum = optimal_error(setting, at=at).upper
    bound = worst_case(tuned_for(get_series_method(method), setting, scanned_points(setting, at)), setting, at=at)
    return _over(bound, optimum)


def _over_causal_optimum(method: Any, setting: Any, n: Any, at: Any, delay: Any) -> tuple[float, str]:
    bound: Any = worst_case(method, setting, n, at=at, delay=delay)  # type: ignore[call-overload]
    return _over(bound, optimal_error(setting, delay=bound.delay).upper)


def _over_field_optimum(method: Any, setting: Any) -> tuple[float, str]:
    _, bound = least_worst_case(get_field_method(method), setting)
    return bound.upper / optimal_error(setting).lower, "it has no guarantee"


def _over(bound: Any, optimum: float) -> tuple[float, str]:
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
    if faults := conformance_faults(get_series_method(method), whole_number("order", order)):
        call = _call("assert_conforms", method, order=order)
        raise _failure("conformance", "".join(f"\n  - {fault}" for fault in faults), "no fault", call)


def assert_causal(method: Any, *, step: float = 0.01, order: int = 1, delay: float = 0.0) -> None:
    """Gate that a filter does not look ahead: no estimate may change when later samples do.

    Parameters
    ----------
    method : callable, CausalMethod, Stream, Method or str
        A function ``f(t, y, order)`` or a `Method` is given a whole record, as it would be offline. Its estimate for a
        time may use samples up to `delay` later. A function with a keyword `delay` is given that instead, and may use
        no later sample. Of a causal method, ``run`` is checked, and must agree with ``update``.
    step, order, delay
        As for `ndsbench.stream`. A `Stream` brings its own.

    Examples
    --------
    >>> assert_causal(lambda t, y, order: np.diff(y, prepend=y[0]) / (t[1] - t[0]))
    >>> central = lambda t, y, order: np.gradient(y, t)
    >>> assert_causal(central, step=0.01, delay=0.01)
    >>> assert_causal(central)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    AssertionError: causality fails its gate
    ...
    """
    __tracebackhide__ = True
    if isinstance(method, Stream):
        method, step, order, delay = method.method, method.step, method.order, method.delay
    call = _call("assert_causal", method, step=step, order=order, delay=delay)
    if fault := _measured(call, lambda: look_ahead_fault(method, step, order, delay)):
        raise _failure("causality", fault, f"no use of a sample that comes over {delay:g} after the point", call)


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
