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
_TRIALS = 24  # priors that the uneven patches of one size try exactly in a round, between them; each tries at least one
_MOST_CROWDING = 2.0  # times the usual count, that a bin may weigh: a cluster must not speak for the whole patch
_MOST_TRIALS = 8  # by one patch


class Fits(NamedTuple):
    """For each patch: its prior and amplitude, Legendre coefficients, degrees of freedom, noise variance and points."""

    choices: np.ndarray
    coefficients: Array
    degrees_of_freedom: Array
    loudness: Array
    counts: Array


def fit_patches(patches: Sequence[Observed], catalogue: Catalogue) -> Fits:
    """The posterior mean of each patch."""
    dimensions = len(catalogue.cells)
    count = len(patches)
    coefficients = np.zeros((count, TERMS[dimensions] ** dimensions))
    counts = np.array([patch.design.count for patch in patches])
    fits = Fits(np.zeros((count, 2), int), coefficients, np.zeros(count), np.ones(count), counts)
    is_even = np.array([patch.is_even for patch in patches])
    if is_even.any():
        _fit_even(patches, np.flatnonzero(is_even), catalogue, fits)
    if not is_even.all():
        _fit_uneven(patches, np.flatnonzero(~is_even), catalogue, fits)
    return fits._replace(coefficients=coefficients.reshape(count, *[TERMS[dimensions]] * dimensions))


def _fit_even(patches: Sequence[Observed], rows: np.ndarray, catalogue: Catalogue, fits: Fits) -> None:
    """Whole blocks of an even grid. They have one design, so those that make one choice share a factorisation."""
    design = patches[rows[0]].design
    sums = np.array([patches[row].sums for row in rows])
    fits.choices[rows] = catalogue.choose(sums * np.sqrt(sums.shape[1] / design.count))
    distinct, kinds = np.unique(fits.choices[rows], axis=0, return_inverse=True)
    for kind, choice in enumerate(distinct):
        group = rows[kinds == kind]
        posterior = Posterior(design, choice)
        moments = np.array([patches[row].moments for row in group])
        energies = np.array([patches[row].energy for row in group])
        fits.coefficients[group], _, fits.loudness[group] = posterior.solve(moments, energies)
        fits.degrees_of_freedom[group] = posterior.degrees_of_freedom


def _fit_uneven(patches: Sequence[Observed], rows: np.ndarray, catalogue: Catalogue, fits: Fits) -> None:
    """Patches with gaps or uneven points. Their bins, filled from the best fit so far, only nominate priors.

    The exact evidence then decides. A patch is done when a round brings it nothing better.
    """
    best = np.full(len(patches), -np.inf)
    fits.coefficients[rows, 0] = [patches[row].moments[0] / patches[row].design.count for row in rows]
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
                coefficients, evidence, loudness = posterior.solve(patches[row].moments, patches[row].energy)
                if evidence > best[row]:
                    best[row] = evidence
                    fits.choices[row] = choice
                    fits.coefficients[row] = coefficients
                    fits.loudness[row] = loudness
                    fits.degrees_of_freedom[row] = posterior.degrees_of_freedom
        rows = np.flatnonzero(best > before)
        if not rows.size:
            break


def _filled_bins(patch: Observed, coefficients: Array, catalogue: Catalogue) -> Array:
    """The bins that evenly spread data would give: the fit, plus its residuals over their density."""
    means = contract(coefficients.reshape([len(own.T) for own in catalogue.binning]), catalogue.binning).ravel()
    design = patch.design
    usual = min(design.density, _MOST_CROWDING * design.count) / means.size
    counts = np.maximum(usual, design.binned(np.eye(1, coefficients.size)) / _MOST_CROWDING)
    return np.sqrt(usual) * (means + (patch.sums - design.binned(coefficients)) / counts)
