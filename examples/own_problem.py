"""A problem is a function that knows its derivatives."""

import numpy as np


def decay(t: np.ndarray, order: int) -> np.ndarray:
    """e^-t cos 4t."""
    rate = -1 + 4j
    return (rate**order * np.exp(rate * t)).real
