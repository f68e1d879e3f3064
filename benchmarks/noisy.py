"""`make accuracy`: `differentiate` beside the best of its strongest rivals, under each kind of noise.

The rivals are mgcv (Debian's r-cran-mgcv), the Gaussian process and total variation. Each signal gets whichever errs
least on it, and mgcv is also told the noise's correlation, and whether its tails are heavy. The seeds are the standard
suite's, on which no constant was set. The rivals take about 40 CPU-minutes, so their errors are kept in a file.
"""

import json
import subprocess
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

import ndsbench as nds
from ndsbench.common.files import replacing
from ndsbench.common.types import Array
from ndsbench.problems.catalog import FAMILIES, PROBLEMS
from ndsbench.problems.noise_model import NoiseModel
from ndsbench.problems.problem import Problem, generator
from ndsbench.report.intervals import general_half_width
from ndsbench.report.matrix import geometric_mean
from ndsbench.report.table import Table

KEPT = Path("ndsbench-noisy")
BEYOND_STANDARD_1 = ("rough", "events", "bursts")
SIGNALS = [name for family in FAMILIES if family not in BEYOND_STANDARD_1 for name in FAMILIES[family].members]
SEEDS = {300: (1000, 1001), 3000: (1000,)}  # for each number of samples
LEVEL = 0.01  # of the signal's standard deviation


class Noise(NamedTuple):
    """A noise model with its keywords, and what mgcv is told of it."""

    name: str
    keywords: dict[str, Any]
    correlation: float = 0.0
    is_heavy: bool = False


NOISES = {
    "white": Noise("white", {}),
    "AR(1), 0.5": Noise("ar", {"rho": 0.5}, 0.5),
    "AR(1), 0.9": Noise("ar", {"rho": 0.9}, 0.9),
    "filtered": Noise("filtered", {}, 0.8),
    "outliers": Noise("outliers", {}, is_heavy=True),
    "student": Noise("student", {}, is_heavy=True),
    "multiplicative": Noise("multiplicative", {}),
    "rounded": Noise("rounded", {}),
    "jitter": Noise("jitter", {}),
    "held": Noise("held", {}, 0.73),
}


class Draw(NamedTuple):
    """Noisy samples of a problem."""

    problem: Problem
    t: Array
    y: Array

    @property
    def orders(self) -> range:
        return range(1, int(self.problem.highest_order) + 1)

    def error_of(self, estimate: Array, order: int) -> float:
        truth = self.problem(self.t, order)
        return float(np.linalg.norm(estimate - truth) / np.linalg.norm(truth))


def draw(signal: str, label: str, size: int, seed: int) -> Draw:
    problem = PROBLEMS[signal].build(seed, 0, 0)
    t = np.linspace(*problem.domain, size)
    model = NoiseModel(NOISES[label].name, NOISES[label].keywords)
    errors, stamp_errors = model.draw(
        problem, problem(t), t, LEVEL * problem.unit, 2, generator(signal, label, size, seed)
    )
    return Draw(problem, t + stamp_errors, problem(t) + errors)


def by_mgcv(draws: list[Draw], noise: Noise) -> list[Array]:
    """For each draw, the first and second derivatives by each of mgcv's models: shape (models, 2, samples)."""
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{i}.csv") for i in range(len(draws))]
        arguments = []
        for file, (_, t, y) in zip(files, draws, strict=True):
            np.savetxt(file, np.c_[t, y / y.std()], delimiter=",", header="t,y", comments="")
            arguments += [file, file, noise.correlation, int(noise.is_heavy)]
        subprocess.run(["Rscript", Path(__file__).with_name("mgcv.R"), *map(str, arguments)], check=True)
        tables = [np.loadtxt(file, delimiter=",").T for file in files]
    return [y.std() * table.reshape(-1, 2, y.size) for table, (_, _, y) in zip(tables, draws, strict=True)]


