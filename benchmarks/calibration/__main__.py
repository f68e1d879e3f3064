"""Set the empirical constants of `auto`, and write them into methods/auto/constants.py.

python -m benchmarks.calibration [--corpus FOLDER] [--seed N] [NAME ...]

Each constant in turn is moved by a fixed ratio, for as long as that lowers the loss by clearly more than chance.
All constants take about half an hour on two cores.
"""

import argparse
import re
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from ndsbench_methods.auto import constants

from ndsbench.common.files import write_text
from ndsbench.common.types import Array

from .loss import all_cases, loss

RATIO = 1.3
MOST_MOVES = 3
BATCHES = 5  # of the cases; a trial ends after the first that leaves it no gain
LEAST_Z = 1.5  # standard errors of the paired gain
LEAST_GAIN = 0.002  # in the mean loss
MEASURED_WEIGHT = 3.0  # of a measured record, against a made-up one

# Under this, second derivatives of measured falls err more than a quintic spline's; see tests/methods/auto.
LEAST = {"ORDER_PENALTY": 3.0}

MEASURED = ("paired", "corpus, white", "corpus, ar", "recorded")
GENERAL = ("white", "sizes", "ar 0.9", "short", "pieces", *MEASURED[:3])
# The groups of cases that each constant can change, by a pattern for its name. The first that matches counts.
GROUPS = {
    "MARKER|DISPERSION|CLOCK|GAP|GRADED": ("jitter", "grids", "faults"),
    "LATTICE|HOLD|REPEATS|TREAD|DITHER": ("rounded", "coarse", "held", "faults"),
    "OUTLIER|UNRESOLVED|TAILS": ("outliers", "student", "sizes", "faults"),
    "VARYING|SCALE|ALTERNATION|MOST_LEVERAGE": ("multiplicative", "student", "faults", "paired"),
    "JUMP|KINK|BREAK|FLANK|EVIDENT|LOCAL|STEP_SCORE": ("white", "grids", "held", "corpus, white", "pieces"),
    "RIPPLE|LINE|SMOOTH|STEEP|LEVEL_POWER|THINNED": ("smooth noise", "faults", "paired", "recorded"),
    "COLOUR|FLOOR|ODDS|POWER|ORDINATE|EXPONENT": ("ar 0.5", "ar 0.9", "filtered", "pieces", *MEASURED[:3]),
    "BAND": ("white", "short", "ar 0.9", "coarse"),
    "": GENERAL,
}


def is_better(before: Array, after: Array, weights: Array) -> bool:
    """Whether the weighted mean of the paired gains is both sure and worth having."""
    gains = (before - after) * weights / weights.mean()
    return bool(gains.mean() > max(LEAST_Z * gains.std() / np.sqrt(gains.size), LEAST_GAIN))


def rewritten(source: str, values: dict[str, float]) -> str:
    """The text of constants.py with these values."""
    return re.sub(r"^([A-Z_]+) = \S+", lambda found: f"{found[1]} = {values[found[1]]!r}", source, flags=re.MULTILINE)


def calibrate(names: list[str], corpus: Path, seed: int) -> None:
    values = {name: value for name, value in vars(constants).items() if name.isupper()}
    groups = np.array([case.group for case in all_cases(corpus, seed)])
    known = np.full(groups.size, np.nan)  # the losses at `values`
    with ProcessPoolExecutor() as pool:

        def losses(trial: dict[str, float], rows: np.ndarray) -> Array:
            return np.array(list(pool.map(partial(loss, corpus, seed, trial), rows)))

        for name in names or values:
            wanted = next(GROUPS[pattern] for pattern in GROUPS if re.search(pattern, name))
            rows = np.flatnonzero(np.isin(groups, wanted))
            weights = np.where(np.isin(groups[rows], MEASURED), MEASURED_WEIGHT, 1.0)
            missing = rows[np.isnan(known[rows])]
            known[missing] = losses(values, missing)
            start = values[name]
            for ratio in (RATIO, 1 / RATIO):
                for _ in range(MOST_MOVES):
                    trial = values | {name: float(f"{values[name] * ratio:.2g}")}
                    if trial[name] < LEAST.get(name, 0):
                        break
                    after = known[rows].copy()
                    for batch in range(BATCHES):
                        after[batch::BATCHES] = losses(trial, rows[batch::BATCHES])
                        if weights @ (known[rows] - after) < LEAST_GAIN * weights.sum() * batch / BATCHES + 1e-9:
                            break
                    if batch < BATCHES - 1 or not is_better(known[rows], after, weights):
                        break
                    values, known = trial, np.full(groups.size, np.nan)
                    known[rows] = after
                if values[name] != start:
                    break
            print(f"{name}: {start} to {values[name]}", flush=True)
            path = Path(constants.__file__)
            write_text(path, rewritten(path.read_text(encoding="utf-8"), values))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--corpus", type=Path, default=Path("../shared/data/corpus"))
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    calibrate(options.names, options.corpus, options.seed)
