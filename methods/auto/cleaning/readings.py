"""From the user's rows to independent readings at distinct ascending times."""

from typing import Any, NamedTuple

import numpy as np

from ndsbench import Samples
from ndsbench.toolkit import Array

from .clock import even_clock
from .holds import fresh_rows
from .markers import markers
from .rounding import rounding_step

_MOST_DISPLACED = 4  # rows by which jitter can move a stamp from its place in time


class Readings(NamedTuple):
    """The readings, and how they came from the rows.

    `rows` index the samples that were used, and `owners` give the reading of each. `marked` are the samples that
    hold a gap marker. `clock_error` is that of an even clock which replaced the stamps. `found` is what to report.
    """

    t: Array
    y: Array
    precision: Array
    rows: np.ndarray
    owners: np.ndarray
    marked: np.ndarray
    rounding: float | None
    clock_error: float
    found: dict[str, Any]


def read(data: Samples, precision: Array, fewest: int, *, find_markers: bool, find_holds: bool) -> Readings:
    """`precision` is each sample's. At least `fewest` readings stay."""
    found: dict[str, Any] = {}
    rows = _in_order(data.t)
    marked = rows[:0]
    if find_markers and (values := markers(data.y[rows], fewest + data.t.size - data.merged.t.size)):
        is_marked = np.isin(data.y[rows], values)
        rows, marked = rows[~is_marked], rows[is_marked]
        found["markers"] = values

    if clock := even_clock(data.t[rows], data.y[rows]):
        t = clock.t
        found["clock"] = clock.step
    else:
        rows = rows[np.argsort(data.t[rows], kind="stable")]
        t = data.t[rows]

    rounding = rounding_step(t, data.y[rows])
    t, y, precision, owners = _merged(t, data.y[rows], precision[rows])
    held = fresh_rows(t, y, rounding or 0.0) if find_holds else None
    if held and held.rows.size >= fewest:
        found["held"] = y.size / held.rows.size
        t, y, precision, owners = t[held.rows], y[held.rows], precision[held.rows], held.owners[owners]
    return Readings(t, y, precision, rows, owners, marked, rounding, clock.error if clock else 0.0, found)


def _in_order(t: Array) -> np.ndarray:
    """The rows as they were taken: as given, or backwards, if the stamps nearly ascend so; otherwise sorted."""
    rows = np.arange(t.size)
    if t[0] > t[-1]:
        rows = rows[::-1]
    if (np.diff(t[rows]) >= 0).all():
        return rows
    ranks = np.argsort(t[rows], kind="stable")
    return rows if np.abs(ranks - np.arange(t.size)).max() <= _MOST_DISPLACED else rows[ranks]


def _merged(t: Array, y: Array, precision: Array) -> tuple[Array, Array, Array, np.ndarray]:
    """The weighted mean at each distinct time, and the reading of each row. Rows that all agree count as one."""
    is_first = np.r_[True, t[1:] > t[:-1]]
    owners = np.cumsum(is_first) - 1
    if is_first.all():
        return t, y, precision, owners
    starts = np.flatnonzero(is_first)
    offsets = y - y[starts][owners]
    total = np.add.reduceat(precision, starts)
    means = y[starts] + np.add.reduceat(precision * offsets, starts) / total
    are_copies = np.add.reduceat(np.abs(offsets), starts) == 0
    return t[starts], means, np.where(are_copies, np.maximum.reduceat(precision, starts), total), owners