def rivals_errors(label: str, size: int, seed: int) -> list[list[float]]:
    """The best rival's error, by signal and order."""
    file = KEPT / f"{label}-{size}-{seed}.json"
    if file.exists():
        return json.loads(file.read_text())
    draws = [draw(signal, label, size, seed) for signal in SIGNALS]
    errors = []
    for one, theirs in zip(draws, by_mgcv(draws, NOISES[label]), strict=True):
        errors.append([])
        for order in one.orders:
            methods = map(nds.get_method, ("gaussian-process", "total-variation"))
            others = [method.recover(nds.Samples(one.t, one.y), order)(one.t) for method in methods]
            errors[-1].append(min(one.error_of(estimate, order) for estimate in [*theirs[:, order - 1], *others]))
    with replacing(file) as temporary:
        temporary.write_text(json.dumps(errors))
    return errors


def trial(label: str, size: int, seed: int) -> Array:
    """Our error over the best rival's, and the share of points in our band: shape (2, signals, orders)."""
    found = np.full((2, len(SIGNALS), 2), np.nan)
    with threadpool_limits(1), warnings.catch_warnings(action="ignore", category=nds.DataWarning):
        for i, (signal, theirs) in enumerate(zip(SIGNALS, rivals_errors(label, size, seed), strict=True)):
            one = draw(signal, label, size, seed)
            for order in one.orders:
                result = nds.differentiate(one.y, one.t, order)
                lower, upper = result.band(one.t)
                truth = one.problem(one.t, order)
                found[0, i, order - 1] = one.error_of(result(one.t), order) / theirs[order - 1]
                found[1, i, order - 1] = np.mean((lower <= truth) & (truth <= upper))
    return found


def cells(trials: list[Array]) -> list[str]:
    """For one noise and size: the mean ratio at each order, the worst signal's at either, and the coverage."""
    ratios, covered = np.moveaxis(trials, 1, 0)
    by_signal = np.exp(np.log(ratios).mean(axis=0))
    is_smooth = np.isfinite(by_signal[:, 1])
    means = [by_signal[:, 0], by_signal[is_smooth, 0], by_signal[is_smooth, 1]]
    worst, _ = np.unravel_index(np.nanargmax(by_signal), by_signal.shape)
    return [
        *(f"{geometric_mean(values):.2f}" for values in means),
        f"{np.nanmax(by_signal):.1f} ({SIGNALS[worst]})",
        " / ".join(f"{share:.0%}" for share in np.nanmean(covered, axis=(0, 1))),
    ]


def smooth_signals_text(trials: list[Array]) -> str:
    """The mean ratio for first derivatives of smooth signals, with a 95% interval in which a family counts as one."""
    logs = np.log(np.moveaxis(trials, 1, 0)[0])
    smooth = np.flatnonzero(np.isfinite(logs[0, :, 1]))
    by_signal = [logs[:, signal, 0] for signal in smooth]
    half_width = general_half_width(by_signal, [PROBLEMS[SIGNALS[signal]].family for signal in smooth])
    ratio, low, high = np.exp(np.mean(by_signal) + np.array([0, -half_width, half_width]))
    return f"{ratio:.2f} [{low:.2f}, {high:.2f}]"


def main() -> None:
    KEPT.mkdir(exist_ok=True)
    header = ["noise", "f′, all signals", "f′, smooth", "f″, smooth", "worst signal", "band covers f′ / f″"]
    for size, seeds in SEEDS.items():
        with ProcessPoolExecutor() as pool:
            found = {case: pool.submit(trial, case[0], size, case[1]) for case in product(NOISES, seeds)}
            rows = [[label, *cells([found[label, seed].result() for seed in seeds])] for label in NOISES]
        white = smooth_signals_text([found["white", seed].result() for seed in seeds])
        note = f"Under white noise, the ratio for f′ of smooth signals is {white}."
        print(
            Table(f"noisy-{size}", f"RMS error over the best rival's, {size:,} samples", header, rows, note).markdown()
        )


if __name__ == "__main__":
    main()
