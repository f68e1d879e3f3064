"""A lower bound on the worst case of a non-linear method, by trying adversaries."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...common.types import Array
from ...series.bases import padded
from ...tuning.method import Method
from ..norms import class_weights, maximizer, norm
from .adversaries import f1, f2
from .bound import Bound, Witness, witnessed
from .gains import log_gains
from .optimum import optimal_error
from .response import attained_error, error_on
from .setting import Setting

# The length of an adversary's series. Empirical.
_TERMS_PER_COEFFICIENT = 8
_EXTRA_TERMS = 256


class Adversary(NamedTuple):
    """A function of the class and a noise within δ, as orthonormal coefficients."""

    function: Array
    noise: Array


def search(
    method: Method, setting: Setting, n: int, further: Iterable[Adversary] = (), upper: float = math.inf
) -> Bound:
    """A lower bound on a method's worst case: its largest error on a set of adversaries.

    They are the paper's, the sharpest ones, and the two worst with their noises exchanged.

    A caller that knows the method can give `further` adversaries, and a proved `upper`.
    """

    def trial(function: Array, noise: Array) -> Witness:
        return Witness(error_on(method, setting, function, noise), function, noise)

    adversaries = [
        *_with_zero_data(setting, n),
        *_against_truncation(setting, n),
        *_against_rules(setting, n),
        *further,
    ]
    trials = [trial(adversary.function, adversary.noise) for adversary in adversaries]
    first, second, *_ = sorted(trials, key=attrgetter("error"), reverse=True)
    crossings = [
        trial(first.function, second.noise),
        trial(second.function, first.noise),
        trial(first.function, -first.noise),
    ]
    worst = max([first, *crossings], key=attrgetter("error"))
    function = padded(worst.function, max(worst.function.size, n + 1))
    error = attained_error(method, setting, worst.function, worst.noise)
    return witnessed(Witness(error, function, worst.noise), upper)


def _with_zero_data(setting: Setting, n: int) -> Iterator[Adversary]:
    """Adversaries whose noise cancels the function's given coefficients, so that the method sees only zeros."""
    sharpest = optimal_error(setting, n)
    for sign in (1, -1):  # whatever a method makes of zero data, it is wrong for one of the two
        yield Adversary(sign * sharpest.function.values, sign * sharpest.noise.values)
    with suppress(ValueError):  # too long to build, and then far outside the data
        under_noise = f1(setting).values
        yield Adversary(under_noise, -padded(under_noise, n + 1))
    yield Adversary(f2(setting, range(n + 1)).values, np.zeros(n + 1))


def _against_truncation(setting: Setting, n: int) -> Iterator[Adversary]:
    """The worst adversary for truncation at each of several degrees. Its noise also looks like signal to a rule."""
    k = np.arange(_series_length(n), dtype=float)
    weights = class_weights(setting.mu, k.size)
    gains = np.exp(log_gains(setting.order, setting.metric, k))
    gains /= gains.max()
    a_priori = min(setting.degree, n)
    for degree in sorted({a_priori // 2, a_priori, min(2 * a_priori, n), (a_priori + n) // 2, n}):
        dropped = weights * gains * (k > degree)
        kept = (gains * (k <= degree))[: n + 1]
        yield Adversary(weights * maximizer(dropped, setting.s), -setting.delta * maximizer(kept, setting.p))


def _against_rules(setting: Setting, n: int) -> Iterator[Adversary]:
    """Adversaries of a smooth function and noise that dies away, so that a rule takes the data for clean."""
    weights = class_weights(setting.mu, _series_length(n))
    smooth = weights * maximizer(weights, setting.s)
    k = np.arange(n + 1.0)
    noises = [(k + 1) ** -2.0]
    last_noisy = 3 * n // 4
    if last_noisy > n // 2:
        noises.append((k + 1) * (k <= last_noisy))  # it rises, and stops short of the last quarter
    for noise in noises:
        yield Adversary(smooth, setting.delta * noise / norm(noise, setting.p))


def _series_length(n: int) -> int:
    return _TERMS_PER_COEFFICIENT * n + _EXTRA_TERMS
