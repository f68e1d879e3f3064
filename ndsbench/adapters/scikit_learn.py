"""A transformer for scikit-learn."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import validate_data

from ..common.types import Array
from ..data.checks import positive_number, real_array, whole_number
from ..plugins.registry import get_series_method
from .fitting import fitted


class DerivativeTransformer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Replace each row, such as a spectrum, by its derivative along the row.

    Each row is fitted on its own, so nothing is learnt in `fit`, and nothing leaks from test rows to training rows.
    A missing value between two others is filled in, and those at a row's ends stay NaN.

    Parameters
    ----------
    step : float or array_like
        The spacing of the columns, which is negative if they descend; or the point of each, such as its wavelength.
    order : int
        The order of the derivative; 0 smooths.
    method : str, Method or callable
        Anything that `ndsbench.get_method` takes. To set its parameters, pass what `get_method` returns.

    Examples
    --------
    >>> DerivativeTransformer(step=0.5).fit_transform([[1, 4, 9, 16, 25], [9, 8, 7, 6, 5]]).round(6)
    array([[ 4.,  8., 12., 16., 20.],
           [-2., -2., -2., -2., -2.]])
    """

    def __init__(self, step: Any = 1.0, *, order: int = 1, method: Any = "auto") -> None:
        self.step = step
        self.order = order
        self.method = method

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters, and note the number and the names of the columns. `y` is not used."""
        self._points(self._checked(X, reset=True).shape[1])
        get_series_method(self.method)
        return self

    def transform(self, X: Any) -> Array:
        """The derivative of each row of `X`, which has a curve in each row, at the same columns."""
        rows = self._checked(X, reset=False)
        return fitted(self.method, rows, self._points(rows.shape[1]), self.order, axis=1).values

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.input_tags.allow_nan = True
        return tags

    def _checked(self, X: Any, *, reset: bool) -> Array:
        fewest = max(whole_number("order", self.order) + 1, 2) if reset else 1
        return validate_data(
            self, X, reset=reset, dtype=np.float64, ensure_all_finite="allow-nan", ensure_min_features=fewest
        )

    def _points(self, columns: int) -> Array:
        step = real_array("step", self.step)
        if not step.ndim:
            positive_number("the size of step", abs(float(step)))
            return step * np.arange(columns)
        if step.shape != (columns,):
            raise ValueError(f"step must be a number, or a point for each of the {columns} columns; got {step.shape}")
        return step
