import numpy as np


def parabola(t, y, order, degree=2):
    """A least-squares polynomial."""
    return np.polynomial.Polynomial.fit(t, y, degree).deriv(order)(t)
