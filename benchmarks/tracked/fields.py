"""Fields: error and time against the number of points, and worst cases against the number of coefficients."""

import math

import numpy as np

import ndsbench as nds

from .common import NO_GATE, Timed, grid, require, tracked

METHODS = ["auto", "separable-savitzky-golay", "gaussian-filter", "tensor-spline"]
PROBLEMS = ["franke", "curved-fronts", "vortices"]
NOISE = 0.01


class FieldError:
    """The geometric mean over some fields and all partial derivatives of an order, tuned from the data."""

    params = grid(METHODS, [1, 2], [2**10, 2**12, 2**14, 2**16])
    param_names = ("method", "order", "N")
    unit = "relative error"
    timeout = 300

    def setup(self, method: str, *_: int) -> None:
        require(f"fields/{method}")

    def track_error(self, method: str, order: int, n: int) -> float:
        case = {"order": order, "n": n, "delta": NOISE, "metric": "relative", "seeds": 1}
        errors = [nds.testing.assert_error(method, problem, at_most=NO_GATE, **case) for problem in PROBLEMS]
        return math.prod(map(tracked, errors)) ** (1 / len(errors))


class FieldTime(Timed):
    """Tuning on a square grid, and one mixed derivative."""

    params = grid(METHODS, [2**10, 2**14, 2**17, 2**20])
    param_names = ("method", "N")

    def setup(self, method: str, n: int) -> None:
        require(f"fields/{method}")
        x = np.linspace(0, 1, math.isqrt(n))
        values = np.sin(7 * np.add.outer(x, x**2))
        self.field = nds.Field(values + np.random.default_rng(0).normal(0, NOISE, values.shape), (x, x))
        self.method = nds.get_method(f"fields/{method}")
        self.time_tuned()

    def time_tuned(self, *_: object) -> None:
        self.method.recover(self.field, (1, 1)).partial((1, 1))


class CrossWorstCase:
    """The hyperbolic cross, for u_xy. Its level n reads about n ln n coefficients."""

    params = grid([4, 8, 16, 32])
    param_names = ("level",)
    unit = "uniform error"

    def setup(self, _: int) -> None:
        require("hyperbolic-cross")

    def track_error(self, level: int) -> float:
        setting = nds.FieldSetting(order=(1, 1), mu=(5.4, 5.4), delta=1e-7)
        return tracked(nds.worst_case(nds.get_method("hyperbolic-cross", level=level), setting).upper)
