"""A library with one function."""

import numpy as np


def gradient(t: np.ndarray, y: np.ndarray, order: int) -> np.ndarray:
    """Second-order differences, repeated."""
    for _ in range(order):
        y = np.gradient(y, t, edge_order=2)
    return y
