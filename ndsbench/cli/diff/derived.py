"""What `ndsbench diff` has computed, for the CSV and the plot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.types import Array
from ...data.peaks import Peak
from .scales import Scales
from .series import Series


class Fit(NamedTuple):
    """The result for one series. The arrays follow its rows, on the scales of the fit; `outliers` index the rows."""

    series: Series
    value: Array
    derivative: Array
    lower: Array
    upper: Array
    outliers: Sequence[int] = ()
    breaks: Sequence[float] = ()  # in t
    kinks: Sequence[float] = ()
    peak: Peak | None = None  # in t


class Quantity(NamedTuple):
    """A y column, with a fit for each group that has enough rows."""

    name: str
    fits: list[Fit]


class Derived(NamedTuple):
    """The results for a file. `x` has every row. `labels` has the name and the cells of each column of --by.

    Under --sweeps the last of those numbers the sweeps. `x_texts` has x's digits, if they are more than floats hold.
    """

    x_name: str
    x: np.ndarray
    quantities: list[Quantity]
    order: int
    scales: Scales
    band_name: str
    labels: Sequence[tuple[str, list[str]]] = ()
    x_texts: list[str] | None = None
