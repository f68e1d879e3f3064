"""The likeliest prior and amplitude for each patch, judged on its values in equal bins.

Bins make every patch alike, so one eigendecomposition of each prior serves them all. With eigenvalues μ_i, and the
bins' components z_i in units of the noise, the amplitude A has

    −2 log evidence = χ² + Σ_i log(1 + A μ_i) + constant,        χ² = Σ_i z_i² / (1 + A μ_i).

A patch may also plead that its noise is stronger than the field's, at a cost. Without that, one with a cliff that no
prior can follow would take the wildest prior, and ring.

The patches of one size share what they learn: the frequency of each choice is its prior probability, found by EM.
"""

from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import Array

from .priors import expansion, priors
from .series import TERMS, cell_means, contract, plane_terms

AMPLITUDES = np.exp(np.arange(0.0, 31.6, 1.5))  # the variance of a prior's first term, over that of its estimate
NEGLIGIBLE = 0.01  # a term's variance over the noise's, below which it is left out

_HEADROOM = 1e3  # how far an amplitude may exceed the energy of the data
_LOUDER = 9.0  # the penalty, in χ², for noise that is stronger than the field's
_EM_STEPS = 8
_UNSEEN = 2.0  # times √patches: the count that is spread evenly over all choices, so that none is ruled out
_SURVEYED = 28  # patches that try every prior, where there are many more
_SURVEYS = 2  # the first of all the patches, and the next of those that it left as misfits
_CLOSE = 3.0  # in log evidence: a prior this near the best for a surveyed patch is tried on the others
_MISFIT = 3.0  # standard deviations of χ², beyond which a patch is a misfit
_CHUNK = 1024  # patches at a time


class _Spectrum(NamedTuple):
    """One prior on the bins. `gains` and `log_determinants` have an entry for each amplitude."""

    variances: Array
    vectors: Array
    gains: Array
    log_determinants: Array


