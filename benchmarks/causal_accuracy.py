"""The default causal method's error over a yardstick, on made-up signals.

    python -m benchmarks.causal_accuracy [calibration]

The yardstick is the best of 51 steady-state Kalman filters with two to four states, picked by the truth. Errors are
RMS, after the first fifth of the record. The method's constants were set on signals like those of `CALIBRATION`.
Published figures come from `HELD_OUT`, with other seeds. Its spin-up alone had a part in setting them.
"""

import sys
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import expm, solve_discrete_are
from scipy.special import erf

import ndsbench as nds
from ndsbench.toolkit import Array, kernel

Signal = Callable[[Array, np.random.Generator], Array]  # on t from 0 to 1

_FINE = 4  # points in a step, from which derivatives are taken
_BANDWIDTHS = np.geomspace(0.002, 2, 17)  # in radians a step


def _tones(t: Array, rng: np.random.Generator, count: int, decay: float) -> Array:
    cycles = rng.uniform(2, 5) * rng.uniform(1.7, 2.9) ** np.arange(count)
    return np.sin(2 * np.pi * (np.outer(t, cycles) + rng.random(count))) @ cycles**-decay


def _moves(t: Array, rng: np.random.Generator, shape: Callable[[Array], Array]) -> Array:
    """Five moves from rest to rest."""
    starts = (np.arange(5) + rng.uniform(0.05, 0.3, 5)) / 5
    progress = np.clip((t[:, None] - starts) / rng.uniform(0.05, 0.13, 5), 0, 1)
    return shape(progress) @ (rng.uniform(0.4, 1, 5) * rng.choice([-1, 1], 5))


def _wander(t: Array, rng: np.random.Generator, knots: int, integrals: int) -> Array:
    values = np.interp(t, np.linspace(0, 1, knots), rng.standard_normal(knots))
    for _ in range(integrals):
        values = np.cumsum(values - values.mean())
    return values


def _van_der_pol(t: Array, rng: np.random.Generator) -> Array:
    from scipy.integrate import solve_ivp

    def slope(_: float, x: Array) -> list[float]:
        return [x[1], 2 * (1 - x[0] ** 2) * x[1] - x[0]]

    return solve_ivp(slope, (0, 30), rng.normal(size=2), "DOP853", 30 * t, rtol=1e-11, atol=1e-11).y[0]


CALIBRATION: dict[str, Signal] = {
    "sine": lambda t, rng: _tones(t, rng, 1, 0),
    "three tones": lambda t, rng: _tones(t, rng, 3, 1),
    "chirp": lambda t, rng: np.sin(2 * np.pi * (t + rng.uniform(5, 15) * t**2)),
    "cubic moves": lambda t, rng: _moves(t, rng, lambda u: u * u * (3 - 2 * u)),
    "random acceleration": lambda t, rng: _wander(t, rng, 300, 2),
    "peaks": lambda t, rng: np.exp(-(((t[:, None] - rng.uniform(0.25, 0.95, 3)) / 0.04) ** 2)).sum(axis=1),
    "ringing": lambda t, rng: np.exp(-3 * t) * np.sin(rng.uniform(30, 70) * t),
    "drift": lambda t, rng: t + rng.uniform(0.2, 1) * t**2 + 0.03 * np.sin(9 * t),
    "front": lambda t, rng: erf((t - rng.uniform(0.4, 0.7)) / 0.08) + 0.3 * t,
    "warming": lambda t, rng: 1 - np.exp(-rng.uniform(2, 4) * t),
    "cosine moves": lambda t, rng: _moves(t, rng, lambda u: 1 - np.cos(np.pi * u)),
    "parabola": lambda t, rng: (t - rng.uniform(0, 0.2)) ** 2,
}
HELD_OUT: dict[str, Signal] = {
    "two tones": lambda t, rng: _tones(t, rng, 2, 0.5),
    "modulated": lambda t, rng: np.sin(rng.uniform(20, 40) * t + 2 * np.sin(11 * t)),
    "minimum-jerk moves": lambda t, rng: _moves(t, rng, lambda u: u**3 * (10 - 15 * u + 6 * u * u)),
    "bang-bang moves": lambda t, rng: _moves(t, rng, lambda u: np.where(u < 0.5, 2 * u * u, 1 - 2 * (1 - u) ** 2)),
    "random spline": lambda t, rng: CubicSpline(np.linspace(0, 1, 20), rng.standard_normal(20))(t),
    "random velocity": lambda t, rng: _wander(t, rng, 40, 1),
    "van der Pol": _van_der_pol,
    "logistic": lambda t, rng: 1 / (1 + np.exp(rng.uniform(10, 25) * (rng.uniform(0.4, 0.7) - t))),
    "spin-up": lambda t, rng: t + np.exp(-rng.uniform(3, 6) * t) / 4,
    "burst": lambda t, rng: np.sin(rng.uniform(60, 120) * t) * np.exp(-(((t - 0.6) / 0.12) ** 2)),
}

