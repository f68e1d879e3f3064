"""Fitting patches, each under the prior that its own data favour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import Array

from .equations import Posterior
from .evidence import Catalogue
from .series import TERMS, contract
from .tiling import Observed

_ROUNDS = 4  # of filling a patch's gaps and choosing its prior again
_TRIALS = 60  # priors that the uneven patches of one size try exactly in a round, between them; each tries at least one
_MOST_TRIALS = 12  # by one patch


class Fits(NamedTuple):
    """For each patch: its prior and amplitude, its Legendre coefficients, and its degrees of freedom."""

    choices: np.ndarray
    coefficients: Array
    degrees_of_freedom: Array


def fit_patches(patches: Sequence[Observed], catalogue: Catalogue) -> Fits:
    """The posterior mean of each patch."""
    dimensions = len(catalogue.cells)
    count = len(patches)
    fits = Fits(np.zeros((count, 2), int), np.zeros((count, TERMS[dimensions] ** dimensions)), np.zeros(count))
    is_even = np.array([patch.bins is not None for patch in patches])
    if is_even.any():
        _fit_even(patches, np.flatnonzero(is_even), catalogue, fits)
    if not is_even.all():
        _fit_uneven(patches, np.flatnonzero(~is_even), catalogue, fits)
    fits.coefficients[:, 0] += [patch.mean for patch in patches]
    return fits


def _fit_even(patches: Sequence[Observed], rows: np.ndarray, catalogue: Catalogue, fits: Fits) -> None:
    """Whole blocks of an even grid. They have one design, so those that make one choice share a factorisation."""
    fits.choices[rows] = catalogue.choose(np.array([patches[row].bins for row in rows]))
    distinct, kinds = np.unique(fits.choices[rows], axis=0, return_inverse=True)
    for kind, choice in enumerate(distinct):
        group = rows[kinds == kind]
        posterior = Posterior(patches[rows[0]].design, choice)
        fits.coefficients[group] = posterior.solve(np.array([patches[row].moments for row in group])).coefficients
        fits.degrees_of_freedom[group] = posterior.degrees_of_freedom


def _fit_uneven(patches: Sequence[Observed], rows: np.ndarray, catalogue: Catalogue, fits: Fits) -> None:
    """Patches with gaps or uneven points. Their bins, filled from the best fit so far, only nominate priors.

    The exact evidence then decides. A patch is done when a round brings it nothing better.
    """
    best = np.full(len(patches), -np.inf)
    tried: set[tuple[int, ...]] = set()
    trials = int(np.clip(_TRIALS // rows.size, 1, _MOST_TRIALS))
    for _ in range(_ROUNDS):
        before = best.copy()
        bins = np.array([_filled_bins(patches[row], fits.coefficients[row], catalogue) for row in rows])
        for row, nominated in zip(rows, catalogue.shortlist(bins, trials), strict=True):
            for choice in nominated:
                if (row, *choice) in tried:
                    continue
                tried.add((row, *choice))
                posterior = Posterior(patches[row].design, choice)
                coefficients, evidence = posterior.solve(patches[row].moments)
                if evidence > best[row]:
                    best[row] = evidence
                    fits.choices[row] = choice
                    fits.coefficients[row] = coefficients
                    fits.degrees_of_freedom[row] = posterior.degrees_of_freedom
        rows = np.flatnonzero(best > before)
        if not rows.size:
            break


def _filled_bins(patch: Observed, coefficients: Array, catalogue: Catalogue) -> Array:
    """The bins that evenly spread data would give: the fit, plus its residuals over their density."""
    density = patch.design.density
    series = coefficients + (patch.moments - patch.design.moments(coefficients)) / density
    means = contract(series.reshape([len(own.T) for own in catalogue.binning]), catalogue.binning).ravel()
    return means * np.sqrt(density / means.size)
