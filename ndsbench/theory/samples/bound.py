"""The result of a worst-case computation for samples."""

from dataclasses import dataclass, field
from typing import Any

from ...common.types import Array
from .splines import Spline

RESOLUTION = 1e-6  # ends that are this close, relatively, are made equal


@dataclass(frozen=True, kw_only=True, eq=False)
class SampleBound:
    """A worst-case error for a `SampleSetting`, with a witness. Under Gaussian noise it is an RMS error.

    Parameters
    ----------
    lower : float
        Given ``function(t) + noise``, the error at `at` is at least this.
    upper : float
        No function of the class and no noise give a larger error. It is infinite if nothing is guaranteed.
    exact : bool
        Whether `upper` is the worst case itself, to 0.01%.
    at : float or date
        The point: the one asked for, or else the worst of t.
    reason : str or None
        Why `upper` is infinite, if it is.
    function : callable
        ``function(t, order)`` is the witness's function, which is in the class, or a derivative of it.
    noise : ndarray
        The witness's noise, with an entry for each of t. Under Gaussian noise `function` alone attains the RMS
        error, and this is a draw on which the error is as large.
    weights : ndarray or None
        A linear method's weights at `at`: its estimate is ``weights @ y``.

    Examples
    --------
    >>> import numpy as np, ndsbench as nds
    >>> t = np.linspace(0, 2, 201)
    >>> method = nds.get_method("savitzky-golay", window=21, degree=2)
    >>> bound = nds.worst_case(method, nds.SampleSetting(t=t, smoothness=3, limit=100, delta=0.01), at=1)
    >>> error = method.recover(nds.Samples(t, bound.function(t) + bound.noise))(1) - bound.function(1, 1)
    >>> print(f"{error:.4f} {bound.lower:.4f} {bound.upper:.4f}")
    0.2525 0.2525 0.2525
    """

    lower: float
    upper: float
    exact: bool
    at: Any
    reason: str | None = None
    function: Spline = field(repr=False)
    noise: Array = field(repr=False)
    weights: Array | None = field(default=None, repr=False)
