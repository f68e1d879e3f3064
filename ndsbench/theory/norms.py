"""Sequence norms that neither overflow nor underflow, and the equality case of Hölder's inequality."""

import math

import numpy as np

from ..common.types import Array

TINY = 1e-300  # stands for zero in a logarithm or a divisor
LARGEST_LOG = 700  # e^700 is near the largest float


def conjugate(p: float) -> float:
    """The p′ with 1/p + 1/p′ = 1."""
    if p == 1:
        return math.inf
    if p == math.inf:
        return 1.0
    return p / (p - 1)


def norm(x: Array | list[float] | list[Array], p: float) -> Array:
    """The ℓ_p norm along the first axis. The largest entry is factored out, so that no power overflows."""
    sizes = np.abs(x)
    largest = sizes.max(axis=0, initial=0.0)
    if p == math.inf:
        return largest
    sizes /= np.where(largest > 0, largest, 1.0)
    return largest * (sizes**p).sum(axis=0) ** (1 / p)


def normalized(x: Array, p: float) -> Array:
    """x / ‖x‖_p. The zero vector stays zero."""
    return x / (norm(x, p) or 1.0)


def log_norm(logs: Array, p: float, counts: Array | float = 1.0) -> float:
    """log ‖x‖_p from log |x_k|, by log-sum-exp. Entry k stands for counts_k equal terms."""
    largest = float(logs.max(initial=-np.inf))
    if p == math.inf or largest == -math.inf:
        return largest
    return largest + math.log((counts * np.exp(p * (logs - largest))).sum()) / p


def maximizer(gains: Array, p: float) -> Array:
    """The x with ‖x‖_p = 1 for which gains · x is the largest, namely ‖gains‖_p′.

    Hölder's inequality is an equality for x_k ∝ sign(gains_k) |gains_k|^(p′ - 1). Zero gains give zero.
    """
    sizes = np.abs(gains)
    if not sizes.any():
        return sizes
    if p == 1:
        is_largest = np.arange(sizes.size) == sizes.argmax()
        return np.sign(gains) * is_largest
    return normalized(np.sign(gains) * (sizes / sizes.max()) ** (conjugate(p) - 1), p)


def class_weights(mu: float, terms: int) -> Array:
    """The weights w_k = max(1, k)^-μ that define the smoothness class, for k < terms."""
    return np.maximum(np.arange(terms, dtype=float), 1) ** -mu


def class_norm(c: Array, mu: float, s: float) -> float:
    """The class's norm ‖c_k / w_k‖_s of orthonormal coefficients, capped at e^700."""
    k = np.flatnonzero(c)
    log_ratios = np.log(np.abs(c[k])) + mu * np.log(np.maximum(k, 1))
    return math.exp(min(log_norm(log_ratios, s), LARGEST_LOG))
