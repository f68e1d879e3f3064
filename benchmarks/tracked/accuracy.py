"""Errors against N and δ. Lower is better, and asv compares by ratio."""

import inspect
import itertools
from typing import Any

import numpy as np

import ndsbench as nds

from .common import METHODS, NO_GATE, RIVALS, SETTING, TUNABLE, grid, has, has_suite, require, rows_of, tracked

SIZES = [4, 6, 8, 12, 16, 24, 32, 64, 128]
RULES = ["a-priori", "discrepancy", "gcv", "lepskii", "likelihood"]
FAMILIES = ["smooth", "oscillating", "peaks", "piecewise-linear", "dynamical"]
NOISES = ["white", "ar", "outliers"]

# With these at their defaults for a first derivative, "at its best" means one parameter, on every commit.
_OTHER_PARAMETERS: dict[str, dict[str, Any]] = {
    "tikhonov": {"mu": SETTING.mu},
    "finite-difference": {"accuracy": 4},
    "spline": {"penalty": 4},
    "savitzky-golay": {"degree": 4},
}
_SAMPLE_PARAMETERS: dict[str, dict[str, Any]] = {  # pinned likewise, and exact on parabolas
    "chebyshev": {},
    "finite-difference": {"accuracy": 2},
    "spline": {"penalty": 3},
    "savitzky-golay": {"degree": 2},
    "fourier": {"filter_order": 4, "end_degree": 2},
    "butterworth": {"filter_order": 2, "end_degree": 2},
}
_CACHE_TIMEOUT = 1200

Table = dict[tuple[Any, ...], Any]


def _pinned(methods: list[str]) -> list[dict[str, Any]]:
    return [{"name": name, "label": name, **_OTHER_PARAMETERS.get(name, {})} for name in methods]


class Adversaries:
    """The paper's f1 and f2 at the a-priori parameter, under the worst of three noises."""

    params = grid(METHODS, ["f1", "f2"], [8, 16, 32, 128])
    param_names = ("method", "adversary", "N")
    unit = "uniform error"

    def setup_cache(self) -> Table:
        methods, problems, sizes = self.params
        rows = rows_of(methods=methods, problems=problems, n=sizes, delta=SETTING.delta)
        return {(row["method"], row["problem"], row["n"]): row["error_c"] for row in rows}

    setup_cache.timeout = _CACHE_TIMEOUT

    def track_error(self, errors: Table, *case: Any) -> float:
        return tracked(errors[case])


class WorstCase:
    """At the best parameter. For auto, which has no guarantee, it is the worst error that a search finds.

    At these δ the plateau starts at N_min = 6, 13 and 30.
    """

    params = grid(METHODS, SIZES, [1e-4, 1e-6, 1e-8])
    param_names = ("method", "N", "delta")

    def setup_cache(self) -> Table:
        methods, sizes, deltas = self.params
        rows = rows_of(methods=_pinned(methods), problems="worst-case", n=sizes, delta=deltas)
        return {(row["method"], row["n"], row["delta"]): row for row in rows}

    setup_cache.timeout = _CACHE_TIMEOUT

    def track_error(self, rows: Table, *case: Any) -> float:
        return tracked(rows[case]["error_c"])

    def track_over_optimum(self, rows: Table, *case: Any) -> float:
        return tracked(rows[case]["error_c"]) / tracked(rows[case]["optimum"])

    track_error.unit = "uniform error"
    track_over_optimum.unit = "times the optimum"


class SampleWorstCase:
    """A first derivative from even samples, with |f‴| ≤ 100 and noise of 0.01. Tuned for each place."""

    params = grid(list(_SAMPLE_PARAMETERS), ["bounded", "gaussian"], ["inside", "end"], [51, 101, 201, 401])
    param_names = ("method", "noise", "place", "samples")
    unit = "times the optimum"

    def setup_cache(self) -> Table:
        if "at" not in inspect.signature(nds.testing.assert_near_optimal).parameters:
            return {}
        return {case: self._over_optimum(*case) for case in itertools.product(*self.params)}

    setup_cache.timeout = _CACHE_TIMEOUT

    @staticmethod
    def _over_optimum(method: str, noise: str, place: str, samples: int) -> float:
        level = {"delta" if noise == "bounded" else "sigma": 0.01}
        setting = nds.SampleSetting(t=np.linspace(-1, 1, samples), order=1, smoothness=3, limit=100, **level)
        built = nds.get_method(method, **_SAMPLE_PARAMETERS[method])
        return nds.testing.assert_near_optimal(built, setting, at=0 if place == "inside" else -1, at_most=NO_GATE)

    def setup(self, ratios: Table, *case: Any) -> None:
        if case not in ratios:
            raise NotImplementedError("this commit has no worst cases for samples")

    def track_over_optimum(self, ratios: Table, *case: Any) -> float:
        return tracked(ratios[case])


