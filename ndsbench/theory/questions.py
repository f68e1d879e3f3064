"""`worst_case` and `optimal_error`, which pass a call on to the theory for its setting and its method."""

from typing import Any, overload

from ..plugins.families import CAUSAL
from ..plugins.registry import get_series_method, is_of_family
from ..tuning.stream import Stream
from .causal import optimum as causal_optimum
from .causal import worst_case as causal_worst_case
from .coefficients import optimum as coefficient_optimum
from .coefficients import worst_case as coefficient_worst_case
from .coefficients.bound import Bound
from .coefficients.setting import Setting
from .fields import optimum as field_optimum
from .fields import worst_case as field_worst_case
from .fields.bound import FieldBound
from .fields.setting import FieldSetting
from .samples import optimum as sample_optimum
from .samples import worst_case as sample_worst_case
from .samples.bound import SampleBound
from .samples.setting import SampleSetting


class _LeftOut(int):
    """A default that can be told from the same number given."""


_USUAL_N = _LeftOut(64)


@overload
def worst_case(method: Any, setting: Setting, n: int = ...) -> Bound: ...
@overload
def worst_case(method: Any, setting: SampleSetting, *, at: Any = ..., delay: Any = ...) -> SampleBound: ...
@overload
def worst_case(method: Any, setting: FieldSetting, n: Any = ...) -> FieldBound: ...


def worst_case(
    method: Any, setting: Any, n: Any = _USUAL_N, *, at: Any = None, delay: Any = None
) -> Bound | SampleBound | FieldBound:
    """A method's largest error over every function of the class and every noise that the setting allows.

    Parameters
    ----------
    method : Method
        Or anything else that `get_method` takes. It counts as linear if it says so, has its parameter fixed or
        chosen a priori, and passes some probes. On samples a plain function ``f(t, y, order)`` need only pass them.
    setting : Setting, SampleSetting or FieldSetting
        The class, the noise and the order.
    n : int
        For a `Setting`: the method is given c_0 … c_n. At most 4096. For a `FieldSetting`: c_kj with k and j up to n,
        which may be a pair; by default, every coefficient.
    at : float or date, optional
        For a `SampleSetting`: the point, anywhere in the range of t. By default, the worst of t.
    delay : float, optional
        For an even `SampleSetting`: the method is causal, and estimates the derivative this long ago, once its start
        has died away. A causal method has no delay by default, and a `Stream` has its own.

    Returns
    -------
    Bound, SampleBound, CausalBound or FieldBound
        For a linear method it is exact on samples, in C, and in L2 for s = p = 2; a bracket in L2 otherwise, and
        where round-off or a very rough output limits the accuracy. For any other method `lower` comes from a
        search, and `upper` is infinite unless the method is truncation that was given `delta`. On samples `upper` is
        also infinite for a method that is not exact on polynomials below the smoothness; `reason` says so.

    Warns
    -----
    DataWarning
        If the method claims to be linear and is not.

    Examples
    --------
    >>> import numpy as np, ndsbench as nds
    >>> bound = nds.worst_case(nds.get_method("chebyshev", degree=13), nds.Setting(order=1, mu=5.4, delta=1e-6))
    >>> f"{bound.lower:.5e}", bound.lower == bound.upper
    ('4.12299e-04', True)
    >>> setting = nds.SampleSetting(t=np.linspace(0, 2, 201), order=1, smoothness=2, limit=10, delta=0.01)
    >>> round(nds.worst_case(lambda t, y, order: np.gradient(y, t), setting, at=1).upper, 4)
    1.05
    """
    if _is_for_fields(setting, at, delay):
        return field_worst_case.worst_case(method, setting, None if n is _USUAL_N else n)
    has_n = n != _USUAL_N
    if delay is not None or isinstance(method, Stream) or is_of_family(method, CAUSAL):
        _check_causal(setting, has_n)
        return causal_worst_case.worst_case(method, setting, delay, at)
    method = get_series_method(method)
    if is_for_samples(setting, has_n, at):
        return sample_worst_case.worst_case(method, setting, at)
    return coefficient_worst_case.worst_case(method, setting, n)


