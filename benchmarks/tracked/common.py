"""What the tracked benchmarks share.

asv runs today's benchmarks against old commits. So they use public names only, and skip what a commit lacks.
"""

import math
import os
import tempfile
from typing import Any

import ndsbench as nds

TUNABLE = ["chebyshev", "legendre", "tikhonov", "finite-difference", "spline", "savitzky-golay"]
METHODS = [*TUNABLE, "optimal", "auto"]
RIVALS = ["gaussian-process", "total-variation", "fourier", "butterworth"]
SETTING = nds.Setting(order=1, mu=5.4, delta=1e-6)
NO_GATE = 1e300  # with this limit a gate only measures

_ROUND_OFF = 1e-12


class Timed:
    """`setup` runs the job once, so that no timing includes compilation."""

    repeat, rounds, warmup_time, timeout = (3, 7, 0.3), 1, 0.02, 120


def grid(*axes: list[Any]) -> tuple[list[Any], ...]:
    """A benchmark's parameters. To check only that it runs, set NDSBENCH_SMOKE: each axis keeps its first value.

    A leading axis of names, such as methods, then stays whole.
    """
    if not os.environ.get("NDSBENCH_SMOKE"):
        return axes
    return tuple(axis if i == 0 and isinstance(axis[0], str) else axis[:1] for i, axis in enumerate(axes))


def tracked(value: float | None) -> float:
    """asv takes NaN for a success, and round-off for a change."""
    if value is None or not math.isfinite(value):
        raise ValueError(f"the measurement is {value}")
    return max(float(value), _ROUND_OFF)


def has(method: str) -> bool:
    """Whether this commit has the method. One that it has but cannot load is a failure, and no skip."""
    try:
        nds.get_method(method)
    except ValueError as error:
        if "unknown method" not in str(error):
            raise
        return False
    return True


def require(method: str) -> None:
    """In `setup`, skip a method that this commit lacks."""
    if not has(method):
        raise NotImplementedError(f"this commit has no {method}")


def has_suite(name: str = "standard-1") -> bool:
    """Whether this commit has the suite's problems and noise. One that it has but cannot load is a failure."""
    if not hasattr(nds.Study, "suite"):
        return False
    try:
        nds.Study.suite(name, methods="spline")
    except ValueError as error:
        if "unknown suite" not in str(error):
            raise
        return False
    return True


def rows_of(**fields: Any) -> list[dict[str, Any]]:
    """Run a study of first derivatives."""
    with tempfile.TemporaryDirectory() as folder:
        return [row._asdict() for row in nds.compare(nds.Study(orders=SETTING.order, **fields), folder)]