class Functions:
    """Tuned from the data; the optimal method has its setting."""

    params = grid([*METHODS, *RIVALS], ["paper-1", "runge"], ["coefficients", "samples"], [16, 64, 256])
    param_names = ("method", "problem", "information", "N")
    unit = "weighted L2 error"

    def setup(self, method: str, *_: Any) -> None:
        require(method)

    def track_error(self, method: str, problem: str, information: str, n: int) -> float:
        built = nds.get_method(method, setting=SETTING) if method == "optimal" else method
        case = {"n": n, "delta": SETTING.delta, "information": information, "metric": "L2", "seeds": 3}
        return tracked(nds.testing.assert_error(built, problem, at_most=NO_GATE, **case))


class Measurements:
    """The geometric mean over seeded families, with noise of 1% of the signal."""

    params = grid(["chebyshev", "spline", "savitzky-golay", "auto", *RIVALS], NOISES, [100, 300, 1000, 3000])
    param_names = ("method", "noise", "N")
    unit = "relative error"

    def setup_cache(self) -> Table:
        if not has_suite():
            return {}
        methods, noises, sizes = self.params
        fields = {"information": "samples", "delta": 0.01, "seeds": 1, "tuning": "data", "rank_by": "relative"}
        errors: Table = {}
        for row in rows_of(methods=list(filter(has, methods)), problems=FAMILIES, noise=noises, n=sizes, **fields):
            errors.setdefault((row["method"], row["noise"], row["n"]), []).append(row["error_relative"])
        return errors

    setup_cache.timeout = _CACHE_TIMEOUT

    def setup(self, errors: Table, *case: Any) -> None:
        if case not in errors:
            raise NotImplementedError("this commit lacks the method or the suite")

    def track_error(self, errors: Table, *case: Any) -> float:
        return float(np.exp(np.log(list(map(tracked, errors[case]))).mean()))


class MeasuredRecords:
    """The geometric mean over the records of measured-1, at one seed. No error counts as less than its floor."""

    params = grid(["auto", "spline", "savitzky-golay", *RIVALS], ["paired", "recorded", "white", "ar"])
    param_names = ("method", "noise")
    unit = "relative error"

    def setup_cache(self) -> Table:
        if not has_suite("measured-1"):
            return {}
        methods, noises = self.params
        added = [{"name": "ar", "rho": 0.7, "label": "ar"}, "white"] if "white" in noises else "none"
        fields = {"problems": "measured-1", "noise": added, "delta": 0.02, "seeds": [1000], "tuning": "data"}
        errors: Table = {}
        for row in rows_of(methods=methods, **fields):
            floor = row["floor"] / row["truth_rms"]
            errors.setdefault((row["method"], row["noise"]), []).append(max(tracked(row["error_relative"]), floor))
        return errors

    setup_cache.timeout = _CACHE_TIMEOUT

    def setup(self, errors: Table, *case: Any) -> None:
        if case not in errors:
            raise NotImplementedError("this commit lacks the measured suite")

    def track_error(self, errors: Table, *case: Any) -> float:
        return float(np.exp(np.log(errors[case]).mean()))


class Rules:
    params = grid(TUNABLE, RULES)
    param_names = ("method", "rule")
    unit = "times the oracle"

    def setup_cache(self) -> Table:
        problems = ["paper-1", "wave", "runge"]
        methods, rules = self.params
        rows = rows_of(
            methods=_pinned(methods), problems=problems, n=96, delta=1e-4, seeds=4, tuning=["oracle", *rules]
        )
        errors: Table = {}
        for row in rows:
            errors.setdefault((row["method"], row["tuning"]), []).append(tracked(row["error_l2"]))
        return {(method, rule): np.divide(found, errors[method, "oracle"]) for (method, rule), found in errors.items()}

    setup_cache.timeout = _CACHE_TIMEOUT

    def track_median_loss(self, losses: Table, *case: str) -> float:
        return tracked(np.median(losses[case]))

    def track_worst_decile_loss(self, losses: Table, *case: str) -> float:
        return tracked(np.quantile(losses[case], 0.9))