# Each takes a signal with a deviation of 1.
NOISES: dict[str, list[Callable[[Array, np.random.Generator], Array]]] = {
    "white": [lambda x, rng, size=size: x + rng.normal(0, size, x.size) for size in (0.001, 0.01, 0.1)],  # type: ignore[misc]
    "rounded": [lambda x, rng, size=size: size * np.round(x / size + rng.random()) for size in (0.01, 0.05, 0.2)],  # type: ignore[misc]
    "noisy and rounded": [
        lambda x, rng, size=size: 0.05 * np.round(x / 0.05 + rng.normal(0, size, x.size))  # type: ignore[misc]
        for size in (0.1, 0.4)
    ],
}


class Record(NamedTuple):
    """Samples one unit of time apart, their true derivative, and the yardstick's error."""

    signal: str
    noise: str
    values: Array
    truth: Array
    yardstick: float

    def ratio(self, estimates: Array) -> float:
        return _error(estimates, self.truth) / self.yardstick


def records(
    signals: dict[str, Signal], seed: int, order: int = 1, sizes: tuple[int, ...] = (2000, 8000)
) -> Iterator[Record]:
    rng = np.random.default_rng(seed)
    for (name, signal), size in product(signals.items(), sizes):
        fine = signal(np.linspace(0, 1, _FINE * size), rng)
        curve = CubicSpline(np.arange(fine.size) / _FINE, fine / fine.std())
        exact, truth = curve(np.arange(size)), curve(np.arange(size), order)
        for noise, levels in NOISES.items():
            for spoil in levels:
                values = spoil(exact, rng)
                yield Record(name, noise, values, truth, yardstick(values, truth, order))


def yardstick(values: Array, truth: Array, order: int = 1) -> float:
    """The least error among the steady-state filters. Each starts from the true value and slope, to be fair to it."""
    errors = []
    for states, bandwidth in product(range(order + 1, 5), _BANDWIDTHS):
        start = np.r_[values[0], truth[0] * (order == 1), 0, 0][:states]
        errors.append(_error(_filtered(*_steady_state(states, bandwidth), start, order, values), truth))
    return min(errors)


@cache
def _steady_state(states: int, bandwidth: float) -> tuple[Array, Array]:
    """The transition and the gain, by Van Loan's method, with derivative j in units of bandwidth^j meanwhile."""
    drift = bandwidth * np.eye(states, k=1)
    driving = bandwidth**2 * np.diag(np.eye(states)[-1])
    blocks = expm(np.block([[-drift, driving], [0 * drift, drift.T]]))
    forward = blocks[states:, states:].T
    noise = forward @ blocks[:states, states:]
    covariance = solve_discrete_are(forward.T, np.eye(states, 1), (noise + noise.T) / 2, np.ones((1, 1)))
    return expm(np.eye(states, k=1)), covariance[0] / (covariance[0, 0] + 1) * bandwidth ** np.arange(states)


@kernel
def _filtered(forward: Array, gain: Array, state: Array, order: int, values: Array) -> Array:
    estimates = np.empty(values.size)
    for k in range(values.size):
        innovation = values[k] - state[0]
        for i in range(state.size):
            state[i] += gain[i] * innovation
        estimates[k] = state[order]
        for i in range(state.size):
            for j in range(i + 1, state.size):
                state[i] += forward[i, j] * state[j]
    return estimates


def _error(estimates: Array, truth: Array) -> float:
    return float(np.sqrt(np.mean((estimates - truth)[truth.size // 5 :] ** 2)))


def main(calibration: bool) -> None:
    signals, seeds = (CALIBRATION, (0, 1)) if calibration else (HELD_OUT, (200, 201, 202, 400, 401, 402))
    print("| order | noise | records | geometric mean | worst | on |\n| --: | --- | --: | --: | --: | --- |")
    for order in (1, 2):
        found = [record for seed in seeds for record in records(signals, seed, order)]
        for noise in NOISES:
            chosen = [record for record in found if record.noise == noise]
            ratios = [record.ratio(nds.stream(step=1, order=order).run(record.values)) for record in chosen]
            mean, worst = np.exp(np.log(ratios).mean()), chosen[np.argmax(ratios)].signal
            print(f"| {order} | {noise} | {len(chosen)} | {mean:.2f} | {max(ratios):.2f} | {worst} |")


if __name__ == "__main__":
    main(sys.argv[1:] == ["calibration"])
