"""The rows for Chebyshev series, for threads, and for growth with the data."""

import os
import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np

from ..tracked import jobs
from . import series_peers as peers
from .timing import Line, against, best_times


def evaluation() -> Iterator[Line]:
    for degree, points in ((16, 10**5), (16, 10**6), (128, 10**5), (128, 10**6), (512, 10**5)):
        yield against(f"degree {degree}; {points:,} points", jobs.evaluate(degree, points), peers.evaluate)


def flop_rate() -> Iterator[Line]:
    square = np.ones((1024, 1024))
    for degree in (128, 256, 512):
        ours, blas = best_times(jobs.evaluate(degree).run, partial(np.matmul, square, square, np.empty_like(square)))
        yield Line(f"degree {degree}", "dgemm's flop rate", ours, 3e5 * degree / ours / (2 * 1024**3 / blas))


def high_degree() -> Iterator[Line]:
    for degree in (2**10, 2**14, 2**16, 2**18):
        job = jobs.evaluate(degree)
        yield against(f"degree {degree:,}", job, peers.transforms, 1e-11, np.abs(job.values).sum())


def by_size(name: str, unit: str, sizes: tuple[int, ...]) -> Iterator[Line]:
    for size in sizes:
        yield against(unit.format(size), getattr(jobs, name)(size), getattr(peers, name))


def two_threads() -> Iterator[Line]:
    def with_threads(count: str, job: jobs.Job) -> None:
        os.environ["OMP_NUM_THREADS"] = count
        job.run()
        os.environ["OMP_NUM_THREADS"] = "1"

    for size, job in (
        ("evaluate: degree 256; 2,000,000 points", jobs.evaluate(256, 2 * 10**6)),
        ("fit: 4,000,000 samples", jobs.fit(4 * 10**6)),
    ):
        two, one = best_times(partial(with_threads, "2", job), partial(with_threads, "1", job))
        yield Line(size, "one thread", two, one / two)


def scaling() -> Iterator[Line]:
    """The ratio is ten small jobs over one large one, so linear growth gives 1."""

    def peak(job: jobs.Job) -> int:
        tracemalloc.start()
        job.run()
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    for name, build in (("fit", jobs.fit), ("spline", jobs.tuned_spline)):
        small, large = build(10**6), build(10**7)
        (short,), (long,) = best_times(small.run), best_times(large.run)
        yield Line(f"{name}: time at 10,000,000", "ten at 1,000,000", long, 10 * short / long)
        yield Line(f"{name}: memory at 10,000,000", "ten at 1,000,000", long, 10 * peak(small) / peak(large))


ROWS = {
    "evaluate a series": evaluation,
    "the same, against the limit": flop_rate,
    "evaluate at high degree": high_degree,
    "differentiate coefficients": partial(by_size, "differentiate_coefficients", "{:,} terms", (1024, 2**14, 10**6)),
    "fit, differentiate, evaluate": partial(by_size, "fit", "{:,} samples", (10**5, 10**6)),
    "Chebyshev points to derivative": partial(by_size, "chebyshev_samples", "n = {:,}", (2**10, 2**15, 2**20)),
    "one small call": partial(by_size, "small_call", "degree {}; 100 points", (16,)),
    "many series at once": partial(by_size, "many_series", "{:,} series", (10_000,)),
    "two threads": two_threads,
    "ten times the data": scaling,
}
