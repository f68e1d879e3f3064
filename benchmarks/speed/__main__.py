"""Prints a Markdown table. Arguments, if any, keep the rows whose job contains one of them."""

import os
import sys
from collections.abc import Callable, Iterator

from threadpoolctl import threadpool_info, threadpool_limits

from ndsbench.report.table import Table
from ndsbench.study.results import environment

from . import baselines, causal, commands, fields, series
from .timing import Line

_HEADER = ["job", "size", "fastest peer", "ours (ms)", "times faster"]


def median_of_three(measure: Callable[[], Iterator[Line]]) -> list[Line]:
    """On a shared machine a single ratio moves by a fifth."""
    runs = [list(measure()) for _ in range(3)]
    return [sorted(lines, key=lambda line: line.ratio)[1] for lines in zip(*runs, strict=True)]


def figure(value: float) -> str:
    """To three digits, without an exponent."""
    return f"{float(f'{value:.3g}'):,g}"


def machine() -> str:
    about = environment()
    kernels = {str(pool.get("architecture")) for pool in threadpool_info() if pool["user_api"] == "blas"}
    versions = ", ".join(f"{name} {version}" for name, version in about["versions"].items())
    processor = f"{about['machine']['processor']}, {about['machine']['cores']} cores"
    return f"{processor}; BLAS kernel {', '.join(kernels)}; {versions}."


def main(words: list[str]) -> None:
    os.environ["OMP_NUM_THREADS"] = "1"
    rows = []
    with threadpool_limits(1):
        for job, measure in (baselines.ROWS | commands.ROWS | series.ROWS | fields.ROWS | causal.ROWS).items():
            if words and not any(word in job for word in words):
                continue
            for line in median_of_three(measure):
                rows.append([job, line.size, line.peer, figure(1e3 * line.seconds), figure(line.ratio)])
                print(*rows[-1], sep=" | ", file=sys.stderr)
    print(Table("speed", "Speed beside peers", _HEADER, rows, machine(), labels=3).markdown())


if __name__ == "__main__":
    main(sys.argv[1:])
