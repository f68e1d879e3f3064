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
from .evidence import catalogue
from .patches import fit_patches
from .series import CELLS, TERMS, polynomials
from .tiling import Patch, Tiling

_TEMPERATURE = 4.0  # T
_PRECISION_POWER = 2.0  # P
_BIAS = 0.5  # B
_PENALTY = 2.0
_LEAST_SHARE = 0.01  # a smaller one is none, and a larger remainder all
_WORTH_SPLITTING = 0.2  # the share from which smaller patches are tried
_MISFIT = 4.0  # standard deviations of χ², from which they are tried too
_FEWEST_POINTS = 6.0  # of a patch, counted with its window
_SMOOTHER_AXIS = 0.15  # an axis is not split while its squared frequencies are below this share of another's


class Level(NamedTuple):
    """The patches of one size that were fitted. `shares` and `fitted` are arrays by patch."""

    covers: Sequence[Cover]
    patches: list[Patch]
    choices: np.ndarray
    coefficients: Array
    shares: Array
    fitted: Array

    def weights(self, tiling: Tiling) -> tuple[Array, Array]:
        """At each point, the factors of the coarser estimate and of this level's windowed sum."""
        share = tiling.blend(self.shares)
        if self.fitted.all():
            return 1 - share, share
        return 1 - share, share / np.maximum(tiling.blend(self.fitted), np.finfo(float).tiny)


class Pyramid(NamedTuple):
    """The levels that count, coarsest first, and the residuals and degrees of freedom of their mixture."""

    levels: list[Level]
    residuals: Array
    degrees_of_freedom: float


def fit_levels(
    values: Array, edges: Sequence[Array], periods: Sequence[float | None], tile: Callable[[Sequence[Cover]], Tiling]
) -> Pyramid:
    """The fit to values whose noise has variance 1, on cells with these edges. `tile` lays covers over their points."""
    dimensions = len(edges)
    masked = np.isnan(values)
    present = 1.0 - masked
    data = np.where(masked, 0, values)
    cells = np.array([own.size - 1 for own in edges])
    smallest = np.minimum(cells, CELLS[dimensions])
    bins = catalogue(tuple(smallest.tolist()))
    widths = cells
    levels: list[Level] = []
    residuals = leverage = slope_variance = share = np.zeros(values.shape)
    while True:
        tiling = tile([Cover(*own) for own in zip(edges, widths.tolist(), periods, strict=True)])
        counts = tiling.pool(present)
        fitted = counts > 0
        if levels:
            chi_squared = tiling.pool(residuals**2)
            freedom = tiling.pool(leverage)
            is_misfit = chi_squared - (counts - freedom) > _MISFIT * np.sqrt(counts)
            fitted = (counts > _FEWEST_POINTS) & (is_misfit | (tiling.pool(share) > _WORTH_SPLITTING * counts))
            if not fitted.any():
                break

        patches = [tuple(patch) for patch in np.argwhere(fitted).tolist()]
        observed = [tiling.observe(values, patch) for patch in patches]
        choices, coefficients, degrees = fit_patches(observed, bins)
        coefficients = coefficients.reshape(-1, *[TERMS[dimensions]] * dimensions)
        sizes = np.array([own.design.count for own in observed])
        slopes = bins.slope_variances[*choices.T]
        del observed

        def spread(each: Array) -> Array:
            by_patch = np.zeros(fitted.shape)
            by_patch[fitted] = each
            return tiling.blend(by_patch)

        scale = present if fitted.all() else present / np.maximum(spread(1.0), np.finfo(float).tiny)
        own_residuals = data - scale * tiling.evaluate(
            patches, coefficients, lambda _, t: polynomials(t, TERMS[dimensions])
        )
        own_leverage = scale * spread(degrees / sizes)
        own_variance = scale * spread(slopes @ (cells / widths) ** 2 / sizes)

        shares = fitted.astype(float)
        if levels:
            gain = chi_squared - tiling.pool(own_residuals**2) + _PENALTY * (freedom - tiling.pool(own_leverage))
            ratio = tiling.pool(slope_variance)[fitted] / tiling.pool(own_variance)[fitted]
            shares[fitted] = expit(gain[fitted] / _TEMPERATURE + _PRECISION_POWER * np.log(ratio) + _BIAS)
            shares = np.clip((shares - _LEAST_SHARE) / (1 - 2 * _LEAST_SHARE), 0, 1)
        if (shares[counts > 0] == 1).all():
            levels.clear()
        if shares.any():
            levels.append(Level(tiling.covers, patches, choices, coefficients, shares, fitted.astype(float)))
        share = tiling.blend(shares) * present
        residuals = residuals + share * (own_residuals - residuals)
        leverage = leverage + share * (own_leverage - leverage)
        slope_variance = slope_variance + share * (own_variance - slope_variance)

        frequencies = np.where(widths > smallest, slopes.sum(axis=0), 0)
        if not frequencies.any():
            break
        is_split = frequencies >= _SMOOTHER_AXIS * frequencies.max()
        widths = np.where(is_split, np.maximum(-(-widths // 2), smallest), widths)
    return Pyramid(levels, residuals, float(leverage.sum()))
