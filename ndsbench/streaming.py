"""`stream`: a derivative in real time, one sample after another."""

from typing import Any

from .plugins.registry import DEFAULT_METHOD, get_causal_method
from .tuning.stream import Stream


def stream(method: Any = DEFAULT_METHOD, *, step: float, order: int = 1, delay: float = 0.0, **params: Any) -> Stream:
    """A differentiator that uses past samples only, in constant memory.

    Parameters
    ----------
    method : str, CausalMethod or callable
        The default, "auto", tunes itself as it goes. The others are "difference", "first-order", "polynomial",
        "kalman", "levant", "seeber-haimovich", "adaptive-window" and "optimal"; see docs/real-time.md. A plain function
        ``f(t, y, order)`` is called at each step on the last `memory` samples, 256 by default.
    step : float
        The time between samples.
    order : int
        The order of the derivative, 1 or 2.
    delay : float
        The estimate is of the derivative so long ago, in the unit of `step`. A little delay removes much error.
    **params
        The method's parameters.

    Returns
    -------
    Stream
        ``update(value)`` takes one sample and returns the estimate, and ``run(values)`` does so for many.

    Examples
    --------
    >>> import numpy as np, ndsbench as nds
    >>> t = np.arange(2000) * 0.001
    >>> y = np.sin(t) + np.random.default_rng(0).normal(0, 0.001, t.size)
    >>> live = nds.stream(step=0.001)
    >>> velocity = live.run(y[:-1])
    >>> print(f"{live.update(y[-1]):.1f} {np.cos(t[-1]):.1f}")
    -0.4 -0.4
    """
    return Stream(get_causal_method(method, **params), step, order, delay)
