"""The timed jobs, all through the public interface. `make speed` runs them beside peers; asv tracks them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import ndsbench as nds

NOISE = 0.01
CUTOFF = 0.01  # cycles a step
LENGTH_SCALE = 1.0
ALPHA = 1e-3
BANDWIDTH = 30  # steps


class Job(NamedTuple):
    """A call, and the arrays that it works on."""

    run: Callable[[], Any]
    t: np.ndarray
    values: np.ndarray


def _on_coefficients(shape: tuple[int, ...], points: int, order: int) -> Job:
    rng = np.random.default_rng(0)
    c, t = rng.standard_normal(shape), rng.uniform(-1, 1, points)
    method = nds.get_method("chebyshev", degree=shape[0] - 1)
    if not points:
        return Job(lambda: method.recover(nds.Coefficients(c, "standard"), order), t, c)
    return Job(lambda: method.recover(nds.Coefficients(c, "standard"), order)(t), t, c)


def _on_samples(method: nds.Method, t: np.ndarray, noise: float) -> Job:
    y = np.sin(5 * t) + noise * np.random.default_rng(1).standard_normal(t.size)
    return Job(lambda: method.recover(nds.Samples(t, y))(t), t, y)


def evaluate(degree: int, points: int = 10**5) -> Job:
    return _on_coefficients((degree + 1,), points, 0)


def differentiate_coefficients(terms: int) -> Job:
    return _on_coefficients((terms,), 0, 1)


def small_call(degree: int = 16) -> Job:
    return _on_coefficients((degree + 1,), 100, 1)


def many_series(series: int = 10_000) -> Job:
    return _on_coefficients((33, series), 256, 1)


def fit(samples: int) -> Job:
    t = np.r_[-1, np.random.default_rng(0).uniform(-1, 1, samples - 2), 1]
    return _on_samples(nds.get_method("chebyshev", degree=50), t, NOISE)


def chebyshev_samples(n: int) -> Job:
    return _on_samples(nds.get_method("chebyshev", degree=n), np.cos(np.pi * np.arange(n + 1) / n), 1.0)


def savitzky_golay(samples: int, window: int) -> Job:
    return _on_samples(nds.get_method("savitzky-golay", window=window, degree=4), np.linspace(-1, 1, samples), NOISE)


def _jittered(samples: int, jitter: float) -> np.ndarray:
    """Points of [0, 1], each moved from an even grid by up to `jitter` steps."""
    return (np.arange(samples) + np.random.default_rng(0).uniform(-jitter, jitter, samples)) / samples


def differences(samples: int, jitter: float = 0) -> Job:
    """Three adjacent nodes."""
    method = nds.get_method("finite-difference", step=1 / samples, accuracy=2)
    return _on_samples(method, _jittered(samples, jitter), NOISE)


def butterworth(samples: int) -> Job:
    return _on_samples(nds.get_method("butterworth", cutoff=CUTOFF * samples), _jittered(samples, 0), NOISE)


def fixed_process(samples: int, jitter: float = 0) -> Job:
    known = {"nu": 1.5, "length_scale": LENGTH_SCALE, "amplitude": 1, "noise": NOISE, "mean": "zero"}
    return _on_samples(nds.get_method("gaussian-process", **known), _jittered(samples, jitter), NOISE)


def tuned_process(samples: int) -> Job:
    return _on_samples(nds.get_method("gaussian-process", nu=2.5), np.linspace(-1, 1, samples), NOISE)


def total_variation(samples: int) -> Job:
    return _on_samples(nds.get_method("total-variation", alpha=ALPHA, degree=1), np.linspace(-1, 1, samples), NOISE)


def fixed_spline(samples: int) -> Job:
    """The cubic smoothing spline."""
    method = nds.get_method("spline", bandwidth=BANDWIDTH / samples, penalty=2, degree=3)
    return _on_samples(method, np.linspace(-1, 1, samples), NOISE)


def tuned(method: str, samples: int) -> Job:
    return _on_samples(nds.get_method(method), np.linspace(-1, 1, samples), NOISE)


def tuned_spline(samples: int) -> Job:
    return tuned("spline", samples)


def auto(samples: int) -> Job:
    return tuned("auto", samples)


def differentiated(t: np.ndarray, y: np.ndarray) -> np.ndarray:
    return nds.differentiate(y, t)(t)


def auto_on_many(series: int, samples: int) -> Job:
    """Waves of many frequencies and phases."""
    rng = np.random.default_rng(2)
    t = np.linspace(-1, 1, samples)
    y = rng.normal(np.sin(np.outer(t, rng.uniform(2, 12, series)) + rng.uniform(0, np.pi, series)), NOISE)
    return Job(lambda: differentiated(t, y), t, y)
