"""Whether a method keeps the promises of the interface."""

import pickle
from collections.abc import Callable, Iterator

import numpy as np

from ..common.errors import Declined
from ..common.types import Array
from ..data.coefficients import Coefficients
from ..data.grid import from_unit
from ..data.kinds import Data
from ..data.samples import Samples
from ..series.evaluate import UNIT
from ..tuning.checking import Unchecked
from ..tuning.discrepancy import discrepancy_of
from ..tuning.method import Method
from .registry import BUILT_IN

_TOLERANCE = 1e-6
_X = np.linspace(-0.97, 0.99, 24)  # where results are compared, in [-1, 1]
_GAIN = 1024  # this and the stretch are powers of two, so that they round nothing
_STRETCH = 4
_SHIFTED = (7.0, 9.0)

Build = Callable[[Array, tuple[float, float]], Data]


def conformance_faults(method: Method, order: int) -> list[str]:
    """A method's faults, on samples and on coefficients. Declining one of the two is no fault."""
    kinds = _two_series_of_each_kind()
    faults = []
    declined = []
    for kind, (build, values) in kinds.items():
        try:
            with Unchecked():
                for fault in _faults(method, order, build, values):
                    faults.append(f"on {kind}, {fault}")  # one by one: those found before an exception are kept
        except Declined as reason:
            declined.append(f"it declines {kind}: {reason}")
        except Exception as error:
            faults.append(f"on {kind}, it raises {error!r}")
    if len(declined) == len(kinds):
        faults += declined
    return faults


def _two_series_of_each_kind() -> dict[str, tuple[Build, Array]]:
    """Smooth functions, with a little noise."""
    rng = np.random.default_rng(0)
    x = np.linspace(-1, 1, 81)
    y = np.column_stack([np.sin(3 * x) + 1, np.exp(x)]) + 0.01 * rng.standard_normal((x.size, 2))
    decay = 0.4 ** np.arange(33.0)
    c = decay[:, None] * rng.uniform(0.5, 1, (decay.size, 2)) + 1e-4 * rng.standard_normal((decay.size, 2))
    return {
        "samples": (lambda values, domain: Samples(from_unit(x, domain), values), y),
        "coefficients": (lambda values, domain: Coefficients(values, "orthonormal", domain=domain), c),
    }


def _differ(fault: str, found: Array, expected: Array) -> Iterator[str]:
    gap = np.abs(found - expected).max() / (np.abs(expected).max() or 1.0)
    if not gap <= _TOLERANCE:
        yield f"{fault} (relative difference {gap:.2g}, allowed {_TOLERANCE:g})"


def _arrays_of(data: Data) -> list[Array]:
    return [data.y, data.t] if isinstance(data, Samples) else [data.array]


def _faults(method: Method, order: int, build: Build, both: Array) -> Iterator[str]:
    def run(values: Array, domain: tuple[float, float] = UNIT, by: Method = method) -> Array:
        return by.recover(build(values, domain), order)(from_unit(_X, domain))

    first, second = both.T
    data = build(first, UNIT)
    before = [array.copy() for array in _arrays_of(data)]
    result = method.recover(data, order)
    base = result(_X)

    shapes = base.shape, np.shape(result(0.5)), result(_X.reshape(4, 6)).shape, run(both).shape
    if shapes != (expected := (_X.shape, (), (4, 6), (_X.size, 2))):
        yield f"shapes: got {shapes} for 24 points, one, a 4 × 6 array and two series; expected {expected}"
        return
    if not np.isfinite(base).all():
        yield "it returns NaN or infinity"
        return

    if not all(map(np.array_equal, before, _arrays_of(data), strict=False)):
        yield "purity: it modifies its input"
    each_alone = np.column_stack([run(first), run(second)])
    yield from _differ("purity: two series together differ from each alone", run(both), each_alone)
    yield from _differ("purity: a second call gives another result", run(first), base)
    yield from _differ("purity: a later call changes an earlier result", result(_X), base)

    if type(method).__module__.startswith(BUILT_IN):  # a user's method may return a closure, and still conforms
        yield from _differ("pickling changes the result", pickle.loads(pickle.dumps(result))(_X), base)

    known = discrepancy_of(method)  # δ is in the unit of y
    scaled = run(_GAIN * first, by=method.replace(delta=_GAIN * known.delta) if known else method)
    yield from _differ(f"scaling: y times {_GAIN} does not scale the result", scaled, _GAIN * base)
    yield from _differ("scaling: shifting t changes the result", run(first, _SHIFTED), base)
    if method.adaptive or not method.parameter_has_units:
        stretched = run(first, (-_STRETCH, _STRETCH))
        yield from _differ(
            f"scaling: t times {_STRETCH} does not rescale the result", stretched, base / _STRETCH**order
        )

    if method.linear:
        fixed = method
        if method.adaptive:
            candidates = method.candidates(data, order)
            fixed = method.at(candidates[len(candidates) // 2])
        combined = run(first, by=fixed) - 3 * run(second, by=fixed)
        yield from _differ("linearity is claimed, but sums differ", run(first - 3 * second, by=fixed), combined)
