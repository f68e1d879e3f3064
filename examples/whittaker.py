# examples/whittaker.py
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

import ndsbench as nds


def smooth(t: np.ndarray, y: np.ndarray, order: int, weight: float = 1000.0) -> np.ndarray:
    """Whittaker's smoother, which penalises third differences, and then np.gradient."""
    if not nds.toolkit.is_even(t):
        raise nds.Declined("this method needs even samples")
    third = sparse.diags([-1.0, 3.0, -3.0, 1.0], [0, 1, 2, 3], (t.size - 3, t.size))
    y = spsolve((sparse.identity(t.size) + weight * third.T @ third).tocsc(), y)
    for _ in range(order):
        y = np.gradient(y, t, edge_order=2)
    return y
