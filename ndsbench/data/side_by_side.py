"""One result from those of single series, of which some may be empty."""

from collections.abc import Sequence
from functools import partial
from typing import final

import numpy as np

from ..common.types import Array
from ..series.bases import padded
from .approximation import Approximation, SeriesApproximation, Stacked, from_series
from .posterior import posteriors_in


def side_by_side(results: Sequence[Approximation]) -> Approximation:
    """One result from those of single series. Each parameter becomes a list with an entry a series."""
    domain = results[0].domain
    names = dict.fromkeys(name for result in results for name in result.params)
    params = {name: [result.params.get(name) for result in results] for name in names}
    series = [result.coefficients for result in results if isinstance(result, SeriesApproximation)]
    if len(series) == len(results):
        terms = max(map(len, series))
        whole = from_series(np.stack([padded(c, terms) for c in series], axis=1), 0, domain, params)
    else:
        whole = Approximation(Stacked(results), domain, params)
    if all(result.deviation for result in results):
        whole.deviation = Stacked([result._unwarned_deviation for result in results])
    if all(posteriors_in(result.posterior) for result in results):
        whole.posterior = [result.posterior for result in results]
    smoothed = [result.smoothed for result in results if result.smoothed]
    if len(smoothed) == len(results):
        whole.smoothed = side_by_side(smoothed)
    whole._series_results = results
    whole._of_order = partial(_derivatives, results)
    return whole


def _derivatives(results: Sequence[Approximation], order: int) -> Approximation:
    return side_by_side([result.derivative(order) for result in results])


def empty(domain: tuple[float, float], order: int) -> Approximation:
    """The result for a series without values: NaN, whatever is asked of it."""
    nothing = _Nothing()
    result = Approximation(partial(nothing.mean, order=order), domain)
    result.smoothed = Approximation(partial(nothing.mean, order=0), domain)
    result.posterior = nothing
    result.order = order
    return result


@final
class _Nothing:
    """A `Posterior` that is NaN everywhere."""

    def mean(self, t: Array, order: int) -> Array:
        return np.full(t.size, np.nan)

    deviation = mean

    def draws(self, t: Array, order: int, count: int, rng: np.random.Generator) -> Array:
        return np.full((count, t.size), np.nan)