@overload
def optimal_error(setting: Setting, n: int | None = ...) -> Bound: ...
@overload
def optimal_error(setting: SampleSetting, *, at: Any = ..., delay: Any = ...) -> SampleBound: ...
@overload
def optimal_error(setting: FieldSetting, n: Any = ...) -> FieldBound: ...


def optimal_error(
    setting: Any, n: Any = None, *, at: Any = None, delay: Any = None
) -> Bound | SampleBound | FieldBound:
    """The least worst-case error of any method, linear or not, with the sharpest adversary.

    Parameters
    ----------
    setting : Setting, SampleSetting or FieldSetting
        The class, the noise and the order.
    n : int, optional
        For a `Setting`: the methods are given c_0 … c_n. By default they are given every coefficient. For a
        `FieldSetting`: likewise c_kj with k and j up to n, which may be a pair.
    at : float or date, optional
        For a `SampleSetting`: the point, anywhere in the range of t. By default, the hardest of t.
    delay : float, optional
        For an even `SampleSetting`: the methods are causal, have all past samples, and estimate the derivative this
        long ago.

    Returns
    -------
    Bound, SampleBound, CausalBound or FieldBound
        Its noise cancels its function, so every method errs by `lower` or more on that function or on its negative.
        It is exact on samples with bounded noise, in C, and in L2 for s = p = 2; a bracket otherwise. Under Gaussian
        noise `upper` is the best linear method's, and `lower` is that over √1.25, which no method can beat.

    Examples
    --------
    >>> import numpy as np, ndsbench as nds
    >>> setting = nds.Setting(order=1, mu=5.4, delta=1e-6)
    >>> print(f"{nds.optimal_error(setting).upper:.5e} {nds.optimal_error(setting, n=8).upper:.5e}")
    3.65572e-04 7.34507e-04
    >>> setting = nds.SampleSetting(t=np.linspace(0, 2, 201), order=1, smoothness=3, limit=100, delta=0.01)
    >>> print(f"{nds.optimal_error(setting, at=1).upper:.4f} {nds.optimal_error(setting).upper:.4f}")
    0.2245 0.6729
    """
    if _is_for_fields(setting, at, delay):
        return field_optimum.optimal_error(setting, n)
    if delay is not None:
        _check_causal(setting, n is not None)
        if at is not None:
            raise TypeError("give delay or at, not both: with a delay the record has no start")
        return causal_optimum.optimal_error(setting, delay)
    if is_for_samples(setting, n is not None, at):
        return sample_optimum.optimal_error(setting, at)
    return coefficient_optimum.optimal_error(setting, n)


def _is_for_fields(setting: Any, at: Any, delay: Any) -> bool:
    if isinstance(setting, FieldSetting) and (at is not None or delay is not None):
        raise TypeError("at and delay need a SampleSetting; a FieldSetting's error is the largest over the square")
    return isinstance(setting, FieldSetting)


def _check_causal(setting: Any, has_n: bool) -> None:
    if not is_for_samples(setting, has_n, at=None):
        raise TypeError("a causal method and a delay need a SampleSetting, whose t gives the step")


def is_for_samples(setting: Any, has_n: bool, at: Any) -> bool:
    """Whether `setting` is a `SampleSetting` and not a `Setting`. Raises if the other kind's argument was given."""
    if isinstance(setting, SampleSetting):
        if has_n:
            raise TypeError("n counts coefficients, and a SampleSetting has its samples in t; for a point, write at=")
        return True
    if not isinstance(setting, Setting):
        raise TypeError(
            f"setting must be an ndsbench.Setting or an ndsbench.SampleSetting, not {type(setting).__name__}"
        )
    if at is not None:
        raise TypeError("at needs a SampleSetting; a Setting's error is a norm over the whole interval")
    return False
