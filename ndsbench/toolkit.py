"""What the author of a method may use. The built-in methods use nothing else; see docs/your-method.md.

Attributes
----------
Array : type
    A NumPy array of float64, for annotations.
Curve : type
    A function that takes M points, and returns shape (M,) or (M, series).
Data : type
    What a method can be given: `Coefficients` or `Samples`.
ROUND_OFF : float
    The noise in clean data of size 1: four times the machine epsilon.
"""

from typing import Any

from .common.types import ROUND_OFF, Array, Curve
from .data.abscissa import is_even
from .data.approximation import from_series
from .data.checks import one_of, positive_number
from .data.field_fit import FieldFit
from .data.grid import as_samples, through_points
from .data.kinds import Data
from .data.posterior import Posterior
from .series.jit import kernel
from .tuning.base import check_whole_numbers
from .tuning.noise_level import estimate_noise
from .tuning.path import Path, probed_path
from .tuning.spectrum import Spectrum, check_conditioning

__all__ = [
    "ROUND_OFF",
    "Array",
    "Curve",
    "Data",
    "FieldFit",
    "Path",
    "Posterior",
    "Spectrum",
    "as_samples",
    "check_conditioning",
    "check_whole_numbers",
    "estimate_noise",
    "from_series",
    "is_even",
    "kernel",
    "one_of",
    "optimal_curve",
    "optimal_filter",
    "optimal_weights",
    "positive_number",
    "probed_path",
    "through_points",
]


def optimal_filter(setting: Any, n: int) -> Array:
    """The factors by which the method of least worst case damps each Chebyshev coefficient.

    Parameters
    ----------
    setting : Setting
        The class, the noise, the order and the metric. Where its optimum is only bracketed, the filter is a good one.
    n : int
        The index of the last coefficient.

    Returns
    -------
    ndarray, shape (n + 1,)

    Examples
    --------
    >>> import ndsbench as nds
    >>> optimal_filter(nds.Setting(mu=5.4, delta=1e-6), 24)[::8].round(2)
    array([1. , 1. , 0.1, 0. ])
    """
    from .theory.coefficients import filters  # slow to import, and every method imports this module

    return filters.optimal_filter(setting, n)


def optimal_weights(setting: Any, at: Any = None) -> Array:
    """The weights by which the method of least worst case multiplies the samples.

    Parameters
    ----------
    setting : SampleSetting
        The points, the class, the noise and the order.
    at : array_like, optional
        Where the derivative is wanted. By default, at each of the setting's t.

    Returns
    -------
    ndarray, shape at.shape + (M,)
        The estimates are ``weights @ y``.

    Examples
    --------
    >>> import ndsbench as nds
    >>> optimal_weights(nds.SampleSetting(t=range(5), smoothness=3, limit=1, delta=0.5), at=2).round(6) + 0
    array([ 0. , -0.5,  0. ,  0.5,  0. ])
    """
    from .theory.samples import optimal  # slow to import

    return optimal.optimal_weights(setting, at)


def optimal_curve(setting: Any, samples: Any) -> Curve:
    """The weights of `optimal_weights` applied to samples, without forming their matrix.

    Parameters
    ----------
    setting : SampleSetting
        The class, the noise and the order.
    samples : Samples
        Finite. The weights are the best for their own points, which need not be the setting's.

    Returns
    -------
    callable
        From points to estimates.

    Examples
    --------
    >>> import numpy as np, ndsbench as nds
    >>> setting = nds.SampleSetting(t=range(5), smoothness=3, limit=1, delta=0.1)
    >>> optimal_curve(setting, nds.Samples(setting.t, setting.t**2))(np.array([0.0, 2.5])).round(9) + 0
    array([0., 5.])
    """
    from .theory.samples import optimal  # slow to import

    return optimal.optimal_curve(setting, samples)
