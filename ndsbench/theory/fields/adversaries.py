"""The paper's two adversaries, with the pair (k, j) as the index.

Each is a flat block of N terms that starts about N places down a list of the pairs, as high as the class allows. In one
variable there is one such list. In two there are three: along x, along y, and outwards through the hyperbolic cross.
Which does most harm depends on the orders and on μ, so all are tried.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ...common.types import Array
from ...data.checks import whole_number
from ..coefficients.adversaries import signs_of
from ..norms import log_norm
from .products import cross, pair_logs, staircase
from .setting import MOST_N, FieldSetting

_MOST_ENTRIES = (MOST_N + 1) ** 2  # of the matrix
_MOST_TERMS = 1 << 18
_WEIGHT_DIGITS = 9  # weights that agree so far are equal, and keep their order by rows

type Listing = Callable[[FieldSetting, int], Array]  # the first so many pairs, as a row of k and a row of j


class _Block(NamedTuple):
    pairs: Array
    log_height: float
    log_derivative: float


def f1(setting: FieldSetting, signs: Any, shift: int) -> Array:
    """The adversary that hides under the noise. `ndsbench.adversaries.f1` documents it."""
    blocks = {listing: block for listing in _LISTINGS if (block := _hidden(setting, listing))}
    best = _most_harmful(list(blocks.values()), "to hide under the noise; raise delta or mu")
    listing = next(listing for listing, block in blocks.items() if block is best)
    size = best.pairs.shape[1]
    first = size + whole_number("shift", shift, -size)
    moved = _block(setting, listing(setting, first + size)[:, first:])
    return _matrix(moved._replace(log_height=min(moved.log_height, best.log_height)), signs)


def f2(setting: FieldSetting, known: Any, signs: Any, shift: int) -> Array:
    """The adversary that hides outside the pairs that a method reads. `ndsbench.adversaries.f2` documents it."""
    read = _pairs_in(known)
    size = max(len(read), 1)
    skipped = whole_number("shift", shift)
    blocks = []
    for listing in _LISTINGS:
        later = listing(setting, 3 * size + skipped)[:, size:]
        free = later[:, [tuple(pair) not in read for pair in later.T.tolist()]]
        blocks.append(_block(setting, free[:, skipped : skipped + size]))
    return _matrix(_most_harmful(blocks, "to lie outside so many pairs"), signs)


def _hidden(setting: FieldSetting, listing: Listing) -> _Block | None:
    """The block from place N to 2N of the list, for the least N at which its ℓ_p norm is within δ."""

    def block(size: int) -> _Block:
        return _block(setting, listing(setting, 2 * size)[:, size:])

    def hides(size: int) -> bool:
        return block(size).log_height + math.log(size) / setting.p <= math.log(setting.delta)

    enough = 1
    while not hides(enough):
        if (enough := 2 * enough) > _MOST_TERMS:
            return None
    return block(bisect_left(range(enough + 1), True, enough // 2 + 1, enough, key=hides))


def _pairs_in(known: Any) -> set[tuple[int, ...]]:
    pairs: list[Any] = list(known) if isinstance(known, Iterable) else [None]
    if any(np.shape(pair) != (2,) for pair in pairs):
        raise TypeError("known must list the pairs (k, j) that a method reads, such as numpy.ndindex(9, 9)")
    return {tuple(whole_number("each index in known", index) for index in pair) for pair in pairs}


def _along_x(setting: FieldSetting, count: int) -> Array:
    return np.array([setting.order[0] + np.arange(count), np.full(count, max(setting.order[1], 1))])


def _along_y(setting: FieldSetting, count: int) -> Array:
    return np.array([np.full(count, max(setting.order[0], 1)), setting.order[1] + np.arange(count)])


def _through_the_cross(setting: FieldSetting, count: int) -> Array:
    """The pairs that the derivative does not kill, from the largest weight down."""
    size = 1.0
    while np.maximum((lengths := cross(setting, size))[setting.order[0] :] - setting.order[1], 0).sum() < count:
        size *= 2
    pairs = np.array(staircase(lengths))
    log_d, log_w = pair_logs(setting, *pairs)
    live = log_d > -math.inf
    return pairs[:, live][:, np.argsort(-log_w[live].round(_WEIGHT_DIGITS), kind="stable")[:count]]


_LISTINGS = (_through_the_cross, _along_x, _along_y)


def _block(setting: FieldSetting, pairs: Array) -> _Block:
    """The flat block on these pairs whose class norm is 1."""
    log_d, log_w = pair_logs(setting, *pairs)
    log_height = -log_norm(-log_w, setting.s)
    return _Block(pairs, log_height, log_height + log_norm(log_d, 1))


def _most_harmful(blocks: list[_Block], purpose: str) -> _Block:
    possible = [block for block in blocks if (block.pairs.max(axis=1) + 1).prod() <= _MOST_ENTRIES]
    if not possible:
        raise ValueError(f"the adversary would need too many terms {purpose}")
    return max(possible, key=lambda block: round(block.log_derivative, _WEIGHT_DIGITS))


def _matrix(block: _Block, signs: Any) -> Array:
    k, j = block.pairs
    c = np.zeros((k.max() + 1, j.max() + 1))
    c[k, j] = math.exp(block.log_height) * signs_of(signs, k + j)
    return c
