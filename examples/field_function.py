"""A field method as a plain function. Try: ndsbench compare --suite fields --methods field_function.py:blurred"""

import numpy as np
from scipy.ndimage import gaussian_filter

import ndsbench as nds


def blurred(axes: tuple[np.ndarray, ...], values: np.ndarray, order: tuple[int, ...], width: float = 2) -> np.ndarray:
    """A Gaussian blur, `width` steps wide, and then central differences."""
    if np.isnan(values).any():
        raise nds.Declined("a blur would spread the mask")
    values = gaussian_filter(values, width, mode="nearest")
    for axis in np.repeat(range(len(axes)), order):
        values = np.gradient(values, axes[axis], axis=axis)
    return values
