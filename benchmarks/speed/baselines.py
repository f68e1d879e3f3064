"""The rows for the methods for samples."""

import os
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from ..tracked import jobs
from . import baseline_peers as peers
from .timing import Line, against, best_times

_SIZES = (10**4, 10**6)
_GRIDS = {"even": 0, "uneven": 0.1}  # how far points are moved, in steps
_BUT_FOR_THE_ENDS = 0.02  # for peers that differ at the ends, or in their last step to the derivative
_TO_THE_NOISE = 0.2  # for two different smoothers


def savitzky_golay() -> Iterator[Line]:
    for window, samples in product((11, 101), _SIZES):
        peer = partial(peers.savitzky_golay, window=window)
        yield against(f"window {window}; {samples:,} samples", jobs.savitzky_golay(samples, window), peer, 1e-7)


def differences() -> Iterator[Line]:
    for grid, samples in product(_GRIDS, _SIZES):
        yield against(f"{grid}; {samples:,} samples", jobs.differences(samples, _GRIDS[grid]), peers.differences)


def fixed_process() -> Iterator[Line]:
    for grid, samples in product(_GRIDS, _SIZES):
        job = jobs.fixed_process(samples, _GRIDS[grid])
        yield against(f"{grid}; {samples:,} samples", job, peers.fixed_process, _BUT_FOR_THE_ENDS)


def by_size(name: str, peer: str, sizes: tuple[int, ...], tolerance: float) -> Iterator[Line]:
    for size in sizes:
        yield against(f"{size:,} samples", getattr(jobs, name)(size), getattr(peers, peer), tolerance)


def tuned_spline() -> Iterator[Line]:
    yield from by_size("tuned_spline", "tuned_by_scipy", (10**3, 10**4), _TO_THE_NOISE)
    yield from by_size("tuned_spline", "tuned_by_whittaker", _SIZES, 1)


def auto() -> Iterator[Line]:
    job = jobs.auto(10**6)
    ours, theirs = best_times(job.run, lambda: np.polynomial.chebyshev.chebfit(job.t, job.values, 50))
    yield Line("1,000,000 samples", "chebfit of degree 50", ours, theirs / ours)


def auto_on_two_cores() -> Iterator[Line]:
    job = jobs.auto_on_many(96, 300)

    def one_by_one() -> np.ndarray:
        return np.transpose([jobs.differentiated(job.t, y) for y in job.values.T])

    def together() -> np.ndarray:
        os.environ["OMP_NUM_THREADS"] = "2"
        slopes = job.run()
        os.environ["OMP_NUM_THREADS"] = "1"
        return slopes

    yield against("96 series of 300", job._replace(run=together), lambda _: {"itself, one by one": one_by_one})


ROWS = {
    "Savitzky–Golay, even grid": savitzky_golay,
    "finite differences at the samples": differences,
    "Butterworth, fixed cut-off": partial(by_size, "butterworth", "butterworth", _SIZES, _BUT_FOR_THE_ENDS),
    "Gaussian process, fixed": fixed_process,
    "Gaussian process, Matérn, tuned": partial(by_size, "tuned_process", "tuned_process", (2000,), _BUT_FOR_THE_ENDS),
    "total variation, one parameter": partial(
        by_size, "total_variation", "total_variation", (10**4,), _BUT_FOR_THE_ENDS
    ),
    "spline, fixed": partial(by_size, "fixed_spline", "fixed_spline", _SIZES, _BUT_FOR_THE_ENDS),
    "spline, tuned": tuned_spline,
    "differentiate": auto,
    "differentiate on two cores": auto_on_two_cores,
}
