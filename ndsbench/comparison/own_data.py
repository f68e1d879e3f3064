"""A study of a user's own samples: against their truth, or on simulated twins."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from ..common.errors import DataWarning, Declined
from ..common.types import Array
from ..data.samples import Samples
from ..plugins.registry import get_method
from ..problems.problem import Recording
from ..study.case import TWIN
from ..tuning.checking import Unchecked
from ..tuning.noise_level import estimate_noise
from .records import recording_of
from .study import Study

_METHODS = [
    *("chebyshev", "legendre", "tikhonov", "finite-difference", "spline", "auto", "savitzky-golay"),
    *("gaussian-process", "total-variation", "fourier", "butterworth"),
]
_TWIN_SEEDS = 5
_POINTS_BEYOND_THE_ORDER = 5
_MOST_INFLATION = 3  # of residuals


def study_of_samples(data: Samples, truth: Array | None, order: int, **changes: Any) -> Study:
    """The study of a user's samples. `truth` is the derivative at their points; with None, twins stand in."""
    complete = data.like(data.y)
    needed = order + _POINTS_BEYOND_THE_ORDER
    if complete.distinct(needed) < needed:
        raise ValueError(f"comparing methods at order {order} needs {needed} or more distinct points")
    problems = _twins(complete, order) if truth is None else {"data": recording_of(data, truth)}
    fields = {
        "methods": _METHODS,
        "problems": [{"name": recording, "label": label} for label, recording in problems.items()],
        "orders": [order],
        "seeds": _TWIN_SEEDS,
        "rank_by": "RMS",
    }
    return Study(**fields | changes)


def _twins(data: Samples, order: int) -> dict[str, Recording]:
    """Simulated copies by the wild bootstrap (Wu 1986), around several pilot fits, since each flatters its kind."""
    pilots = {
        "smooth spline": get_method("spline"),
        "rough spline": get_method("spline", penalty=max(order + 1, 2)),
        "polynomial": get_method("chebyshev"),
    }
    twins = {}
    for label, method in pilots.items():
        strict = warnings.catch_warnings(action="error", category=DataWarning)
        with suppress(Declined, DataWarning), strict, Unchecked():
            slope = method.recover(data, order)
            twins[TWIN + label] = Recording(data.t, y=slope.method.recover(data, 0)(data.t), truth=slope(data.t))
    if len(twins) < 2:
        raise ValueError("no two pilot fits can follow this data, so it has no twins; give --truth")
    scatter = data.y - next(iter(twins.values())).y
    # Residuals are smaller than the noise, by as much as the pilot has fitted of it.
    scatter *= np.clip(estimate_noise(data) / (scatter.std() or 1.0), 1, _MOST_INFLATION)
    return {label: twin._replace(scatter=scatter) for label, twin in twins.items()}
