"""The quantities whose orders the paper states, each computed along a sweep of N or of δ."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..theory.coefficients.optimum import optimal_upper
from ..theory.coefficients.planning import NEAR, fewest_coefficients
from ..theory.coefficients.setting import Setting
from .brackets import Bracket, attainable, is_exact, outside_the_data, truncation_error, under_the_noise
from .classes import at_block, at_degree, degree_exponent
from .slopes import Fit, Slopes, log_slopes

# The sweeps are empirical: long enough for the slopes to settle, and no longer.
_SIZES = (512, 2048)  # slopes in N converge like 1/N
_DEGREES = (64, 256)  # those in δ a few times faster
_LONG_DEGREES = (2**24, 2**28)  # for summation near the threshold, where δ is not small before these
_SMALL_DELTA = 0.01
_BLOCKS = (1024, 4096)
_COMPLEXITY_DEGREES = (24, 96)
_CUBES = (24**3, 48**3)  # a-priori degrees whose 2/3 powers are whole

_TOO_FEW = 2 / 3  # a power of the a-priori degree
_NEGLIGIBLE_DEGREE = 1e6  # noise with this a-priori degree does not show at any of the sizes
_NEGLIGIBLE_DELTA = 1e-70
_EXTRA_SMOOTHNESS = 8  # added to μ, it leaves no bias beside the noise

_BETWEEN = "Against δ. The first slope is of the adversary f_1, from below; the second of a method, from above."

Worst = Callable[[Setting, int], Bracket]  # truncation's worst case at a degree


def bias_fit(setting: Setting, worst: Worst = truncation_error, sizes: Sequence[int] = _SIZES) -> Fit:
    """The slope of truncation's worst case against N with next to no noise, which is that of its bias."""
    noiseless = replace(setting, delta=_NEGLIGIBLE_DELTA)
    return Fit(setting, -setting.bias_exponent, log_slopes(sizes, [worst(noiseless, size) for size in sizes]))


def noise_fit(setting: Setting, worst: Worst = truncation_error, sizes: Sequence[int] = _SIZES) -> Fit:
    """The slope of truncation's worst case against N on a class so smooth that only the noise shows."""
    smooth = replace(setting, mu=setting.mu + _EXTRA_SMOOTHNESS)
    return Fit(setting, setting.noise_exponent, log_slopes(sizes, [worst(smooth, size) for size in sizes]))


def _in_delta(sweep: Sequence[Setting], quantity: Callable[[Setting], Sequence[float]]) -> list[float]:
    return log_slopes([step.delta for step in sweep], [quantity(step) for step in sweep])


def _by_degree(setting: Setting, degrees: Sequence[int] = _DEGREES) -> list[Setting]:
    return [at_degree(setting, degree) for degree in degrees]


def _optimum_fit(setting: Setting, information: Callable[[Setting], int | None], degrees: Sequence[int]) -> Fit:
    """The slopes against δ of two bounds on the optimum: ‖f_1^(r)‖ from below, and a method's error from above."""
    blocks = [at_block(setting, size) for size in _BLOCKS]
    below = _in_delta(blocks, lambda step: [under_the_noise(step)])
    above = _in_delta(_by_degree(setting, degrees), lambda step: [attainable(step, information(step))])
    return Fit(setting, setting.rate, below + above)


def _named(name: str, subject: str, note: str, fits: list[Fit]) -> Slopes:
    setting = fits[0].setting
    if setting.order == 0:
        name = f"summation-{name}"
    return Slopes(f"{name}-{setting.metric}", subject, note, fits)


def bias(settings: Sequence[Setting]) -> Slopes:
    """The slopes of truncation's worst bias against N, for Lemmas 2.1 and 3.1."""
    note = f"Against N, from {_SIZES[0]} to {_SIZES[-1]}."
    return _named("bias", "the worst bias", note, [bias_fit(setting) for setting in settings])


