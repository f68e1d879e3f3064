"""The likeliest prior and amplitude for each patch, judged on its values in equal bins.

Bins make every patch alike, so one eigendecomposition of each prior serves them all. With eigenvalues μ_i, and the
bins' components z_i in units of the noise, the amplitude A has

    2 log evidence = Σ_i z_i² A μ_i / (1 + A μ_i) − Σ_i log(1 + A μ_i) + constant.

The patches of one size share what they learn: the frequency of each choice is its prior probability, found by EM.
"""

from functools import cache
from math import prod
from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import Array

from .priors import expansion, priors
from .series import TERMS, cell_means, contract, plane_terms

AMPLITUDES = np.exp(np.arange(0.0, 31.6, 1.5))  # the variance of a prior's first term, over that of its estimate
NEGLIGIBLE = 0.01  # a term's variance over the noise's, below which it is left out

_HEADROOM = 1e3  # how far an amplitude may exceed the energy of the data
_EM_STEPS = 8
_UNSEEN = 2.0  # times √patches: the count that is spread evenly over all choices, so that none is ruled out
_SURVEYED = 64  # patches that try every prior, where there are many more
_CLOSE = 3.0  # in log evidence: a prior this near the best for a surveyed patch is tried on the others
_MISFIT = 3.0  # standard deviations of χ², beyond which a patch tries every prior after all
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
        plane = np.eye(terms**dimensions, order="F")[:, plane_terms(dimensions)]
        self._plane = np.linalg.qr(self._binned(plane).T).Q
        self._spectra = [self._spectrum(expansion(prior)[1]) for prior in priors(dimensions)]
        of_plane = self._slopes(self._plane).sum(axis=0)
        self.slope_variances = np.array([own.gains.T @ self._slopes(own.vectors) + of_plane for own in self._spectra])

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
        if len(bins) <= 2 * _SURVEYED:
            return self._likeliest(bins, everything)
        survey = self.log_evidence(bins[np.linspace(0, len(bins) - 1, _SURVEYED).astype(int)], everything)
        popular = _popular(survey.max(axis=2))
        choices = self._likeliest(bins, popular)
        if (misfits := self._misfits(bins, choices)).any():
            choices[misfits] = self._likeliest(bins[misfits], everything)
        return choices

    def shortlist(self, bins: Array, count: int) -> np.ndarray:
        """For each row of bins, so many choices with different priors, the likeliest first."""
        evidence = self.log_evidence(self._without_plane(bins), np.arange(len(self._spectra)))
        best = np.argsort(-evidence.max(axis=2), axis=1, kind="stable")[:, :count]
        return np.stack([best, np.take_along_axis(evidence.argmax(axis=2), best, axis=1)], axis=-1)

    def log_evidence(self, bins: Array, among: np.ndarray) -> Array:
        """For each row of bins without its plane, each of these priors, and each amplitude that the data allow."""
        energy = np.einsum("ij,ij->i", bins, bins).max()
        count = np.searchsorted(AMPLITUDES, _HEADROOM * (1 + energy))
        evidence = np.empty((len(bins), len(among), count))
        for place, number in enumerate(among):
            variances, vectors, gains, log_determinants = self._spectra[number]
            rank = np.count_nonzero(variances * AMPLITUDES[count - 1] > NEGLIGIBLE)
            evidence[:, place] = (bins @ vectors[:, :rank]) ** 2 @ gains[:rank, :count] - log_determinants[:count]
        return evidence / 2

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


@cache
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
