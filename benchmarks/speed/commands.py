"""The rows for whole processes, start-up included."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ..tracked import jobs
from .timing import Line, best_times

_EXAMPLE = Path(__file__).parents[2] / "examples" / "pendulum.csv"
_FIRST_RESULT = (
    "import ndsbench as nds; "
    "nds.get_method('chebyshev', degree=2).recover(nds.Coefficients([1, 2, 3], 'standard'))(0.5)"
)
_BY_PANDAS = """
import sys, pandas, scipy.signal
table = pandas.read_csv(sys.argv[1])
table["derivative"] = scipy.signal.savgol_filter(table.y, 101, 4, deriv=1, delta=table.t[1] - table.t[0])
table.to_csv(sys.argv[2], index=False)
"""
_HERTZ = 1000
_SAVITZKY_GOLAY = ["--method", "savitzky-golay", "--set", "window=101", "--set", "degree=4"]


def _python(*arguments: object, **variables: str) -> None:
    command = [sys.executable, *map(str, arguments)]
    subprocess.run(command, check=True, env=os.environ | variables, stderr=subprocess.DEVNULL)


_diff = partial(_python, "-m", "ndsbench", "diff")


def file_to_file() -> Iterator[Line]:
    """The peer writes three columns. `diff` writes five, of which two are a band."""
    for rows in (10**4, 10**6):
        job = jobs.auto(rows)
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "in.csv")
            target = Path(folder, "out.csv")
            np.savetxt(source, np.c_[np.arange(rows) / _HERTZ, job.values], "%.9g", ",", header="t,y", comments="")
            theirs, auto, filtered = best_times(
                partial(_python, "-c", _BY_PANDAS, source, target),
                partial(_diff, source, "-o", target),
                partial(_diff, source, "-o", target, *_SAVITZKY_GOLAY),
            )
        for method, ours in (("auto", auto), ("Savitzky–Golay", filtered)):
            yield Line(f"{method}; {rows:,} rows", "pandas, savgol_filter", ours, theirs / ours)


def first_run() -> Iterator[Line]:
    """With an empty cache of kernels. The ratio is below 1."""

    def cold() -> None:
        with tempfile.TemporaryDirectory() as folder:
            _diff(_EXAMPLE, "-o", Path(folder, "out.csv"), NUMBA_CACHE_DIR=folder)

    with tempfile.TemporaryDirectory() as folder:
        warm = partial(_diff, _EXAMPLE, "-o", Path(folder, "out.csv"))
        warm()
        first, later = best_times(cold, warm)
    yield Line("101 rows", "itself, warm", first, later / first)


def start_up() -> Iterator[Line]:
    programs = _FIRST_RESULT, "import numba, scipy.fft, scipy.linalg"
    ours, theirs = best_times(*(partial(_python, "-c", text) for text in programs))
    yield Line("warm cache", "importing Numba and SciPy", ours, theirs / ours)


ROWS = {
    "ndsbench diff, file to file": file_to_file,
    "the first ndsbench diff": first_run,
    "import and first result": start_up,
}