def noise(settings: Sequence[Setting]) -> Slopes:
    """The slopes of truncation's worst noise against N, for Lemmas 2.2 and 3.2."""
    note = f"Against N, from {_SIZES[0]} to {_SIZES[-1]}. The noise does not depend on μ and s."
    return _named("noise", "the worst noise", note, [noise_fit(setting) for setting in settings])


def truncation(settings: Sequence[Setting]) -> Slopes:
    """The slopes against δ of truncation's worst case at the a-priori degree."""
    fits = []
    for setting in settings:
        slopes = _in_delta(_by_degree(setting), lambda step: truncation_error(step, step.degree))
        fits.append(Fit(setting, setting.rate, slopes))
    note = f"Against δ, as the a-priori degree goes from {_DEGREES[0]} to {_DEGREES[-1]}."
    return _named("truncation", "truncation at N_δ", note, fits)


def optimum(settings: Sequence[Setting]) -> Slopes:
    """The slopes against δ of the least error of any method that may read every coefficient."""
    fits = [_optimum_fit(setting, lambda step: None, _DEGREES) for setting in settings]
    return _named("optimum", "the optimum", _BETWEEN, fits)


def optimum_from_enough(settings: Sequence[Setting]) -> Slopes:
    """The slopes against δ of the radius of information at N_δ/2, which shows that a small multiple is enough."""
    fits = []
    for setting in settings:
        degrees = _DEGREES
        if at_degree(setting, _DEGREES[0]).delta > _SMALL_DELTA:
            degrees = _LONG_DEGREES
        fits.append(_optimum_fit(setting, lambda step: step.degree // 2, degrees))
    return _named("enough", "the optimum from N_δ/2 coefficients", _BETWEEN, fits)


def optimum_from_too_few(settings: Sequence[Setting]) -> Slopes:
    """The slopes against δ at N = N_δ^(2/3), where the adversary f_2 holds every method to 2/3 of the rate."""

    def hidden(step: Setting) -> list[float]:
        count = round(step.degree**_TOO_FEW)
        return [outside_the_data(step, range(step.order, step.order + count))]

    fits = [
        Fit(setting, _TOO_FEW * setting.rate, _in_delta(_by_degree(setting, _CUBES), hidden)) for setting in settings
    ]
    note = "Against δ. The exponent is 2/3 of the optimal rate, and the slope is of the adversary f_2."
    return _named("too-few", "the loss at N = N_δ^(2/3)", note, fits)


def radius(settings: Sequence[Setting]) -> Slopes:
    """The slopes against N of the radius of information without noise: of ‖f_2^(r)‖, and of what c_0 … c_N attain."""
    fits = []
    for setting in settings:
        noiseless = at_degree(setting, _NEGLIGIBLE_DEGREE)
        ends = [Bracket(outside_the_data(noiseless, range(n + 1)), attainable(noiseless, n)) for n in _SIZES]
        fits.append(Fit(setting, -setting.bias_exponent, log_slopes(_SIZES, ends)))
    note = "Against N. The first slope is of the adversary f_2, from below; the second of a method, from above."
    return _named("radius", "the optimum from N exact coefficients", note, fits)


def complexity(settings: Sequence[Setting]) -> Slopes:
    """The slopes against δ of the fewest coefficients that come within 10% of the optimum."""

    def fewest(step: Setting) -> list[float]:
        return [fewest_coefficients(step, NEAR * optimal_upper(step, None)) or math.nan]

    fits = []
    for setting in settings:
        if is_exact(setting):
            slopes = _in_delta(_by_degree(setting, _COMPLEXITY_DEGREES), fewest)
            fits.append(Fit(setting, -1 / degree_exponent(setting), slopes))
    note = "Against δ."
    if len(fits) < len(settings):
        note += " Only the settings in which the optimum is known exactly can show this."
    return _named("complexity", "the least N that comes within 10% of the optimum", note, fits)
