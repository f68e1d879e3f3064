"""`FieldMethod`: the interface for functions of several variables, and a plain function as one."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, final

import numpy as np

from ..common.errors import Declined
from ..common.types import Array
from ..data.checks import one_of
from ..data.field import Field
from ..data.field_approximation import FieldApproximation
from ..data.field_fit import FieldFit, Order, PlainFit
from .base import BaseMethod, is_free


@dataclass(frozen=True, kw_only=True)
class FieldMethod(BaseMethod):
    """A way to recover the partial derivatives of a noisy field.

    A subclass is a frozen dataclass whose fields are its parameters, and it implements `fit`. If it names a
    regularisation parameter in `parameter`, it lists values for an oracle in `candidates`, and picks one from the data
    in `choose`.

    Parameters
    ----------
    rule : {"own"}, optional
        What chooses the regularisation parameter when that is None: the method's own `choose`.

    Attributes
    ----------
    parameter : str or None
        The name of the field that regularises. Its value may be a tuple, with an entry for each axis.
    linear : bool
        A claim that `fit` is linear in the values.

    Examples
    --------
    >>> import ndsbench as nds
    >>> @dataclass(frozen=True, kw_only=True)
    ... class Differences(nds.FieldMethod):
    ...     def fit(self, field):
    ...         def partial(order):
    ...             values = field.values
    ...             for axis in np.repeat(range(field.dimensions), order):
    ...                 values = np.gradient(values, field.axes[axis], axis=axis)
    ...             return values
    ...         return partial
    >>> Differences().recover(nds.Field([[0, 0], [0, 3]], 1.0)).partial((1, 1))[0]
    array([3., 3.])
    """

    def fit(self, field: Field) -> FieldFit | Callable[[Order], Array]:
        """Fit the field, with every parameter set. Raise `Declined` for one that the method cannot take.

        Parameters
        ----------
        field : Field
            A grid or scattered points. NaN is masked.

        Returns
        -------
        FieldFit or callable
            A callable takes an order, such as (1, 0), and returns that derivative in the shape of ``field.values``.
        """
        raise NotImplementedError(f"{type(self).__name__} must implement fit(field)")

    def choose(self, field: Field, order: Order | None) -> Any:
        """The value of the regularisation parameter that the data suggest.

        Parameters
        ----------
        field : Field
            The data.
        order : tuple of int or None
            The derivative that is wanted, if that is known.

        Returns
        -------
        object
            A value for `at`.
        """
        raise Declined(f"{type(self).__name__} has no rule to choose {self._parameter_label()}; give it a value")

    def recover(self, field: Field, order: Order | None = None) -> FieldApproximation:
        """Choose the parameter if it is free, and fit.

        Parameters
        ----------
        field : Field
            The data.
        order : tuple of int, optional
            The derivative to choose the parameter for. The result gives the others too.

        Returns
        -------
        FieldApproximation
        """
        if not isinstance(field, Field):
            raise TypeError("recover takes the data as one object: recover(ndsbench.Field(values, axes))")
        tuned = self._tuned(field, order)
        fit = tuned.fit(field)
        if not isinstance(fit, FieldFit):
            if not callable(fit):
                raise TypeError(f"fit must return a FieldFit, or a function of the order; got {type(fit).__name__}")
            fit = PlainFit(fit)
        return FieldApproximation(field, fit, tuned)

    def _tuned(self, field: Field, order: Order | None) -> Self:
        return self.at(self.choose(field, order)) if is_free(self) else self

    def _check_rule_name(self) -> None:
        one_of("rule", self.rule, ["own"])


@dataclass(frozen=True, kw_only=True)
class FieldFunction(FieldMethod):
    """A plain function ``f(axes, values, order)``, which returns that partial derivative on the grid."""

    function: Callable[..., Any]
    keywords: dict[str, Any] = dataclasses.field(default_factory=dict)

    def fit(self, field: Field) -> Callable[[Order], Array]:
        if field.points is not None:
            raise Declined("a plain function takes a grid, and not scattered points")
        return partial(self._call, field)

    def _call(self, field: Field, order: Order) -> Array:
        axes = tuple(axis.copy() for axis in field.axes)
        try:
            return np.asarray(self.function(axes, field.values.copy(), order, **self._all_keywords()))
        except (TypeError, ValueError) as error:
            error.add_note("It was called as f(axes, values, order). If it takes other arguments, wrap it.")
            raise

    def _all_keywords(self) -> dict[str, Any]:
        return dict(self.keywords)


@final
@dataclass(frozen=True, kw_only=True)
class TunedFieldFunction(FieldFunction):
    """A plain function whose `keyword` takes the `value` that an oracle picks among its `choices`."""

    parameter = "value"

    keyword: str
    choices: tuple[Any, ...]
    value: Any = None

    def candidates(self, data: Field, order: Order) -> Sequence[Any]:
        return self.choices

    def _all_keywords(self) -> dict[str, Any]:
        return self.keywords | {self.keyword: self.value}

    def _parameter_label(self) -> str:
        return self.keyword
