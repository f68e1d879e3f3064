"""Least-squares polynomials in sliding windows of any grid: by moments or by QR, whichever the points allow."""

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebvander

from ndsbench import Samples
from ndsbench.toolkit import Array

TIE_BREAK = 0.001  # of a step: a point midway between two windows takes the later, however it was rounded
BLOCK_ENTRIES = 1 << 21
_MOST_FOR_MOMENTS = 100  # normal equations square the condition number, so this keeps twelve digits

# All empirical, and for speed alone.
_CACHED_ENTRIES = 1 << 19
_LARGEST_BLOCK = 64  # windows


class LocalFits:
    """The derivative of each point's own polynomial. `condition` is the largest condition number met so far."""

    def __init__(self, samples: Samples, window: int, degree: int, order: int) -> None:
        self.t, y, self.counts = samples.merged
        self.level = y[len(y) // 2]  # differences from it make a constant's derivative exactly zero
        self.y = (y - self.level).reshape(len(y), -1)
        self.window = window
        self.degree = degree
        self.order = order
        self.condition = 0.0

    def __call__(self, points: Array) -> Array:
        rows = np.searchsorted(self.t[:-1], points)
        if 2 * points.size >= self.t.size and np.array_equal(self.t[rows], points):
            return self.at_samples()[rows]
        return self._levelled(self._anywhere(points))

    def _levelled(self, values: Array) -> Array:
        values = values.reshape(len(values), *np.shape(self.level))
        if self.order == 0:
            values += self.level
        return values

    def _anywhere(self, points: Array) -> Array:
        """The derivative at any points, by one QR factorisation for each distinct window."""
        position = np.interp(points, self.t, np.arange(self.t.size))
        first = first_rows(position, self.window, self.t.size)
        values = np.empty((points.size, self.y.shape[1]))
        step = max(BLOCK_ENTRIES // (self.window * (self.degree + 1 + self.y.shape[1])), 1)
        for start in range(0, points.size, step):
            part = slice(start, start + step)
            distinct, own = np.unique(first[part], return_inverse=True)
            inverses = self._pseudoinverses(distinct)
            coefficients = inverses @ self.y[distinct[:, None] + np.arange(self.window)]
            basis = self._basis(points[part], self.t[first[part]], self.t[first[part] + self.window - 1])
            values[part] = (basis[:, None] @ coefficients[own])[:, 0]
        return values

    def at_samples(self) -> Array:
        """The derivative at the samples. Those in the outer half of the first or last window share its polynomial."""
        t = self.t
        centre = (self.window - 1) // 2
        windows = t.size - self.window + 1
        head, tail = self._pseudoinverses(np.array([0, windows - 1]))
        before = self._basis(t[:centre], t[0], t[self.window - 1])
        after = self._basis(t[centre + windows :], t[-self.window], t[-1])
        inside = self._by_moments(t[centre : centre + windows])
        start = before @ (head @ self.y[: self.window])
        end = after @ (tail @ self.y[-self.window :])
        return self._levelled(np.concatenate([start, inside, end]))

    def _by_moments(self, centres: Array) -> Array:
        """Each window's fit at its centre. With basis V and counts C, its weights are bᵀ (VᵀCV)⁻¹ VᵀC.

        Neighbouring windows form a block that shares V, and T_i T_j = (T_{i+j} + T_{|i-j|}) / 2 gives VᵀCV from
        moments. A block is barely longer than a window, so V stays well conditioned; where it does not, QR takes over.
        """
        size = min(self.window // (2 * self.degree + 1) + 1, centres.size, _LARGEST_BLOCK)
        length = size + self.window - 1
        lags = np.arange(length) - np.arange(size)[:, None]
        band = ((lags >= 0) & (lags < self.window)).astype(float)
        starts = np.minimum(np.arange(0, centres.size, size), centres.size - size)
        i, j = np.indices((self.degree + 1, self.degree + 1))
        values = np.empty((centres.size, self.y.shape[1]))
        conditions = np.empty(centres.size)
        entries = starts.size * length * (size + 2 * self.degree + self.y.shape[1])
        for batch in np.array_split(starts, min(entries // _CACHED_ENTRIES + 1, starts.size)):
            rows = batch[:, None] + np.arange(length)
            own = rows[:, :size]
            low = self.t[rows[:, :1]]
            high = self.t[rows[:, -1:]]
            terms = chebvander(_unit(self.t[rows], low, high), 2 * self.degree) * self.counts[rows][..., None]
            moments = np.moveaxis(band @ terms, -1, 0)
            with np.errstate(all="ignore"):  # a singular window shows in its condition number
                inverse = _inverted((moments[i + j] + moments[abs(i - j)]) / 2)
                conditions[own] = np.sqrt(moments[0] * np.abs(inverse.diagonal()).sum(axis=-1))
                solved = np.einsum("ijbw,bwj->bwi", inverse, self._basis(centres[own], low, high))
                weights = solved @ terms[..., : self.degree + 1].mT
                weights *= band
                level = self.y[rows[:, length // 2, None]]  # so that the weights' round-off meets small numbers
                values[own] = weights @ (self.y[rows] - level) + (self.order == 0) * level
        doubtful = ~(conditions <= _MOST_FOR_MOMENTS)
        values[doubtful] = self._anywhere(centres[doubtful])
        return values

    def _pseudoinverses(self, first: Array) -> Array:
        """The maps from samples to coefficients, for the windows that start at `first`."""
        rows = first[:, None] + np.arange(self.window)
        nodes = self.t[rows]
        maps, condition = pseudoinverses(_unit(nodes, nodes[:, :1], nodes[:, -1:]), self.counts[rows], self.degree)
        self.condition = float(np.maximum(self.condition, condition))
        return maps

    def _basis(self, points: Array, low: Array, high: Array) -> Array:
        """The derivatives at `points` of the Chebyshev polynomials of [low, high]."""
        derivatives = chebder(np.eye(self.degree + 1), self.order)
        half = (high - low) / 2
        return (
            chebvander(_unit(points, low, high), self.degree - self.order) @ derivatives / half[..., None] ** self.order
        )


def first_rows(position: Array, window: int, points: int) -> Array:
    """Where the window starts for each position, counted in samples."""
    return np.floor(position - window / 2 + 1 + TIE_BREAK).astype(int).clip(0, points - window)


def pseudoinverses(x: Array, counts: Array, degree: int) -> tuple[Array, float]:
    """For each row of nodes, the map from samples to coefficients, R⁻¹Qᵀ√C where √C V = QR; and the worst condition."""
    roots = np.sqrt(counts)
    q, r = np.linalg.qr(chebvander(x, degree) * roots[..., None])
    if not np.diagonal(r, axis1=1, axis2=2).all():
        return np.zeros_like(q.mT), np.inf
    inverse = np.linalg.inv(r)
    conditions = np.abs(r[:, 0, 0]) * np.linalg.norm(inverse, axis=(1, 2))
    return inverse @ (q.mT * roots[:, None]), float(conditions.max(initial=0))


def _unit(points: Array, low: Array, high: Array) -> Array:
    return (points - low) / ((high - low) / 2) - 1


def _inverted(gram: Array) -> Array:
    """Gauss–Jordan inverses of positive definite matrices on the first two axes; LAPACK, one at a time, is slower."""
    for k in range(len(gram)):
        pivot = gram[k, k].copy()
        column = gram[:, k].copy()
        column[k] = 0
        gram[:, k] = 0
        gram[k, k] = 1
        gram[k] /= pivot
        gram -= column[:, None] * gram[k]
    return gram
