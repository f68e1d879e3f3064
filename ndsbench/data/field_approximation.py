"""What a field method gives the user: every partial derivative of one fit, labelled like the data."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, final

import numpy as np

from ..common.errors import Declined
from ..common.types import Array
from .approximation import _probability
from .checks import one_of
from .draws import pointwise_factor
from .field import Field
from .field_axes import orders_of
from .field_fit import FieldFit, Order
from .field_places import Places, interpolated, places_of


@final
class FieldApproximation:
    """A recovered field, with its partial derivatives. `differentiate_field` and `FieldMethod.recover` make one.

    Parameters
    ----------
    field : Field
        The data. It stays as the attribute `field`.
    fit : ndsbench.toolkit.FieldFit
        What the method's `fit` returned.
    method : FieldMethod
        The method as tuned. It stays as the attribute `method`.

    Attributes
    ----------
    params : dict
        The method's parameters, and what its fit found out.

    Examples
    --------
    >>> import ndsbench as nds
    >>> x = np.linspace(0, 1, 11)
    >>> result = nds.differentiate_field(np.outer(x**2, x), (x, x))
    >>> float(result.partial((1, 1), at=(0.25, 0.5)).round(4))
    0.5
    """

    def __init__(self, field: Field, fit: FieldFit, method: Any) -> None:
        self.field = field
        self.method = method
        self.params = {**method.params, **fit.params}
        self._fit = fit

    def partial(self, order: Any, *, at: Any = None) -> Any:
        """A partial derivative, per unit of each axis.

        Parameters
        ----------
        order : tuple of int, or dict
            How often to differentiate along each axis: (1, 0) is ∂/∂x, and (1, 1) is ∂²/∂x∂y. Or by name: {"x": 2}.
        at : array_like or tuple of array_like, optional
            Other points than the data's: an array with a point in each row, or a tuple with an array for each
            variable. These are broadcast, so ``numpy.ix_(x, y)`` gives a grid.

        Returns
        -------
        ndarray or xarray.DataArray
            Shaped and labelled like the data, or else shaped like `at`. NaN where the data are masked, or end.

        Examples
        --------
        >>> import ndsbench as nds
        >>> x = np.arange(8.0)
        >>> nds.differentiate_field(np.outer(x, x), 1.0).partial({"x": 1}, at=[[1, 2], [3, 4.5]]).round(4)
        array([2. , 4.5])
        """
        places = self._places(at)
        return self._shown(self._sum([orders_of(order, self.field.names)], places), places)

    def gradient(self, *, at: Any = None) -> tuple[Any, ...]:
        """The first partial derivative along each axis.

        Parameters
        ----------
        at : array_like or tuple of array_like, optional
            As for `partial`.

        Returns
        -------
        tuple
            An array for each axis, as from `numpy.gradient`.

        Examples
        --------
        >>> import ndsbench as nds
        >>> x = np.arange(8.0)
        >>> np.round(nds.differentiate_field(np.outer(x, x), 1.0).gradient(at=(2, 5)), 4)
        array([5., 2.])
        """
        places = self._places(at)
        return tuple(self._shown(self._sum([order], places), places) for order in self._along_each_axis(1))

    def laplacian(self, *, at: Any = None) -> Any:
        """The sum of the second derivatives along all the axes, which should share a unit.

        Parameters
        ----------
        at : array_like or tuple of array_like, optional
            As for `partial`.

        Returns
        -------
        ndarray or xarray.DataArray

        Examples
        --------
        >>> import ndsbench as nds
        >>> x = np.arange(8.0)
        >>> float(nds.differentiate_field(np.add.outer(x**2, x**2), 1.0).laplacian(at=(2, 5)).round(2))
        4.0
        """
        places = self._places(at)
        return self._shown(self._sum(self._along_each_axis(2), places), places)

    @cached_property
    def smoothed(self) -> Any:
        """The field itself without its noise, shaped and labelled like the data."""
        return self.partial((0,) * self.field.dimensions)

    def band(self, order: Any, level: float = 0.95, *, at: Any = None) -> tuple[Any, Any]:
        """A confidence band: the estimate, plus and minus a multiple of its standard error.

        Parameters
        ----------
        order : tuple of int, dict, "gradient" or "laplacian"
            The partial derivative, as for `partial`, or the operator.
        level : float
            The share of the points at which the band should hold the truth.
        at : array_like or tuple of array_like, optional
            As for `partial`.

        Returns
        -------
        lower, upper
            Each like the estimate.

        Raises
        ------
        Declined
            If the method has no model of its error.

        Examples
        --------
        >>> import ndsbench as nds
        >>> x = np.linspace(0, 1, 30)
        >>> noisy = np.add.outer(2 * x, x) + np.random.default_rng(0).normal(0, 0.01, (30, 30))
        >>> lower, upper = nds.differentiate_field(noisy, (x, x)).band((1, 0), at=(0.5, 0.5))
        >>> bool(1.9 < lower < 2 < upper < 2.1)
        True
        """
        factor = pointwise_factor(_probability(level))
        places = self._places(at)
        bands = [self._band(orders, factor, places) for orders in self._sums(order)]
        if len(bands) == 1:
            return bands[0]
        lower, upper = zip(*bands, strict=True)
        return lower, upper

    def plot(self, order: Any = "gradient", path: Any = None) -> Any:
        """Draw the data and the residuals; and a derivative, with the half-width of its 95% band.

        A grid in three variables is shown by its middle slice along the last.

        Parameters
        ----------
        order : tuple of int, dict, "gradient" or "laplacian"
            What to draw, as for `band`.
        path : str or Path, optional
            A PNG, SVG or PDF file to save it in. Without one, the figure goes to pyplot.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from .field_picture import picture  # Matplotlib is slow to import

        derivatives = {}
        for orders in self._sums(order):
            try:
                half_width = pointwise_factor(0.95) * self._fit.deviation(orders)
            except Declined:
                half_width = None
            derivatives[orders] = self._sum(orders, None), half_width
        return picture(self.field, self._sum([(0,) * self.field.dimensions], None), derivatives, path)

    def _band(self, orders: Sequence[Order], factor: float, places: Places | None) -> tuple[Any, Any]:
        centre = self._sum(orders, places)
        half_width = factor * self._fit.deviation(orders, None if places is None else places.points)
        return self._shown(centre - half_width, places), self._shown(centre + half_width, places)

    def _sums(self, order: Any) -> list[tuple[Order, ...]]:
        """Each component of a partial derivative or an operator, as the orders of the partial derivatives it sums."""
        if not isinstance(order, str):
            return [(orders_of(order, self.field.names),)]
        if one_of("operator", order, ("gradient", "laplacian")) == "gradient":
            return [(own,) for own in self._along_each_axis(1)]
        return [tuple(self._along_each_axis(2))]

    def _along_each_axis(self, order: int) -> list[Order]:
        return [tuple(row) for row in (order * np.eye(self.field.dimensions, dtype=int)).tolist()]

    def _places(self, at: Any) -> Places | None:
        return None if at is None else places_of(at, self.field)

    def _sum(self, orders: Sequence[Order], places: Places | None) -> Array:
        if places is None:
            first, *others = (self._at_own_points(order) for order in orders)
        else:
            first, *others = (self._at_other_points(order, places.points) for order in orders)
        return sum(others, first)

    def _at_own_points(self, order: Order) -> Array:
        values = np.asarray(self._fit.partial(order))
        if values.shape != self.field.values.shape or values.dtype.kind not in "fiu":
            raise ValueError(
                f"a field method must return real numbers in the shape of the values, {self.field.values.shape}; "
                f"got {values.dtype} in shape {values.shape}"
            )
        return values

    def _at_other_points(self, order: Order, points: Array) -> Array:
        try:
            return self._fit.partial_at(order, points)
        except NotImplementedError:
            if self.field.points is not None:
                raise Declined("this method gives derivatives only at the scattered points; leave out at") from None
        return interpolated(self.field, self._at_own_points(order), points)

    def _shown(self, values: Array, places: Places | None) -> Any:
        return self.field._like_input(values) if places is None else places.arranged(values)

    def __repr__(self) -> str:
        return f"FieldApproximation({self.field!r}, method={type(self.method).__name__})"
