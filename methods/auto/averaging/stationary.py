"""A stationary signal of limited bandwidth. It knows more of the derivative near the ends than a spline can.

The prior is the Gaussian process with a squared-exponential kernel, as a sine series on a wider interval (Solin and
Särkkä 2020), plus a free line. The term of frequency ω has the prior variance a exp(-ω²ℓ²/2). Each term is
interpolated by a spline, so that the samples are needed only as that spline's reduced equations.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ndsbench.toolkit import ROUND_OFF, Array

from ...psplines import bspline
from ...psplines.smoother import Octave
from ..smoother import ModelSmoother

_LINE = 2  # terms

# The sine series, and the grids on which ℓ and a are searched.
_MARGIN = 0.3  # of the domain, on each side
_CUT_OFFS = np.geomspace(0.4, 0.95, 7)  # of a spline's, for the frequency at which the prior meets the noise
_CUT_OFF_DECAY = 3.5  # ωℓ there
_REACH = 1.15  # of the spline's cut-off, for the last term
_SPARE_TERMS = 4
_SIGNAL_TO_NOISE = np.geomspace(1e-1, 1e13, 36)  # a / σ², times the precision of all samples


class Stationary(NamedTuple):
    """Spline coefficients of the posterior mean, and of independent modes of its error."""

    knots: Array
    c: Array
    modes: Array
    length_scale: float
    residual: float
    freedom: float


def stationary(smoother: ModelSmoother, index: int, freedom: float) -> Stationary:
    """The fit whose ℓ and a REML chooses, near the cut-off of a spline with this `freedom` on the octave `index`."""
    octave = smoother.octave(index)
    length = 1 + 2 * _MARGIN
    frequencies = np.pi / length * np.arange(1, _REACH * freedom * length + _SPARE_TERMS)
    basis = _basis(octave, smoother.degree, frequencies)
    design = _banded_product(octave.factor, basis)
    z = octave.rotated[:, 0]

    line, triangle = np.linalg.qr(design[:, :_LINE])
    waves = design[:, _LINE:] - line @ (line.T @ design[:, _LINE:])
    rest = z - line @ (line.T @ z)
    gram, projections = waves.T @ waves, waves.T @ rest
    total = max(float(rest @ rest + octave.residual[0]), ROUND_OFF**2)
    lengths = _CUT_OFF_DECAY / (np.pi * freedom * _CUT_OFFS)
    priors = np.exp(-(np.outer(lengths, frequencies) ** 2) / 4)
    trials = [_likeliest(smoother, gram, projections, total, deviations) for deviations in priors]
    best = int(np.argmin([trial[0] for trial in trials]))
    _, noise_variance, ratio, directions, gains = trials[best]

    # In the eigenvectors of the prior-weighted Gram matrix, the posterior is independent.
    variances = ratio / (1 + ratio * gains)
    to_line = np.linalg.solve(triangle, line.T)
    free_basis = basis[:, :_LINE]
    wave_basis = (basis[:, _LINE:] - free_basis @ (to_line @ design[:, _LINE:])) @ directions
    amplitudes = variances * (projections @ directions)
    c = free_basis @ (to_line @ z) + wave_basis @ amplitudes
    modes = np.c_[free_basis @ np.linalg.inv(triangle), wave_basis * np.sqrt(variances)] * np.sqrt(noise_variance)
    residual = np.square(rest - waves @ (directions @ amplitudes)).sum() + octave.residual[0]
    spent = _LINE + float(variances @ gains)
    return Stationary(octave.knots, c + smoother.offset, modes, lengths[best], float(residual), spent)


def _basis(octave: Octave, degree: int, frequencies: Array) -> Array:
    """The spline coefficients of 1, u and the sines, by interpolation at Greville's points."""
    sites = sliding_window_view(octave.knots[1:-1], degree).mean(axis=1)
    values = np.c_[np.ones(sites.size), sites, np.sin(np.outer(sites + _MARGIN, frequencies))]
    return np.linalg.solve(bspline.evaluate(octave.knots, degree, np.eye(sites.size), 0, sites), values)


def _banded_product(factor: Array, columns: Array) -> Array:
    """Row j of `factor` starts on the diagonal."""
    padded = np.r_[columns, np.zeros((factor.shape[1] - 1, columns.shape[1]))]
    return np.einsum("jk,jck->jc", factor, sliding_window_view(padded, factor.shape[1], axis=0))


def _likeliest(
    smoother: ModelSmoother, gram: Array, projections: Array, total: float, deviations: Array
) -> tuple[float, float, float, Array, Array]:
    """At one ℓ: the least deviance, σ² and a / σ² there, and the eigenvectors as amplitudes, with their eigenvalues."""
    gains, vectors = np.linalg.eigh(gram * np.outer(deviations, deviations))
    gains = np.maximum(gains, 0)
    directions = deviations[:, None] * vectors
    scores = projections @ directions
    ratios = _SIGNAL_TO_NOISE / smoother.total_precision
    inflations = 1 + np.outer(ratios, gains)
    contrasts = smoother.u.size - _LINE
    mean_squares = np.maximum(total - ratios * (scores**2 / inflations).sum(axis=1), ROUND_OFF * total) / contrasts
    variances = np.maximum(mean_squares, smoother.least_noise**2)
    if smoother.noise:
        variances[:] = smoother.noise**2
    deviances = contrasts * (np.log(variances) + mean_squares / variances) + np.log(inflations).sum(axis=1)
    at = deviances.argmin()
    return deviances[at], variances[at], ratios[at], directions, gains
