"""The result of a worst-case computation in two variables, and the size of its witness."""

import math
from dataclasses import dataclass, field
from typing import final

import numpy as np

from ...common.types import Array
from ..coefficients.bound import MOST_TERMS, Witness, ends_of
from ..coefficients.gains import tail, terms_needed
from ..norms import TINY, maximizer
from .products import log_tail
from .setting import MOST_N, FieldSetting

TOLERANCE = 1e-7  # the relative change that cutting a series may make

_SHRINKING = 0.9


@final
@dataclass(frozen=True)
class FieldBound:
    """A worst-case error in two variables, with a witness.

    Parameters
    ----------
    lower, upper, exact
        As for a `Bound`. The error is largest at the corner (1, 1).
    function : ndarray, shape (K, J)
        The orthonormal coefficients of the witness's function, which is in the class.
    noise : ndarray
        The witness's noise, which is within δ. It has an entry for each coefficient that is given: the first rows and
        columns of `function`, or all of it.
    terms : int or None
        The number of coefficients that the method reads, without those that the derivative kills. None if unlimited.
    """

    lower: float
    upper: float
    exact: bool
    function: Array = field(repr=False)
    noise: Array = field(repr=False)
    terms: int | None = None


def witnessed(witness: Witness, upper: float, terms: int | None, *, attained: bool) -> FieldBound:
    """The bound from a witness's error up to `upper`. `attained` says that an infinite series reaches `upper`."""
    return FieldBound(*ends_of(witness.error, upper, attained=attained), witness.function, witness.noise, terms)


def witness_shape(setting: FieldSetting, lengths: Array, bias: float, given: tuple[int, int] | None) -> tuple[int, int]:
    """A matrix that holds the data, the staircase, and enough of the tail for a bias of this size; as memory allows."""
    least = np.maximum([lengths.size + 1, lengths.max() + 1], np.add(setting.order, 2))
    # The norm is a product, so a cut along one axis loses the same share of the whole as of that axis's own.
    share = bias / max(math.exp(log_tail(setting, np.zeros(1, int))), TINY)
    shape = least.copy()
    for number, axis in enumerate(setting._axes):
        shape[number] = terms_needed(axis, int(least[number]), share * tail(axis, 1), MOST_TERMS, TOLERANCE)
    most = np.clip(least.prod(), MOST_TERMS, (MOST_N + 1) ** 2)
    while shape.prod() > most:
        roomier = np.argmax(shape / least * (shape > np.add(setting.order, 2)))
        shape[roomier] *= _SHRINKING
    rows, columns = np.maximum(shape, given or 0).tolist()
    return rows, columns


def unit_maximizer(log_gains: Array, p: float) -> Array:
    """The matrix x with ‖x‖_p = 1 for which Σ gains · x is the largest, from the logarithms of the gains."""
    largest = log_gains.max()
    if largest == -math.inf:
        return np.zeros(log_gains.shape)
    return maximizer(np.exp(log_gains - largest).ravel(), p).reshape(log_gains.shape)
