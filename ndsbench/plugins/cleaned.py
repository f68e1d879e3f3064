"""Any method behind the cleaning step: `NAME+clean`."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Self, final

import numpy as np

from ..common.types import Array, Curve
from ..data.approximation import Approximation
from ..data.kinds import Data
from ..data.posterior import Posterior, posteriors_in
from ..data.samples import Samples
from ..tuning.method import Method
from .cleaning import spikes_and_steps

SUFFIX = "+clean"
_SHORTEST_PIECE = 12  # distinct points that a method can be tuned on; empirical


@final
@dataclass(frozen=True, kw_only=True)
class Cleaned(Method):
    """Replace spikes by the local fit's value, cut at jumps, and give each piece to `method`.

    Spikes are replaced, and not left out, so that an even grid stays even. Parameters are those of `method`.
    """

    _cuts_at_jumps = True

    method: Method

    def recover(self, data: Data, order: int = 1) -> Approximation:
        if isinstance(data, Samples):
            return super().recover(data, order)
        return self.method.recover(data, order)

    def fit(self, data: Data, order: int) -> Approximation:
        if not isinstance(data, Samples):
            return self.method.recover(data, order)
        t, y = data.ascending
        found = spikes_and_steps(t, y)
        places = t.searchsorted(data.t)
        spiked = np.isin(places, found.spikes)
        values = data.y.copy()
        values[spiked] = y[places[spiked]] - found.spike_heights[found.spikes.searchsorted(places[spiked])]
        cuts = _between(t[found.steps - 1], t[found.steps])
        pieces = self._pieces(data.like(values), cuts, found.step_heights, order)

        rows = np.flatnonzero(spiked) if data.present is None else np.flatnonzero(data.present)[spiked]
        result = _joined(pieces, cuts, data.domain)
        own = {"pieces": [piece.params for piece in pieces]} if cuts.size else pieces[0].params
        result.params = own | {"outliers": rows.tolist(), "breaks": cuts.tolist()}
        result.method = self if cuts.size else Cleaned(method=pieces[0].method)
        result.order = None  # or `recover` would take the label for the piece's own, and replace it
        return result

    def _pieces(self, data: Samples, cuts: Array, heights: Array, order: int) -> list[Approximation]:
        """A piece that is too short for the method is taken from its fit to the whole, with the jumps closed up."""
        if not cuts.size:
            return [self.method.recover(data, order)]
        piece_of = cuts.searchsorted(data.t, side="right")
        levels = np.r_[0, np.cumsum(heights)]
        edges = [data.domain[0], *cuts, data.domain[1]]

        @cache
        def whole() -> Approximation:
            return self.method.recover(data.like(data.y - levels[piece_of]), order)

        def fitted(index: int, rows: np.ndarray) -> Approximation:
            piece = Samples(data.t[rows], data.y[rows], domain=edges[index : index + 2])
            if piece.distinct(_SHORTEST_PIECE) == _SHORTEST_PIECE:
                with suppress(Exception):  # a plug-in may refuse in any way; a fault of its own shows again below
                    return self.method.recover(piece, order)
            return _raised(whole(), levels[index], order)

        groups = np.split(np.argsort(piece_of, kind="stable"), np.cumsum(np.bincount(piece_of))[:-1])
        return [fitted(index, rows) for index, rows in enumerate(groups)]

    # Parameters, and what an oracle asks about them, are the method's own.

    @property
    def params(self) -> dict[str, Any]:
        return self.method.params

    @property
    def needs_setting(self) -> bool:  # type: ignore[override]
        return self.method.needs_setting

    @property
    def _only_at_samples(self) -> bool:  # type: ignore[override]
        return self.method._only_at_samples

    def __post_init__(self) -> None:
        object.__setattr__(self, "setting", self.method.setting)

    def replace(self, **params: Any) -> Self:
        return Cleaned(method=self.method.replace(**params))

    def at(self, value: Any) -> Self:
        return Cleaned(method=self.method.at(value))

    def candidates(self, data: Data, order: int) -> Sequence[Any]:
        return self.method.candidates(data, order)

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        return [Cleaned(method=variant) for variant in self.method.tuning_variants(data, order)]


def _between(before: Array, after: Array) -> Array:
    """Halfway, unless that rounds onto the sample before."""
    return np.maximum(before + (after - before) / 2, np.nextafter(before, np.inf))


@final
@dataclass(frozen=True)
class _Piecewise:
    """One curve between each two cuts. A point on a cut belongs to the later one."""

    curves: Sequence[Any]
    cuts: Array

    def __call__(self, t: Array) -> Array:
        piece_of = self.cuts.searchsorted(t, side="right")
        values = np.empty(t.size)
        for index in np.unique(piece_of):
            inside = piece_of == index
            values[inside] = self.curves[index](t[inside])
        return values


@final
@dataclass(frozen=True)
class _Raised:
    """A curve plus a constant."""

    curve: Curve
    level: float

    def __call__(self, t: Array) -> Array:
        return self.curve(t) + self.level


@final
@dataclass(frozen=True)
class _PiecewisePosterior:
    """One posterior between each two cuts, each independent of the others."""

    posteriors: Sequence[Posterior]
    cuts: Array

    def mean(self, t: Array, order: int) -> Array:
        return _Piecewise([partial(own.mean, order=order) for own in self.posteriors], self.cuts)(t)

    def deviation(self, t: Array, order: int) -> Array:
        return _Piecewise([partial(own.deviation, order=order) for own in self.posteriors], self.cuts)(t)

    def draws(self, t: Array, order: int, count: int, rng: np.random.Generator) -> Array:
        seeds = rng.integers(2**63, size=len(self.posteriors))
        piece_of = self.cuts.searchsorted(t, side="right")
        draws = np.empty((count, t.size))
        for index in np.unique(piece_of):
            inside = piece_of == index
            own = np.random.default_rng(seeds[index])
            draws[:, inside] = self.posteriors[index].draws(t[inside], order, count, own)
        return draws


@final
@dataclass(frozen=True)
class _RaisedPosterior:
    """The posterior of a signal plus a constant."""

    posterior: Posterior
    level: float

    def mean(self, t: Array, order: int) -> Array:
        return self.posterior.mean(t, order) + self.level * (order == 0)

    def deviation(self, t: Array, order: int) -> Array:
        return self.posterior.deviation(t, order)

    def draws(self, t: Array, order: int, count: int, rng: np.random.Generator) -> Array:
        return self.posterior.draws(t, order, count, rng) + self.level * (order == 0)


def _raised(result: Approximation, level: float, order: int) -> Approximation:
    """The result for data that is higher by `level`."""
    raised = Approximation(_Raised(result, level * (order == 0)), result.domain, result.params, result.deviation)
    if result.smoothed:
        raised.smoothed = _raised(result.smoothed, level, 0)
    if posteriors_in(result.posterior):
        raised.posterior = _RaisedPosterior(result.posterior, level)
    return raised


def _joined(pieces: Sequence[Approximation], cuts: Array, domain: tuple[float, float]) -> Approximation:
    """One result, with a band, a posterior and a smoothed curve if every piece has them."""
    if not cuts.size:
        return pieces[0]
    result = Approximation(_Piecewise(pieces, cuts), domain)
    if all(piece.deviation for piece in pieces):
        result.deviation = _Piecewise([piece.deviation for piece in pieces], cuts)
    if all(posteriors_in(piece.posterior) for piece in pieces):
        result.posterior = _PiecewisePosterior([piece.posterior for piece in pieces], cuts)
    smoothed = [piece.smoothed for piece in pieces if piece.smoothed]
    if len(smoothed) == len(pieces):
        result.smoothed = _joined(smoothed, cuts, domain)
    return result
