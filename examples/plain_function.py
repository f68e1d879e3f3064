"""A method as a plain function. Try: ndsbench compare --methods chebyshev,examples/plain_function.py:blurred"""

import numpy as np
from scipy.ndimage import gaussian_filter1d


def blurred(t: np.ndarray, y: np.ndarray, order: int, width: float = 2.0) -> np.ndarray:
    """Blur with a Gaussian that is `width` samples wide, then take differences."""
    values = gaussian_filter1d(y, width, mode="nearest")
    for _ in range(order):
        values = np.gradient(values, t)
    return values
