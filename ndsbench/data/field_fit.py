"""What a field method's `fit` returns: partial derivatives as plain arrays."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, final

from ..common.errors import Declined
from ..common.types import Array

type Order = tuple[int, ...]  # how often to differentiate along each axis


class FieldFit:
    """A fitted field. A subclass implements `partial`, and may add `partial_at` and `deviation`.

    Attributes
    ----------
    params : dict
        What the fit found out, such as the noise level.

    Examples
    --------
    >>> import numpy as np, ndsbench as nds
    >>> class Level(FieldFit):
    ...     def __init__(self, field):
    ...         self.mean = np.full(field.values.shape, np.nanmean(field.values))
    ...     def partial(self, order):
    ...         return self.mean * (sum(order) == 0)
    >>> Level(nds.Field([[1, 2], [3, 6]], 1.0)).partial((0, 0))[0]
    array([3., 3.])
    """

    params: Mapping[str, Any] = MappingProxyType({})

    def partial(self, order: Order) -> Array:
        """A partial derivative at the field's own points.

        Parameters
        ----------
        order : tuple of int
            How often to differentiate along each axis.

        Returns
        -------
        ndarray
            Shaped like the field's `values`. What it holds at masked points is ignored.
        """
        raise NotImplementedError(f"{type(self).__name__} must implement partial(order)")

    def partial_at(self, order: Order, points: Array) -> Array:
        """A partial derivative at other points. Without this, a grid's `partial` is interpolated linearly.

        Parameters
        ----------
        order : tuple of int
            How often to differentiate along each axis.
        points : ndarray, shape (M, variables)
            Within the field's extent.

        Returns
        -------
        ndarray, shape (M,)
        """
        raise NotImplementedError

    def deviation(self, orders: Sequence[Order], points: Array | None = None) -> Array:
        """The standard error of a sum of partial derivatives. With this the result has bands.

        Parameters
        ----------
        orders : sequence of tuple of int
            The terms of the sum: one for a partial derivative, and one for each axis for the Laplacian.
        points : ndarray, shape (M, variables), optional
            By default, the field's own.

        Returns
        -------
        ndarray
            Shaped like the field's `values`, or (M,).
        """
        raise Declined("this method has no model of its error, and so no band; use ndsbench.differentiate_field")


@final
class PlainFit(FieldFit):
    """A fit that is only a function from an order to the partial derivative at the field's points."""

    def __init__(self, function: Callable[[Order], Array]) -> None:
        self._function = function

    def partial(self, order: Order) -> Array:
        return self._function(order)
