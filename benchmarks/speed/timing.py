"""Timing a job beside its peers."""

import timeit
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..tracked.jobs import Job

Peers = dict[str, Callable[[], np.ndarray]]

_TURNS = 15
_SECONDS_A_CALL = 1  # after which it sits out the other turns
_SHORTEST_TIMING = 0.02  # seconds
_ROUGHLY = 1e-3  # a tolerance above this is for the RMS difference, and not the largest


class Line(NamedTuple):
    """`ratio` is the peer's cost over ours."""

    size: str
    peer: str
    seconds: float
    ratio: float


def best_times(*calls: Callable[[], Any]) -> list[float]:
    """The least time of each call, taken in turns so that a busy moment hits them alike."""
    timers = [timeit.Timer(call) for call in calls]
    best = [timer.timeit(1) for timer in timers]
    for turn in range(_TURNS):
        for i, timer in enumerate(timers):
            if turn * best[i] < _SECONDS_A_CALL:
                count = max(int(_SHORTEST_TIMING / best[i]), 1)
                best[i] = min(best[i], timer.timeit(count) / count)
    return best


def against(size: str, job: Job, rivals: Callable[[Job], Peers], tolerance: float = 1e-9, scale: float = 0) -> Line:
    """Against the fastest peer, after checking that all answers agree to a share of `scale`, or of the largest."""
    calls = rivals(job)
    answer = job.run()
    if not isinstance(answer, np.ndarray):
        answer = answer.to_numpy().coef
    for name, call in calls.items():
        difference = call() - answer
        if tolerance > _ROUGHLY:
            gap = np.sqrt(np.mean(difference**2))
        else:
            gap = np.abs(difference).max()
        if not gap <= tolerance * (scale or np.abs(answer).max()):
            raise SystemExit(f"{name} disagrees with ndsbench by {gap:.2g} at {size}")
    ours, *theirs = best_times(job.run, *calls.values())
    return Line(size, list(calls)[int(np.argmin(theirs))], ours, min(theirs) / ours)
