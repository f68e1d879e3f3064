"""The built-in problems by name. To add one, list its function in `FIXED`, or in `FAMILIES` if it is seeded."""

from collections.abc import Callable
from functools import lru_cache, partial
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from ..common.types import Array
from ..data.coefficients import Coefficients
from ..theory.norms import class_weights, norm
from . import dynamics, functions, jets, rough, signals
from .motion import MOTIONS
from .problem import Problem, from_series, generator

CLASS_MEMBER = "class-member"
MOON_DAYS = (2451544.5, 2451548.5)  # Julian dates

_MEMBER_TERMS = 2048
_POINTS_FOR_A_DEVIATION = 2001


def moon_table(name: str) -> Array:
    """The rows of "coeffs" or "check"; see data/README.md."""
    text = (files(__package__) / "data" / f"de421_moon_{name}.csv").read_text()
    return np.loadtxt(text.splitlines(), delimiter=",", skiprows=2)


def _moon(column: int) -> Problem:
    """One coordinate in km, against days from the record's start: Julian dates would round t to 40 µs."""
    days = (0.0, MOON_DAYS[1] - MOON_DAYS[0])
    return from_series(Coefficients(moon_table("coeffs")[:, column], "standard", domain=days), unit=1e5)


@lru_cache(maxsize=32)
def class_member(mu: float, s: float, seed: int) -> Problem:
    """A random point on the unit sphere of the class, with every octave of k about equally strong."""
    terms = _MEMBER_TERMS
    shape = np.random.default_rng(seed).standard_normal(terms) * class_weights(1 / s, terms)
    return from_series(Coefficients(class_weights(mu, terms) * shape / norm(shape, s), "orthonormal"))


FIXED = {
    "paper-1": Problem(functions.paper_1, highest_order=2),
    "paper-2": Problem(functions.paper_2, highest_order=0),
    "paper-3": Problem(functions.paper_3),
    "wave": Problem(functions.wave),
    "runge": Problem(functions.runge),
    "front": Problem(functions.front),
    "chirp": Problem(functions.chirp),
    "kink": Problem(functions.kink, highest_order=1),
    "oscillation": Problem(dynamics.oscillation, dynamics.DOMAIN),
    "triangle": Problem(dynamics.triangle, dynamics.DOMAIN, highest_order=1),
    "lorenz": Problem(dynamics.lorenz, dynamics.DOMAIN, highest_order=1),
    "control-loop": Problem(dynamics.control_loop, dynamics.DOMAIN, highest_order=1),
    "moon": _moon(1),
    "moon-y": _moon(2),
    "moon-z": _moon(3),
}

Build = Callable[[np.random.Generator], dynamics.Function]


def _closed_form(signal: Callable[[jets.Jet, np.random.Generator], jets.Jet]) -> Build:
    def build(rng: np.random.Generator) -> dynamics.Function:
        shape = int(rng.integers(2**63))  # every call must draw the same one
        return lambda t, order: signal(jets.identity(t), np.random.default_rng(shape))[order]

    return build


def _named(*closed_forms: Callable[[jets.Jet, np.random.Generator], jets.Jet]) -> dict[str, Build]:
    return {signal.__name__: _closed_form(signal) for signal in closed_forms}


class Family(NamedTuple):
    """Seeded problems of one kind, and the highest derivative that they have."""

    members: dict[str, Build]
    highest_order: int = 2


FAMILIES = {
    "smooth": Family(_named(signals.drift, signals.relaxation, signals.saturation)),
    "oscillating": Family(_named(signals.tones, signals.ringdown, signals.beats)),
    "peaks": Family(_named(signals.gaussians, signals.lorentzians, signals.elution)),
    "fronts": Family(_named(signals.sigmoid, signals.terraces, signals.titration)),
    "changing-frequency": Family(_named(signals.sweep, signals.doppler, signals.vibrato)),
    "kinks": Family(_named(signals.rectified, signals.bounce, signals.thermostat), highest_order=1),
    "piecewise-linear": Family(_named(signals.ramps, signals.zigzag, signals.dwell), highest_order=1),
    "jumps": Family(_named(signals.offsets, signals.resets, signals.regimes), highest_order=1),
    "periodic": Family(_named(signals.harmonics, signals.pulses, signals.clipped)),
    "dynamical": Family(
        {"van-der-pol": dynamics.van_der_pol, "duffing": dynamics.duffing, "pendulum": dynamics.pendulum}
    ),
    "rough": Family({"turbulence": rough.turbulence, "wander": rough.wander, "swell": rough.swell}, highest_order=1),
    "events": Family(_named(signals.heartbeats, signals.lines, signals.flares)),
    "bursts": Family(_named(signals.quake, signals.manoeuvre, signals.tremor)),
}


@lru_cache(maxsize=512)
def _seeded(build: Build, highest_order: int, name: str, seed: int) -> Problem:
    """Its noise levels are shares of its own standard deviation."""
    function = build(generator(name, seed))
    deviation = float(function(np.linspace(0, 1, _POINTS_FOR_A_DEVIATION), 0).std())
    return Problem(function, (0.0, 1.0), highest_order, unit=deviation)


class Listing(NamedTuple):
    """`build(seed, mu, s)` makes the problem. Only a member of the class depends on μ and s."""

    build: Callable[[int, float, float], Problem]
    highest_order: float = np.inf
    seeded: bool = False
    family: str = ""


def fixed_listing(problem: Problem) -> Listing:
    """A problem that is the same for every seed."""
    return Listing(lambda seed, mu, s: problem, problem.highest_order)


def _seeded_listing(build: Build, highest_order: int, name: str, family: str) -> Listing:
    member = partial(_seeded, build, highest_order, name)
    return Listing(lambda seed, mu, s: member(seed), highest_order, seeded=True, family=family)


PROBLEMS = {
    CLASS_MEMBER: Listing(lambda seed, mu, s: class_member(mu, s, seed), seeded=True),
    **{name: fixed_listing(problem) for name, problem in FIXED.items()},
    **{
        name: _seeded_listing(build, highest_order, name, family)
        for family, (members, highest_order) in FAMILIES.items()
        for name, build in members.items()
    },
    # Motions are unlike each other, so each is a family of its own.
    **{name: _seeded_listing(build, 2, name, name) for group in MOTIONS.values() for name, build in group.items()},
}
