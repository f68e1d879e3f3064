"""Causal methods: error against delay and N, on average and in the worst case; and time against N."""

import math

import numpy as np

import ndsbench as nds

from .common import NO_GATE, Timed, grid, require, tracked

METHODS = ["auto", "kalman", "polynomial", "levant"]
PROBLEMS = {"white": ["sway", "trapezoid"], "rounded": ["creep", "stick-slip"]}
NOISE = 0.01
STEP = 0.005

_PARAMETERS = {"auto": {}, "kalman": {"bandwidth": 10.0}, "polynomial": {"window": 21}, "levant": {"limit": 10.0}}


class CausalError:
    """The geometric mean over some motions. A free parameter is calibrated on the first third, which is not scored."""

    params = grid(METHODS, list(PROBLEMS), [0, 4], [1000, 3000, 10_000])
    param_names = ("method", "noise", "delay in steps", "N")
    unit = "relative error"

    def setup(self, method: str, *_: object) -> None:
        require(f"causal/{method}")

    def track_error(self, method: str, noise: str, delay: int, n: int) -> float:
        case = {"noise": noise, "delay_steps": delay, "n": n, "delta": NOISE, "metric": "relative", "seeds": 1}
        errors = [nds.testing.assert_error(method, problem, at_most=NO_GATE, **case) for problem in PROBLEMS[noise]]
        return math.prod(map(tracked, errors)) ** (1 / len(errors))


class CausalWorstCase:
    """A first derivative with |f″| ≤ 10 and noise within 0.01, at the best parameter for each delay."""

    params = grid(["kalman", "polynomial"], [0, 2, 8])
    param_names = ("method", "delay in steps")
    unit = "times the optimum"

    def setup(self, method: str, _: int) -> None:
        require(f"causal/{method}")

    def track_over_optimum(self, method: str, delay: int) -> float:
        setting = nds.SampleSetting(t=STEP * np.arange(401), smoothness=2, limit=10, delta=NOISE)
        return tracked(nds.testing.assert_near_optimal(method, setting, delay=delay * STEP, at_most=NO_GATE))


class CausalTime(Timed):
    """A new stream, and its run on N samples."""

    params = grid(METHODS, [10**3, 10**5, 10**6])
    param_names = ("method", "N")

    def setup(self, method: str, n: int) -> None:
        require(f"causal/{method}")
        self.values = np.sin(STEP * np.arange(n)) + np.random.default_rng(0).normal(0, NOISE, n)
        self.time_run(method)

    def time_run(self, method: str, *_: int) -> None:
        nds.stream(method, step=STEP, **_PARAMETERS[method]).run(self.values)
