"""The cases that constants are set on, in groups. Their seeds lie under 1000, where those of the suites begin."""

import csv
from collections.abc import Iterator
from itertools import cycle, product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import butter, lfilter

from ndsbench.common.types import Array
from ndsbench.problems import noise
from ndsbench.problems.catalog import FAMILIES, PROBLEMS
from ndsbench.problems.problem import generator

from .faults import KINDS

FIRST_SEED_OF_SUITES = 1000
_SIGNALS = [name for family in FAMILIES.values() for name in family.members]
_LEVEL = 0.01  # of a signal's standard deviation
_POINTS = 300
_PIECES = ((1, 300, 0.02), (2, 500, 0.08), (3, 400, 0.03))  # every so many rows, so many of them, and their noise
_LEAST_LEVEL = 0.005  # of the whole record's standard deviation, for a piece in which little happens


class Case(NamedTuple):
    """`truth` is the derivative at x. An error under `floor`, as a share of the truth's RMS, means nothing."""

    group: str
    name: str
    x: Array
    y: Array
    order: int
    truth: Array
    floor: float = 1e-4
    is_exact: bool = True  # whether a band can be expected to hold `truth`


def _smooth_noise(values: Array, delta: float, rng: np.random.Generator) -> Array:
    filtered = lfilter(*butter(4, rng.uniform(0.15, 0.4)), rng.standard_normal(2 * values.size))[values.size :]
    return delta * filtered / filtered.std()


_NOISES = {
    "ar 0.5": lambda y, delta, rng: noise.ar(y, delta, rng, rho=0.5),
    "ar 0.9": noise.ar,
    "filtered": noise.filtered,
    "smooth noise": _smooth_noise,
    "outliers": noise.outliers,
    "student": noise.student,
    "multiplicative": noise.multiplicative,
    "rounded": noise.rounded,
    "coarse": lambda y, delta, rng: noise.rounded(y, 4 * delta, rng),
    "held": lambda y, delta, rng: noise.held(y, delta, rng, t=y),
}


def made_up(seed: int) -> Iterator[Case]:
    """Each built-in signal under each noise, grid and size."""
    if seed >= FIRST_SEED_OF_SUITES:
        raise ValueError(f"seeds from {FIRST_SEED_OF_SUITES} on belong to the suites; got {seed}")
    even = np.linspace(0, 1, _POINTS)
    for name, order, turn in zip(_SIGNALS, cycle((1, 2)), cycle(range(3)), strict=False):
        rng = generator("calibration", name, seed)
        uneven = (np.sort(rng.random(_POINTS)), np.delete(even, np.r_[70:90, 200:225]), even**2)[turn]
        yield _case("white", name, seed, even, 1)
        yield _case("white", name, seed + 1, even, 2)
        yield _case("levels", name, seed, even, order, level=(0.1, 0.001, 0.03)[turn])
        yield _case("sizes", name, seed, np.linspace(0, 1, (100, 1000, 60)[turn]), order)
        yield _case("grids", name, seed, uneven, order)
        jittered = _case("jitter", name, seed, even, order)
        yield jittered._replace(x=even + noise.jitter(even, 0, rng, t=even)[1], is_exact=False)
        for group in _NOISES:
            yield _case(group, name, seed, np.linspace(0, 1, (_POINTS, _POINTS, 800)[turn]), order)


def _case(group: str, name: str, seed: int, x: Array, order: int, level: float = _LEVEL) -> Case:
    problem = PROBLEMS[name].build(seed, 0, 0)
    order = min(order, int(problem.highest_order))
    y = problem(x)
    added = _NOISES.get(group, noise.white)(y, level * problem.unit, generator(group, name, seed))
    return Case(group, name, x, y + added, order, problem(x, order))


def short(seed: int) -> Iterator[Case]:
    """Gentle curves of few points."""
    curves = {  # each with its first two derivatives
        "decay": lambda x: np.exp(-2 * x) * np.array([[1], [-2], [4]]),
        "arc": lambda x: np.array([np.sin(2 * x), 2 * np.cos(2 * x), -4 * np.sin(2 * x)]),
        "saturation": lambda x: np.array([x / (0.5 + x), 0.5 / (0.5 + x) ** 2, -1 / (0.5 + x) ** 3]),
        "fall": lambda x: np.array([1 - x**2 + 0.01 * x**4, -2 * x + 0.04 * x**3, -2 + 0.12 * x**2]),
    }
    for (name, curve), size, level in product(curves.items(), (15, 30, 60, 70), (0.001, 0.01, 0.04)):
        x = np.linspace(0, 1, size)
        y = generator(name, size, level, seed).normal(curve(x)[0], level)
        for order in (1, 2):
            yield Case("short", name, x, y, order, curve(x)[order])


def faults(seed: int, draws: int = 3) -> Iterator[Case]:
    """Fresh draws of each kind. An error well under what is allowed earns nothing."""
    for name, kind in KINDS.items():
        for draw in range(draws):
            x, y, truth = kind.draw(generator(name, seed, draw))
            yield Case("faults", name, x, y, kind.order, truth, kind.allowed / 2)


def measured(folder: Path, seed: int) -> Iterator[Case]:
    """Paired records as they are, and clean ones as recorded, with white or AR(1) noise added, and in short pieces."""
    for record in csv.DictReader((folder / "index.csv").read_text(encoding="utf-8").splitlines()):
        name = record["name"]
        x, y, truth = np.loadtxt(folder / f"{name}.csv", delimiter=",", skiprows=1).T
        floor = max(float(record["floor"] or 0), 0.01) * truth.std() / np.sqrt(np.mean(truth**2))
        case = Case(
            "recorded" if record["kind"] == "clean" else "paired",
            name,
            x,
            y,
            int(record["order"]),
            truth,
            floor,
            is_exact=False,
        )
        yield case
        if record["kind"] == "clean":
            rng = generator(name, seed)
            sigma = max(0.02 * y.std(), 3 * float(record["own_noise"]))
            yield case._replace(group="corpus, white", y=y + noise.white(y, sigma, rng))
            yield case._replace(group="corpus, ar", y=y + noise.ar(y, sigma, rng, rho=0.7))
            yield from _pieces(case, rng)


def _pieces(case: Case, rng: np.random.Generator) -> Iterator[Case]:
    """The corpus has long, finely sampled records. Users also bring short, coarse and noisy ones."""
    for stride, size, level in _PIECES:
        start = rng.integers(max(case.x.size - stride * size, 0) + 1)
        rows = slice(start, start + stride * size, stride)
        y = case.y[rows]
        sigma = max(level * y.std(), _LEAST_LEVEL * case.y.std())
        for added in (noise.white(y, sigma, rng), noise.ar(y, sigma, rng, rho=0.7)):
            yield case._replace(group="pieces", x=case.x[rows], y=y + added, truth=case.truth[rows])
