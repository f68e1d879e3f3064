"""From the whole field down to small patches: each size is fitted where it may help, and mixed in where it does.

A finer fit f replaces the share s of the estimate e, where for each patch

    logit s = (risk of e − risk of f) / T + P log(variance of e's slope / variance of f's slope) + B.

The risk is Stein's estimate, Σ residual² + 2 × degrees of freedom, within the window. It sees bias, but it is blind to
a few needless degrees of freedom, which ruin a derivative. The second term sees those.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ndsbench.toolkit import Array

from .cover import Cover
from .evidence import Catalogue, catalogue
from .patches import Fits, fit_patches
from .series import CELLS, TERMS, polynomials
from .tiling import Patch, Tiling

MOST_ORDER = 4  # of a derivative along each axis

_TEMPERATURE = 3.0  # T
_PRECISION_POWER = 3.0  # P
_BIAS = 2.5  # B
_RELUCTANCE = (0, 0, 0.7, 2.1, 6.0)  # taken from B, by the total order of the derivative
_PENALTY = 2.0  # for a degree of freedom
_LEAST_SHARE = 0.01  # a share this near to 0 or 1 is rounded to it, which spares a level
_LEAST_WINDOW = 1e-200  # which spares a division by 0
_WORTH_SPLITTING = 0.1  # the share from which smaller patches are tried
_INTRICATE = {2: 12.0, 3: 25.0}  # if the patch has more degrees of freedom than this; by the number of variables
_MISFIT = 4.0  # standard deviations of χ², from which they are tried too
_FEWEST_POINTS = 6.0  # of a patch, counted with its window
_SMOOTHER_AXIS = 0.15  # an axis is not split while its squared frequencies are below this share of another's


class Level(NamedTuple):
    """The patches of one size that were fitted, and their `Fits`. `fitted` and the shares' `logits` are by patch."""

    covers: Sequence[Cover]
    patches: list[Patch]
    fits: Fits
    fitted: np.ndarray
    logits: Array

    def shares(self, order: float = 1) -> Array:
        """The share of each patch in a derivative of this total order. The higher it is, the more noise costs."""
        shares = expit(self.logits - np.interp(order, range(len(_RELUCTANCE)), _RELUCTANCE))
        return np.clip((shares - _LEAST_SHARE) / (1 - 2 * _LEAST_SHARE), 0, 1)

    def mean(self, tiling: Tiling, summed: Array) -> Array:
        """A windowed sum over the fitted patches, turned in place into their weighted mean."""
        if not self.fitted.all():
            windows = tiling.blend(self.fitted + _LEAST_WINDOW)
            summed /= windows
        return summed

    def spread(self, tiling: Tiling, each: Array) -> Array:
        """The windowed sum of a number for each fitted patch, at each point."""
        by_patch = np.zeros(self.fitted.shape)
        by_patch[self.fitted] = each
        return tiling.blend(by_patch)


class Estimate(NamedTuple):
    """What is known of a fit: its residual at each point, 0 where that is masked, and sums over each coarse block."""

    residuals: Array
    residual_sums: Array
    chi_squared: Array
    degrees_of_freedom: Array
    slope_variances: Array

    @classmethod
    def of(cls, tiling: Tiling, residuals: Array, degrees_of_freedom: Array, slope_variances: Array) -> Estimate:
        """The estimate with these residuals."""
        sums = tiling.block_sums(residuals), tiling.block_sums(residuals**2)
        return cls(residuals, *sums, degrees_of_freedom, slope_variances)

    def pooled(self, tiling: Tiling) -> Estimate:
        """With sums over each patch's window in place of those over blocks."""
        return Estimate(self.residuals, *map(tiling.coarse.pool, self[1:]))

    def mixed(self, finer: Estimate, tiling: Tiling, shares: Array) -> Estimate:
        """With a finer estimate mixed in, by these shares of its patches. Both are used up."""
        mix(self.residuals, finer.residuals, tiling.blend(shares))
        share = tiling.coarse.blend(shares)
        mix(self.degrees_of_freedom, finer.degrees_of_freedom, share)
        mix(self.slope_variances, finer.slope_variances, share)
        return Estimate.of(tiling, self.residuals, self.degrees_of_freedom, self.slope_variances)


def mix(coarse: Array, fine: Array, share: Array) -> None:
    """Move `coarse` this share of the way to `fine`, which is used up. A field is too large to copy lightly."""
    fine -= coarse
    fine *= share
    coarse += fine


