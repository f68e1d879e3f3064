"""What a method knows of the signal beyond one estimate."""

from typing import Any, Protocol, runtime_checkable

import numpy as np

from ..common.types import Array


@runtime_checkable
class Posterior(Protocol):
    """The distribution of one series' signal, given the data. A `fit` sets one as its result's `posterior`.

    The result then has `sample`, `peak`, a simultaneous band, and a `derivative` of any order. Any object with these
    three methods will do, if it pickles. In each, `t` is a float array of M points of the domain in any order, and
    `order` is that of the derivative, from 0. All is in the data's own units. For an order that it cannot give, a
    method raises `ndsbench.Declined`.

    Examples
    --------
    A line through the origin, whose slope is 2 ± 0.1:

    >>> class Line:
    ...     def mean(self, t, order):
    ...         return 2 * np.polynomial.Polynomial([0, 1]).deriv(order)(t)
    ...     def deviation(self, t, order):
    ...         return 0.05 * np.abs(self.mean(t, order))
    ...     def draws(self, t, order, count, rng):
    ...         return np.outer(rng.normal(1, 0.05, count), self.mean(t, order))
    >>> isinstance(Line(), Posterior)
    True
    """

    def mean(self, t: Array, order: int) -> Array:
        """The estimate of the derivative, of shape (M,). At the result's own order it equals the result."""

    def deviation(self, t: Array, order: int) -> Array:
        """The standard deviation of the derivative, of shape (M,)."""

    def draws(self, t: Array, order: int, count: int, rng: np.random.Generator) -> Array:
        """The derivatives of `count` random signals, of shape (count, M).

        The same `count` and state of `rng` must give the same signals, whatever `t` and `order` are.
        """


def posteriors_in(attribute: Any) -> list[Posterior]:
    """The posterior of each series, from a result's `posterior`; empty if it has none.

    A plug-in may keep something else of its own under that name.
    """
    parts = attribute if isinstance(attribute, list) else [attribute]
    if attribute is not None and all(isinstance(part, Posterior) for part in parts):
        return parts
    return []
