"""Measured records: samples with the true derivative beside them."""

from pathlib import Path
from typing import Any

import numpy as np

from ..common.errors import unknown
from ..common.types import Array
from ..data.checks import one_of
from ..data.samples import Samples
from ..problems.problem import Recording
from ..tables.columns import read_samples
from ..tables.finder import Layout

_COLUMNS = ("x", "y", "truth")
_CHOICES = {"dates": ("dmy", "mdy", "ymd"), "decimal": (".", ",")}


def read_record(path: Path, options: dict[str, Any]) -> Recording:
    """The samples and the truth in a file. `options` are the flags of `compare --data`, without their dashes."""
    allowed = (*_COLUMNS, "step", *Layout._fields)
    flags: dict[str, Any] = dict.fromkeys(("x", "y", "step"))
    for key, value in options.items():
        if key not in allowed:
            raise ValueError(unknown("key", key, ("name", "label", "order", *allowed)))
        flags[key] = _as_flag(key, value)
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    if not flags["truth"]:
        raise ValueError("truth must name the column of the true derivative")
    found = read_samples(str(path), **flags)
    assert found.truth is not None
    return recording_of(found.samples, found.truth)


def _as_flag(key: str, value: Any) -> Any:
    if key == "step":
        return value
    if key == "missing":
        return [str(item) for item in (value if isinstance(value, list | tuple) else [value])]
    if key in _CHOICES:
        return one_of(key, value, _CHOICES[key])
    return str(value)


def recording_of(data: Samples, truth: Array) -> Recording:
    """The samples that have a value. `truth` is the derivative at each of `data`'s points, or NaN."""
    if np.array_equal(truth, data.y, equal_nan=True):
        raise ValueError("the truth column is the same as the signal's; choose the signal's with y")
    present = ~np.isnan(data.y)
    if np.unique(data.t[present & np.isfinite(truth)]).size < 2:
        raise ValueError("the truth column needs numbers at two or more of the samples")
    return Recording(data.t[present], data.y[present], truth[present])