def fit_levels(
    values: Array, edges: Sequence[Array], periods: Sequence[float | None], tile: Callable[[Sequence[Cover]], Tiling]
) -> tuple[list[Level], Estimate]:
    """The levels that count, coarsest first, and their mixture.

    The noise in the values has variance 1. Patches are made of cells with these edges, and `tile` lays them over the
    values' points.
    """
    cells = np.array([own.size - 1 for own in edges])
    smallest = np.minimum(cells, CELLS[len(cells)])
    bins = catalogue(tuple(smallest.tolist()))

    def tiling_of(widths: np.ndarray) -> Tiling:
        return tile([Cover(*own) for own in zip(edges, widths.tolist(), bins.cells, periods, strict=True)])

    widths = cells
    tiling = tiling_of(widths)
    present = tiling.block_sums(1.0 - np.isnan(values))
    level, estimate = _fit_level(values, present, tiling, tiling.coarse.pool(present) > 0, bins)
    levels = [level]
    promise = present  # where the last level suggests smaller patches
    while (widths > smallest).any():
        widths = _halved(widths, smallest, bins.slope_variances[*level.fits.choices.T].sum(axis=0))
        tiling = tiling_of(widths)
        counts = tiling.coarse.pool(present)
        coarse = estimate.pooled(tiling)
        is_promising = tiling.coarse.pool(promise) > _WORTH_SPLITTING * counts
        is_wanted = (counts > _FEWEST_POINTS) & (is_promising | _is_misfit(coarse, counts))
        promise = np.zeros_like(present)
        if not is_wanted.any():
            continue
        level, finer = _fit_level(values, present, tiling, is_wanted, bins)
        level = level._replace(logits=_logits(level, coarse, finer.pooled(tiling)))
        shares = level.shares()
        is_intricate = level.fits.degrees_of_freedom > _INTRICATE[len(cells)]
        promise = present * level.spread(tiling.coarse, shares[level.fitted] * is_intricate)
        if (level.shares(MOST_ORDER) == 1).all():
            levels, estimate = [level._replace(logits=np.full(shares.shape, np.inf))], finer
        elif shares.any():
            levels.append(level)
            estimate = estimate.mixed(finer, tiling, shares)
    return levels, estimate


def _halved(widths: np.ndarray, smallest: np.ndarray, slope_variances: Array) -> np.ndarray:
    """The next widths. An axis along which the patches were much the smoother stays whole."""
    roughness = np.where(widths > smallest, slope_variances, 0)
    is_split = roughness >= _SMOOTHER_AXIS * roughness.max()
    return np.where(is_split, np.maximum(-(-widths // 2), smallest), widths)


def _is_misfit(estimate: Estimate, counts: Array) -> np.ndarray:
    """The patches whose residuals are too large, or too far to one side, for noise.

    With the windows' weights, the variance of χ² is about the count, and that of the sum about half of it.
    """
    excess = estimate.chi_squared - (counts - estimate.degrees_of_freedom)
    return np.maximum(excess, np.sqrt(2) * np.abs(estimate.residual_sums)) > _MISFIT * np.sqrt(counts)


def _fit_level(
    values: Array, present: Array, tiling: Tiling, wanted: np.ndarray, bins: Catalogue
) -> tuple[Level, Estimate]:
    """These patches, each with the share 1, and the estimate that they alone give. `present` counts by block."""
    patches = [tuple(patch) for patch in np.argwhere(wanted).tolist()]
    fits = fit_patches(list(tiling.observe(values, patches)), bins)
    level = Level(tiling.covers, patches, fits, wanted, np.where(wanted, np.inf, -np.inf))

    summed = tiling.evaluate(patches, fits.coefficients, lambda _, t: polynomials(t, TERMS[wanted.ndim]))
    residuals = np.subtract(values, level.mean(tiling, summed), out=summed)
    if present.sum() < values.size:
        residuals[np.isnan(values)] = 0

    def over_blocks(each: Array) -> Array:
        return present * level.mean(tiling.coarse, level.spread(tiling.coarse, each / fits.counts))

    per_width = np.array([cover.cells / cover.width for cover in tiling.covers])
    slope_variances = bins.slope_variances[*fits.choices.T] @ per_width**2 * fits.loudness
    slope_variances *= bins.cautions[fits.choices[:, 0]]
    return level, Estimate.of(tiling, residuals, over_blocks(fits.degrees_of_freedom), over_blocks(slope_variances))


def _logits(level: Level, coarse: Estimate, fine: Estimate) -> Array:
    """That of the share of each patch of the finer level, from the two estimates pooled over them."""
    fitted = level.fitted
    closer = (coarse.chi_squared - fine.chi_squared)[fitted] / level.fits.loudness
    freer = (fine.degrees_of_freedom - coarse.degrees_of_freedom)[fitted]
    steadier = np.log(coarse.slope_variances[fitted] / fine.slope_variances[fitted])
    logits = np.full(fitted.shape, -np.inf)
    logits[fitted] = (closer - _PENALTY * freer) / _TEMPERATURE + _PRECISION_POWER * steadier + _BIAS
    return logits
