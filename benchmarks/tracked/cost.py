"""Time and memory against N. Peak memory includes the interpreter and its libraries, some 150 MB."""

from functools import partial
from typing import ClassVar

import numpy as np

import ndsbench as nds

from . import jobs
from .common import METHODS, RIVALS, SETTING, Timed, grid, require


def _noisy(information: str, n: int) -> nds.Coefficients | nds.Samples:
    """The paper's first function, with noise of norm δ."""

    def function(t: np.ndarray) -> np.ndarray:
        return (1 - t**2) ** 2.5 / 497

    noise = np.random.default_rng(0).standard_normal(n + 1)
    noise *= SETTING.delta / np.linalg.norm(noise)
    if information == "samples":
        t = np.linspace(-1, 1, n + 1)
        return nds.Samples(t, function(t) + noise * np.sqrt(t.size / np.pi))
    exact = nds.Coefficients(np.polynomial.chebyshev.chebinterpolate(function, 256), "standard").convert("orthonormal")
    return nds.Coefficients(np.pad(exact.values, (0, n - exact.degree)) + noise, "orthonormal")


class Recover(Timed):
    """One recovery at the a-priori parameter, evaluated at 1,000 points."""

    params = grid(METHODS, ["coefficients", "samples"], [2**8, 2**12, 2**16])
    param_names = ("method", "information", "N")

    def setup(self, method: str, information: str, n: int) -> None:
        self.data = _noisy(information, n)
        self.method = nds.get_method(method, setting=SETTING)
        self.t = np.linspace(-1, 1, 1000)
        self.time_recover()

    def time_recover(self, *_: object) -> None:
        self.method.recover(self.data)(self.t)

    def peakmem_recover(self, *_: object) -> None:
        self.time_recover()


class Rivals(Timed):
    """One recovery, tuned from the data and evaluated at the samples."""

    params = grid(RIVALS, [300, 3000, 30_000])
    param_names = ("method", "N")

    def setup(self, method: str, n: int) -> None:
        require(method)
        self.run = jobs.tuned(method, n).run
        self.run()

    def time_tuned(self, *_: object) -> None:
        self.run()

    def peakmem_tuned(self, *_: object) -> None:
        self.run()


class _Job(Timed):
    """The jobs of `make speed`."""

    param_names = ("N",)

    def setup(self, size: int) -> None:
        self.run = self.build(size).run
        self.run()

    def time_job(self, _: int) -> None:
        self.run()


class Evaluate(_Job):
    build, params = staticmethod(jobs.evaluate), grid([16, 128, 512, 2**12, 2**18])


class DifferentiateCoefficients(_Job):
    build, params = staticmethod(jobs.differentiate_coefficients), grid([2**10, 2**15, 2**20])


class Fit(_Job):
    build, params = staticmethod(jobs.fit), grid([10**4, 10**5, 10**6])


class ChebyshevSamples(_Job):
    build, params = staticmethod(jobs.chebyshev_samples), grid([2**10, 2**15, 2**20])


class SmallCall(_Job):
    build, params = staticmethod(jobs.small_call), grid([4, 16, 64])


class ManySeries(_Job):
    build, params = staticmethod(jobs.many_series), grid([100, 1000, 10_000])


class TunedSpline(_Job):
    build, params = staticmethod(jobs.tuned_spline), grid([10**3, 10**4, 10**5])


class Auto(_Job):
    build, params = staticmethod(jobs.auto), grid([10**2, 10**4, 10**6])


class Baselines(Timed):
    """One recovery at fixed parameters, evaluated at the samples."""

    JOBS: ClassVar = {
        "savitzky-golay": partial(jobs.savitzky_golay, window=11),
        "finite-difference": jobs.differences,
        "spline": jobs.fixed_spline,
        "butterworth": jobs.butterworth,
        "gaussian-process": jobs.fixed_process,
    }
    params = grid(list(JOBS), [10**4, 10**6])
    param_names = ("method", "N")

    def setup(self, method: str, n: int) -> None:
        require(method)
        self.run = self.JOBS[method](n).run
        self.run()

    def time_fixed(self, *_: object) -> None:
        self.run()
