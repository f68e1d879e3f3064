"""The rows for the causal methods: `run` beside a fixed third-order `lfilter`, and `update` beside filterpy's."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.signal import butter, lfilter

import ndsbench as nds

from .timing import Line, best_times

_SAMPLES = 200_000
_UPDATES = 1000
_LAGS = (0, 20, 100)
_PARAMS: dict[str, dict[str, Any]] = {
    "auto": {},
    "difference": {"span": 20},
    "first-order": {"time_constant": 20},
    "polynomial": {"window": 201},
    "kalman": {"bandwidth": 0.05},
    "optimal": {"smoothness": 3, "limit": 1e-6, "delta": 0.01},
}


def _signal(count: int) -> np.ndarray:
    return np.sin(0.01 * np.arange(count)) + np.random.default_rng(0).normal(0, 0.01, count)


def run(name: str) -> Iterator[Line]:
    y = _signal(_SAMPLES)
    b, a = butter(3, 0.02)

    def ours(lag: int) -> np.ndarray:
        return nds.stream(name, step=1, delay=lag, **_PARAMS[name]).run(y)

    for lag in _LAGS:
        seconds, theirs = best_times(partial(ours, lag), partial(lfilter, b, a, y))
        yield Line(f"delay of {lag} steps; {_SAMPLES:,} samples", "lfilter of order 3", seconds, theirs / seconds)


def update() -> Iterator[Line]:
    from filterpy.common import kinematic_kf

    values = _signal(_UPDATES).tolist()
    peer = kinematic_kf(1, 2)

    def by_filterpy() -> None:
        for value in values:
            peer.predict()
            peer.update(value)

    for name in ("auto", "kalman"):
        live = nds.stream(name, step=1, **_PARAMS[name])
        seconds, theirs = best_times(lambda live=live: list(map(live.update, values)), by_filterpy)  # type: ignore[misc]
        yield Line(f"{name}; {_UPDATES:,} samples", "filterpy, three states", seconds, theirs / seconds)


ROWS = {f"stream: {name}": partial(run, name) for name in _PARAMS} | {"stream: one sample at a time": update}
