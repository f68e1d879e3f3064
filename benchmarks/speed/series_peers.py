"""The peers for series, at their best settings. None is a dependency of ndsbench, and ducc0 is GPL."""

from collections.abc import Callable
from functools import partial

import ducc0
import finufft
import numpy as np
from chebpy.chebtech import Chebtech
from ChebTools.ChebTools import ChebyshevExpansion
from numpy.polynomial import chebyshev as cheb
from specderiv import cheb_deriv

from ..tracked.jobs import Job
from .timing import Peers

_EPSILON = 1e-10  # the loosest that keeps the error under 1e-11 of the coefficients' 1-norm


def evaluate(job: Job) -> Peers:
    expansion = ChebyshevExpansion(job.values.tolist(), -1, 1)
    return {"chebval": lambda: cheb.chebval(job.t, job.values), "ChebTools": lambda: expansion.y(job.t)}


def transforms(job: Job) -> Peers:
    """Each library with symmetric modes, and with half as many and a phase. FINUFFT's planning is not timed."""
    c, found = job.values, {}
    layouts = {"two-sided": np.r_[c[:0:-1] / 2, c[0], c[1:] / 2] + 0j, "one-sided": c + 0j}

    def run(transform: Callable, modes: np.ndarray) -> np.ndarray:
        angles = np.arccos(job.t)
        sums = transform(modes, angles)
        return sums.real if modes.size > c.size else (sums * np.exp(1j * (c.size // 2) * angles)).real

    def by_ducc(modes: np.ndarray, angles: np.ndarray) -> np.ndarray:
        return ducc0.nufft.u2nu(grid=modes, coord=angles[:, None], forward=False, epsilon=_EPSILON, nthreads=1)

    def by_finufft(plan: finufft.Plan, modes: np.ndarray, angles: np.ndarray) -> np.ndarray:
        plan.setpts(angles)
        return plan.execute(modes)

    for layout, modes in layouts.items():
        found[f"ducc0, {layout}"] = partial(run, by_ducc, modes)
        for factor in (1.5, 2.0):
            plan = finufft.Plan(2, (modes.size,), eps=_EPSILON, isign=1, nthreads=1, upsampfac=factor)
            found[f"FINUFFT, {layout}, σ = {factor}"] = partial(run, partial(by_finufft, plan), modes)
    return found


def differentiate_coefficients(job: Job) -> Peers:
    return {"chebder": lambda: cheb.chebder(job.values)}


def small_call(job: Job) -> Peers:
    return {"chebder, chebval": lambda: cheb.chebval(job.t, cheb.chebder(job.values))}


def many_series(job: Job) -> Peers:
    prepared = cheb.chebvander(job.t, len(job.values) - 2) @ cheb.chebder(np.eye(len(job.values)))
    return {"a prepared matrix": lambda: prepared @ job.values}


def fit(job: Job) -> Peers:
    return {"chebfit, chebder, chebval": lambda: cheb.chebval(job.t, cheb.chebder(cheb.chebfit(job.t, job.values, 50)))}


def chebyshev_samples(job: Job) -> Peers:
    return {
        "spectral-derivatives": lambda: cheb_deriv(job.values, job.t, 1),
        "chebfun": lambda: Chebtech.initvalues(job.values[::-1]).diff().prolong(job.t.size).values()[::-1],
    }
