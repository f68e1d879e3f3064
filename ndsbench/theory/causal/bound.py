"""The result of a worst-case computation for a causal method."""

from dataclasses import dataclass, field
from typing import Any, final

from ...common.types import Array
from ..samples.bound import SampleBound


@final
@dataclass(frozen=True, kw_only=True, eq=False)
class CausalBound(SampleBound):
    """A worst-case error in real time, once the filter's start has died away. It adds to the fields of `SampleBound`.

    Parameters
    ----------
    t : ndarray
        The times of the witness's samples, which `noise` and `weights` follow. They are the setting's, continued into
        the past if the filter remembers more; a witness that was searched for has its own. The error is that of the
        estimate after the last of them.
    delay : float
        That estimate is of the derivative at ``t[-1] - delay``, which is `at`.
    method : CausalMethod or None
        The method, with the parameters that were used. None for the optimum.
    settling : float or None
        For a linear filter, the time after its start or a missing sample from which `upper` holds. A recursive filter
        then keeps less than a billionth of its weight on what came before.

    Examples
    --------
    >>> import numpy as np, ndsbench as nds
    >>> setting = nds.SampleSetting(t=np.arange(100) * 0.005, smoothness=2, limit=10, delta=0.01)
    >>> bound = nds.worst_case("difference", setting, delay=0)
    >>> live = nds.stream(bound.method, step=0.005)
    >>> error = live.run(bound.function(bound.t) + bound.noise)[-1] - bound.function(bound.at, 1)
    >>> print(bound.method.span, f"{error:.4f} {bound.upper:.4f}")
    13 0.6327 0.6327
    """

    t: Array = field(repr=False)
    delay: float
    method: Any = None
    settling: float | None = None
