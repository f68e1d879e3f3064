"""The rows for fields: `differentiate_field`, tuning included, beside a Savitzky-Golay filter with a fixed window.

The peer takes no masks or scattered points. It stands for the cost of one pass over as many values.
"""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.signal import savgol_filter

import ndsbench as nds

from .timing import Line, best_times

_WINDOW, _DEGREE = 21, 4
_NOISE = 0.01  # of the field's standard deviation
_PEER = "one fixed savgol_filter"

type Shape = Callable[..., np.ndarray]


def hills(x: np.ndarray, y: np.ndarray, z: np.ndarray | float = 0.0) -> np.ndarray:
    return np.exp(-((x - 0.3) ** 2 + (y - 0.6) ** 2 + z**2) / 0.04) - np.exp(-((x - 0.7) ** 2 + (y - 0.3) ** 2) / 0.015)


def front(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.tanh((x - 0.5 - 0.1 * np.sin(5 * y)) / 0.04)


def terrain(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Detail down to single cells, so that the smallest patches are needed everywhere."""
    frequencies = np.hypot(*np.meshgrid(np.fft.fftfreq(x.size), np.fft.fftfreq(y.size), indexing="ij"))
    white = np.random.default_rng(1).standard_normal(frequencies.shape)
    return np.fft.ifft2(np.fft.fft2(white) / (frequencies**2 + 1e-4)).real


def noisy(values: np.ndarray) -> np.ndarray:
    return values + np.random.default_rng(0).normal(0, _NOISE * values.std(), values.shape)


def on_grid(shape: Shape, side: int, dimensions: int = 2) -> np.ndarray:
    return noisy(shape(*np.ix_(*[np.linspace(0, 1, side)] * dimensions)))


def filtered(values: np.ndarray) -> np.ndarray:
    for axis in range(values.ndim):
        values = savgol_filter(values, _WINDOW, _DEGREE, deriv=int(axis == 0), axis=axis)
    return values


def slope(values: np.ndarray, points: np.ndarray | None = None) -> np.ndarray:
    if points is None:
        return nds.differentiate_field(values, 1.0).partial((1,) + (0,) * (values.ndim - 1))
    return nds.differentiate_field(values, points=points).partial((1, 0))


def beside_filter(size: str, job: Callable[[], np.ndarray], whole: np.ndarray) -> Line:
    """The size also gets the peak of the memory that the call allocates."""
    job()
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    ours, theirs = best_times(job, partial(filtered, whole))
    return Line(f"{size}; {peak / 1e6:.0f} MB", _PEER, ours, theirs / ours)


def grids() -> Iterator[Line]:
    for shape, side in ((hills, 256), (hills, 1024), (hills, 2048), (front, 1024), (terrain, 512), (terrain, 1024)):
        values = on_grid(shape, side)
        yield beside_filter(f"{shape.__name__}, {side} × {side}", partial(slope, values), values)


def other_kinds() -> Iterator[Line]:
    cube = on_grid(hills, 128, 3)
    yield beside_filter("hills, 128³", partial(slope, cube), cube)

    whole = on_grid(hills, 512)
    distances = np.hypot(*np.ix_(*[np.linspace(-1, 1, 512)] * 2))
    yield beside_filter("hills, 512 × 512 with a hole", partial(slope, np.where(distances < 0.4, np.nan, whole)), whole)

    points = np.random.default_rng(0).random((100_000, 2))
    yield beside_filter(
        "hills, 100,000 scattered", partial(slope, noisy(hills(*points.T)), points), on_grid(hills, 316)
    )


ROWS = {"field: a grid": grids, "field: other kinds": other_kinds}