class Catalogue:
    """Every prior, as seen in bins of this shape. A choice is a pair of indices, of a prior and of an amplitude.

    `slope_variances[prior, amplitude, axis]` is the posterior variance of the slope, averaged over the patch's middle,
    if the mean of all the data has variance 1.
    """

    def __init__(self, cells: tuple[int, ...]) -> None:
        self.cells = cells
        dimensions = len(cells)
        terms = TERMS[dimensions]
        self.binning = [cell_means(count, terms) for count in cells]
        plane = 1.0 * (np.arange(terms**dimensions)[:, None] == plane_terms(dimensions))
        self._plane = np.linalg.qr(self._binned(plane).T).Q
        self._spectra = [self._spectrum(expansion(prior)[1]) for prior in priors(dimensions)]
        of_plane = self._slopes(self._plane).sum(axis=0)
        self.slope_variances = np.array([own.gains.T @ self._slopes(own.vectors) + of_plane for own in self._spectra])
        self.cautions = np.array([prior.caution for prior in priors(dimensions)])

    def _binned(self, columns: Array) -> Array:
        tensor = columns.reshape(*[TERMS[len(self.cells)]] * len(self.cells), -1)
        return contract(tensor, self.binning).reshape(columns.shape[1], -1) / np.sqrt(prod(self.cells))

    def _without_plane(self, rows: Array) -> Array:
        return rows - (rows @ self._plane) @ self._plane.T

    def _spectrum(self, columns: Array) -> _Spectrum:
        binned = self._without_plane(self._binned(columns))
        variances, mixtures = np.linalg.eigh(binned @ binned.T)
        kept = np.flatnonzero(variances > max(1e-14 * variances[-1], NEGLIGIBLE / AMPLITUDES[-1]))[::-1]
        vectors = (mixtures[:, kept] / np.sqrt(variances[kept])).T @ binned
        ratios = np.outer(variances[kept], AMPLITUDES)
        return _Spectrum(variances[kept], vectors.T, ratios / (1 + ratios), np.log1p(ratios).sum(axis=0))

    def _slopes(self, vectors: Array) -> Array:
        """The mean squared slope of each column along each axis, from differences."""
        tensor = vectors.reshape(*self.cells, -1)
        means = []
        for axis, count in enumerate(self.cells):
            squares = (np.diff(tensor, axis=axis) * count / 2) ** 2
            windows = [np.sin(np.pi * (np.arange(size) + 0.5) / size) for size in squares.shape[:-1]]
            means.append(contract(squares, [window[None] / window.sum() for window in windows]).ravel())
        return np.stack(means, axis=-1) * prod(self.cells)

    def choose(self, bins: Array) -> np.ndarray:
        """The choice for each row of bins, in which the noise has variance 1."""
        bins = self._without_plane(bins)
        everything = np.arange(len(self._spectra))
        choices = np.empty((len(bins), 2), int)
        rows = np.arange(len(bins))
        popular = np.zeros(0, int)
        for _ in range(_SURVEYS):
            if rows.size <= 2 * _SURVEYED:
                choices[rows] = self._likeliest(bins[rows], everything)
                break
            surveyed = rows[np.linspace(0, rows.size - 1, _SURVEYED).astype(int)]
            popular = np.union1d(popular, _popular(self.log_evidence(bins[surveyed], everything).max(axis=2)))
            choices[rows] = self._likeliest(bins[rows], popular)
            rows = rows[self._misfits(bins[rows], choices[rows])]
            if not rows.size:
                break
        return choices

    def shortlist(self, bins: Array, count: int) -> np.ndarray:
        """For each row of bins, so many choices with different priors, the likeliest first."""
        evidence = self.log_evidence(self._without_plane(bins), np.arange(len(self._spectra)))
        best = np.argsort(-evidence.max(axis=2), axis=1, kind="stable")[:, :count]
        return np.stack([best, np.take_along_axis(evidence.argmax(axis=2), best, axis=1)], axis=-1)

    def log_evidence(self, bins: Array, among: np.ndarray) -> Array:
        """For each row of bins without its plane, each of these priors, and each amplitude that the data allow."""
        energy = np.vecdot(bins, bins)[:, None]
        count = np.searchsorted(AMPLITUDES, _HEADROOM * (1 + energy.max()))
        chi_squared = np.empty((len(bins), len(among), count))
        for place, number in enumerate(among):
            variances, vectors, gains, _ = self._spectra[number]
            rank = np.count_nonzero(variances * AMPLITUDES[count - 1] > NEGLIGIBLE)
            chi_squared[:, place] = energy - (bins @ vectors[:, :rank]) ** 2 @ gains[:rank, :count]
        log_determinants = np.array([self._spectra[number].log_determinants[:count] for number in among])
        return -(deviance(chi_squared, bins.shape[1]) + log_determinants) / 2

    def _likeliest(self, bins: Array, among: np.ndarray) -> np.ndarray:
        choices = np.empty((len(bins), 2), int)
        chunks = -(-len(bins) // _CHUNK)
        for first in range(chunks):
            evidence = self.log_evidence(bins[first::chunks], among)
            best = _most_probable(evidence.reshape(len(evidence), -1))
            places, choices[first::chunks, 1] = np.unravel_index(best, evidence.shape[1:])
            choices[first::chunks, 0] = among[places]
        return choices

    def _misfits(self, bins: Array, choices: np.ndarray) -> np.ndarray:
        """Which rows have a χ² too large for the prior that they chose."""
        chi_squared = np.einsum("ij,ij->i", bins, bins)
        for number in np.unique(choices[:, 0]):
            rows = choices[:, 0] == number
            spectrum = self._spectra[number]
            chi_squared[rows] -= np.vecdot((bins[rows] @ spectrum.vectors) ** 2, spectrum.gains.T[choices[rows, 1]])
        return chi_squared > bins.shape[1] + _MISFIT * np.sqrt(2 * bins.shape[1])


def deviance(chi_squared: Array, count: float) -> Array:
    """The lesser of χ² and its like for the likeliest stronger noise, n + n log(χ²/n) + penalty, for n values."""
    return np.minimum(chi_squared, count * np.log(np.maximum(chi_squared / count, 1)) + (count + _LOUDER))


def loudness(chi_squared: Array, count: float) -> Array:
    """The variance of the noise that `deviance` settles on."""
    return np.where(deviance(chi_squared, count) < chi_squared, chi_squared / count, 1.0)


@lru_cache(maxsize=4)
def catalogue(cells: tuple[int, ...]) -> Catalogue:
    """The catalogue for bins of this shape, made once."""
    return Catalogue(cells)


def _popular(evidence: Array) -> np.ndarray:
    """Few priors, among which each patch finds one that is nearly its best: a greedy set cover."""
    suits = evidence > evidence.max(axis=1, keepdims=True) - _CLOSE
    chosen = []
    while len(suits):
        chosen.append(suits.sum(axis=0).argmax())
        suits = suits[~suits[:, chosen[-1]]]
    return np.array(chosen)


def _most_probable(evidence: Array) -> np.ndarray:
    """The best column of each row, when the columns' prior probabilities are estimated from all the rows."""
    patches, choices = evidence.shape
    likelihoods = np.exp(np.maximum(evidence - evidence.max(axis=1, keepdims=True), -40).astype(np.float32))
    counts = np.ones(choices, np.float32)
    for _ in range(_EM_STEPS):
        counts = counts * ((1 / (likelihoods @ counts)) @ likelihoods) + np.float32(_UNSEEN * patches**0.5 / choices)
    return (likelihoods * counts).argmax(axis=1)
