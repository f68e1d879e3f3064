"""What a method found in the data, in plain words and by line of the file."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...common.types import EPS, Array
from ...tables.notes import counted, line_list
from .estimate import Estimate
from .scales import Scales
from .series import Series

_MOST_LISTED = 10  # jumps or kinks
_MOST_PARTS = 3  # of a parameter that is a list
_USUAL_PERIODS = {"360": 360.0, "2pi": 2 * math.pi}
_NEAR_A_PERIOD = 0.05  # of it
_SIDE = 1e-6  # of the gap between two rows: how far from a jump its sides are read


def has_findings(params: dict[str, Any]) -> bool:
    """Whether the method looked for outliers and jumps, and lists them as auto does."""
    return all(isinstance(params.get(name), list) for name in ("outliers", "breaks"))


def described(params: dict[str, Any]) -> str:
    """Any method's parameters as one short line, such as "degree 4, rule gcv"."""

    def text(value: Any) -> str:
        if isinstance(value, list):
            parts = [f"({described(part)})" if isinstance(part, dict) else str(part) for part in value[:_MOST_PARTS]]
            return " + ".join(parts + ["…"] * (len(value) > _MOST_PARTS)) or "none"
        return f"{value:.3g}" if isinstance(value, float) else str(value)

    return ", ".join(f"{key} {text(value)}" for key, value in params.items()) or "nothing"


def findings(found: Estimate, series: Series, scales: Scales, known: dict[str, Any]) -> Iterator[str]:
    """The notes on a result that `has_findings`. `known` is what the user stated."""
    params = found.result.params
    yield _noise(params, scales, known.get("noise"))
    if clock := params.get("clock"):
        step = f"{clock * scales.seconds:.6g}{' s' * scales.timed}{' in ln x' * scales.log_x}"
        yield f"x looks rounded or jittered around an even clock, whose step of {step} was used instead"
    if params["outliers"]:
        lines = np.sort(series.lines[series.present][params["outliers"]])
        yield f"{counted(lines, 'outlier')} set aside, on {line_list(lines)}; if there are none, pass --no-outliers"
    for marker in params.get("markers", ()):
        cell = f"{math.exp(marker) if scales.log_y else marker:.12g}"
        yield f"warning: {cell} looks like a marker for a missing value; if it is, pass --missing {cell}"
    if params["breaks"]:
        yield from _jumps(found, series, scales, stated="breaks" in known)
    if kinks := params.get("kinks"):
        places = [_place(kink, series, scales) for kink in kinks[:_MOST_LISTED]]
        yield f"{counted(kinks, 'kink')}, where the slope changes at once: {_joined(places, len(kinks))}"


def overlooked(params: dict[str, Any], series: Series, scales: Scales) -> str | None:
    """A note on the outliers and jumps in auto's `params`, which the chosen method took for data; None if none."""
    found = _outliers_and_jumps(params, series, scales)
    return f"--method auto would keep out of the derivative {found}" if found else None


def cleaning(name: str, params: dict[str, Any], series: Series, scales: Scales) -> Iterator[str]:
    """The notes on the result of a method whose name ends in +clean."""
    yield f"{name} chose: {described({key: params[key] for key in params if key not in ('outliers', 'breaks')})}"
    if found := _outliers_and_jumps(params, series, scales):
        yield f"+clean kept out of the derivative {found}"


def _outliers_and_jumps(params: dict[str, Any], series: Series, scales: Scales) -> str:
    found = []
    if params.get("outliers"):
        lines = np.sort(series.lines[series.present][params["outliers"]])
        found.append(f"{counted(lines, 'outlier')}, on {line_list(lines)}")
    if breaks := params.get("breaks"):
        places = [_place(position, series, scales) for position in breaks[:_MOST_LISTED]]
        found.append(f"{counted(breaks, 'jump')}, {_joined(places, len(breaks))}")
    return "; and ".join(found)


def _noise(params: dict[str, Any], scales: Scales, given: float | Array | None) -> str:
    noise = params.get("noise")
    stated = bool(np.any(given))  # a level of 0 leaves it to be found
    if noise is None:
        return "the rows are too few to show their noise; state it with --noise"
    if "degree" in params and not stated:
        return f"no noise shows: the data is a polynomial of degree {params['degree']}"
    traits = [f"standard deviation {noise:.3g}"]
    if isinstance(given, np.ndarray) and np.ptp(given):
        traits = [f"each row's own standard deviation, from {given.min():.3g} to {given.max():.3g}"]
    if "noise_range" in params:
        least, greatest = params["noise_range"]
        traits.append(f"varying along x from {least:.3g} to {greatest:.3g}")
    if "correlation" in params:
        traits.append(f"correlated from row to row ({params['correlation']:.2f})")
    if "tails" in params:
        traits.append(f"with heavy tails (Student's t with {params['tails']:.2g} degrees of freedom)")
    if "ripple" in params:
        traits.append("after a hum was taken out")
    if "held" in params:
        traits.append(f"each reading held for about {params['held']:.2g} rows")
    if "rounding" in params:
        traits.append(f"values rounded to steps of {params['rounding']:.3g}")
    return f"noise {'as stated' if stated else 'found'}{' in ln y' * scales.log_y}: {', '.join(traits)}"


def _jumps(found: Estimate, series: Series, scales: Scales, *, stated: bool) -> Iterator[str]:
    breaks = found.result.params["breaks"]
    sizes = [_size(found, position, series) for position in breaks[:_MOST_LISTED]]
    places = []
    for position, size in zip(breaks, sizes, strict=False):
        amount = f"a factor of {math.exp(size):.3g}" if scales.log_y else f"{size:+.3g}"
        places.append(f"by {amount} {_place(position, series, scales)}")
    cure = "" if stated else "; to overrule this, pass --breaks"
    yield f"{counted(breaks, 'jump')} kept out of the derivative: {_joined(places, len(breaks))}{cure}"
    for text, period in _USUAL_PERIODS.items():
        if not scales.period and np.allclose(np.abs(sizes), period, rtol=_NEAR_A_PERIOD):
            yield f"if y is an angle that wraps around, pass --period {text}"


def _neighbours(position: float, series: Series) -> tuple[int, int]:
    """The rows with a value on either side of a position. One that is exactly there counts as after it."""
    rows = np.flatnonzero(series.present)
    rows = rows[np.argsort(series.t[rows], kind="stable")]
    after = int(np.clip(np.searchsorted(series.t[rows], position), 1, rows.size - 1))
    return rows[after - 1], rows[after]


def _size(found: Estimate, position: float, series: Series) -> float:
    before, after = series.t[list(_neighbours(position, series))]
    offset = max(_SIDE * (after - before), 4 * EPS * abs(position))
    left, right = found.function(np.clip([position - offset, position + offset], before, after))
    return float(right - left)


def _place(position: float, series: Series, scales: Scales) -> str:
    rows = list(_neighbours(position, series))
    first, second = sorted(series.lines[rows])
    return f"at x = {scales.x_text(position, *series.t[rows])} (between lines {first} and {second})"


def _joined(places: list[str], count: int) -> str:
    return ", ".join(places) + ", …" * (count > len(places))
