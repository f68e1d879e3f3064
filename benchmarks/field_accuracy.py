"""`python -m benchmarks.field_accuracy [FOLDER]`: the table of docs/fields.md.

The yardstick is separable Savitzky-Golay, with each axis's window and degree picked by the truth, for each derivative.
FOLDER may hold measured grids: .npz files with `values`, `step` and a reference `gradient`.
"""

import sys
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from numpy.polynomial import legendre

import ndsbench as nds
from ndsbench.problems.fields.catalog import field_problem

type Truths = dict[tuple[int, int], np.ndarray]

PROBLEMS = ("franke", "hills", "curved-fronts", "vortices", "burgers", "kdv", "kuramoto-sivashinsky")
ORDERS = ((1, 0), (0, 1), (2, 0), (1, 1))
LEVELS = (0.01, 0.1)  # of the field's standard deviation
MEASURED_LEVEL = 0.02
SEEDS = 3
WINDOWS = (3, 5, 7, 9, 11, 13, 15, 19, 23, 27, 33, 41, 51, 63, 77, 95)
DEGREES = range(1, 7)
MOST_SIDE = 256  # of a grid; a larger one is halved, since the yardstick's cost grows as the cube


@cache
def filters(size: int, order: int) -> np.ndarray:
    """The matrix of each filter along an axis with steps of 1. At an end, it evaluates the last window's polynomial."""
    matrices = []
    for window, degree in product(WINDOWS, DEGREES):
        if order <= degree < window <= size:
            t = np.linspace(-1, 1, window)
            derivatives = legendre.legval(t, legendre.legder(np.eye(degree + 1), order, 2 / (window - 1))).T
            weights = derivatives @ np.linalg.pinv(legendre.legvander(t, degree))
            matrices.append(np.zeros((size, size)))
            for row, start in enumerate(np.clip(np.arange(size) - window // 2, 0, size - window)):
                matrices[-1][row, start : start + window] = weights[row - start]
    return np.array(matrices)


def yardstick(values: np.ndarray, steps: np.ndarray, order: tuple[int, int], truth: np.ndarray) -> float:
    """The least RMS error over all pairs of filters, from ‖A U Bᵀ − T‖² = ⟨UᵀAᵀAU, BᵀB⟩ − 2 ⟨TᵀAU, B⟩ + ‖T‖²."""
    halves = filters(values.shape[0], order[0]) @ values / np.prod(steps**order)
    others = filters(values.shape[1], order[1])
    squares = np.tensordot(halves.mT @ halves, others.mT @ others, ((1, 2), (1, 2)))
    crossed = np.tensordot(truth.T @ halves, others, ((1, 2), (1, 2)))
    return float(np.sqrt(((squares - 2 * crossed).min() + (truth**2).sum()) / truth.size))


def scores(clean: np.ndarray, steps: np.ndarray, truths: Truths, level: float, seed: int) -> Iterator[list[float]]:
    """For each derivative: the error over the yardstick's, and the share of the points that the 95% band holds."""
    values = clean + np.random.default_rng(seed).normal(0, level * clean.std(), clean.shape)
    result = nds.differentiate_field(values, steps)
    for order, truth in truths.items():
        lower, upper = result.band(order)
        error = np.sqrt(np.mean((result.partial(order) - truth) ** 2))
        yield [error / yardstick(values, steps, order, truth), np.mean((lower <= truth) & (truth <= upper))]


def show(name: str, found: list[list[float]]) -> None:
    ratios, held = np.transpose(found)
    print(f"| {name} | {ratios.mean():.2f} | {ratios.max():.2f} | {held.mean():.0%} | {held.min():.0%} |", flush=True)


def main(folders: list[str]) -> None:
    print("| field | mean | worst | band holds | at least |\n| --- | --: | --: | --: | --: |")
    everything = []
    for name in PROBLEMS:
        found = []
        for seed, level in product(range(SEEDS), LEVELS):
            problem = field_problem(name, seed=seed)
            axes = problem.axes(tuple(side // 2 if side > MOST_SIDE else side for side in problem.shape))
            truths = {order: problem(axes, order) for order in ORDERS}
            found += scores(problem(axes), np.array([axis[1] - axis[0] for axis in axes]), truths, level, seed)
        show(name, found)
        everything += found
    show("all of these", everything)
    for path in (path for folder in folders for path in sorted(Path(folder).glob("*.npz"))):
        record = np.load(path)
        data = record["values"].astype(float), np.full(2, record["step"], float)
        truths = dict(zip(ORDERS, record["gradient"].astype(float), strict=False))
        show(path.stem, [own for seed in range(SEEDS) for own in scores(*data, truths, MEASURED_LEVEL, seed)])


if __name__ == "__main__":
    main(sys.argv[1:])
