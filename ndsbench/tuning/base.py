"""What methods of every kind share: named parameters, of which one regularises and may be left for a rule to choose.

Nothing here knows what the data are. `Method` adds series in one variable, and another kind of method is its sibling.
"""

import copy
import inspect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Self

from ..common.errors import Declined
from ..data.checks import whole_number

DATACLASS_HINT = "Decorate the class with @dataclass(frozen=True, kw_only=True), and annotate its parameters"


@dataclass(frozen=True, kw_only=True)
class BaseMethod:
    """A frozen dataclass whose fields are a method's parameters. `parameter` names the one that regularises."""

    parameter: ClassVar[str | None] = None
    linear: ClassVar[bool] = False

    rule: str | None = None

    def __post_init__(self) -> None:
        if self.parameter is not None and not hasattr(self, self.parameter):
            raise TypeError(f"{type(self).__name__} names the parameter {self.parameter!r}, but has no such field")
        if self.rule is not None:
            self._check_rule_name()
            if self.parameter is None:
                raise Declined(f"{type(self).__name__} has no parameter for a rule to choose; leave out rule")
            if not is_free(self):
                raise ValueError(f"give {self.parameter} or a rule to choose it, not both")

    def candidates(self, data: Any, order: Any) -> Sequence[Any]:
        """The values of the parameter that rules and the oracle choose among.

        Parameters
        ----------
        data, order
            As for `fit`, with one series.

        Returns
        -------
        sequence
            From the most regularising value to the least.
        """
        raise Declined(f"{type(self).__name__} lists no candidates for a parameter, so it cannot be tuned")

    def tuning_variants(self, data: Any, order: Any) -> Sequence[Self]:
        """The settings of the other main parameters that an oracle, or a search for the least worst case, tries.

        Parameters
        ----------
        data, order
            As for `fit`, with one series.

        Returns
        -------
        sequence of Method
            Copies with the regularisation parameter still free, the usual one first. What the user set stays.
        """
        return [self]

    @property
    def params(self) -> dict[str, Any]:
        """The method's parameters, without those that are None."""
        kind: Any = type(self)
        values = {name: getattr(self, name, None) for name in parameter_names(kind)}
        return {name: value for name, value in values.items() if value is not None}

    def replace(self, **params: Any) -> Self:
        """A copy with some parameters changed.

        Parameters
        ----------
        **params
            Their new values.

        Returns
        -------
        Method

        Examples
        --------
        >>> import ndsbench as nds
        >>> nds.get_method("spline", penalty=3).replace(rule="gcv").params
        {'rule': 'gcv', 'penalty': 3}
        """
        kind: Any = type(self)
        names = parameter_names(kind)
        # A subclass with its own __init__ need not take the fields that it inherits; they are set afterwards.
        later = {name: params.pop(name, getattr(self, name)) for name in self._inherited if name not in names}
        if not params:
            other = copy.copy(self)
        elif lacking := [name for name in (*names, *params) if name not in names or not hasattr(self, name)]:
            raise TypeError(f"{kind.__name__} must take {lacking[0]!r} and keep it as an attribute. {DATACLASS_HINT}")
        else:
            other = kind(**{name: getattr(self, name) for name in names} | params)
        vars(other).update(later)
        return other

    def at(self, value: Any) -> Self:
        """A copy with the regularisation parameter fixed, and so with no rule.

        Parameters
        ----------
        value
            The parameter's value.

        Returns
        -------
        Method

        Examples
        --------
        >>> import ndsbench as nds
        >>> nds.get_method("chebyshev", rule="gcv").at(12).params
        {'degree': 12}
        """
        return self.replace(**{str(self.parameter): value}, **dict.fromkeys(self._choosing_fields()))

    # For each kind of method to extend.

    _inherited: ClassVar[tuple[str, ...]] = ("rule",)  # the fields that every method of the kind has

    def _parameter_label(self) -> str:
        """What results call the regularisation parameter; empty if there is none."""
        return self.parameter or ""

    def _check_rule_name(self) -> None:
        """Refuse a rule that this kind of method lacks."""

    def _choosing_fields(self) -> list[str]:
        """The fields that are set only to choose the parameter, and that `at` therefore clears."""
        return ["rule"] if self.rule else []

    def _with_defaults(self, data: Any, order: Any) -> BaseMethod:
        """The method with those defaults filled in that depend on the data or the order."""
        return self


def is_free(method: BaseMethod) -> bool:
    """Whether the method has a regularisation parameter that is still to be chosen."""
    return method.parameter is not None and getattr(method, method.parameter) is None


@cache
def parameter_names(kind: Any) -> tuple[str, ...]:
    """The keywords that a method's constructor takes."""
    named = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    return tuple(name for name, item in inspect.signature(kind).parameters.items() if item.kind in named)


def check_whole_numbers(method: BaseMethod, **least: int) -> None:
    """In `__post_init__`: turn fields into ints, or refuse them. A field that is None is left so.

    Parameters
    ----------
    method : Method
        The method being built.
    **least : int
        The least value of each field.

    Examples
    --------
    >>> import ndsbench as nds
    >>> check_whole_numbers(nds.get_method("chebyshev", degree=2), degree=3)
    Traceback (most recent call last):
    ValueError: degree must be a whole number, 3 or more; got 2
    """
    for name, lowest in least.items():
        if (value := getattr(method, name)) is not None:
            object.__setattr__(method, name, whole_number(name, value, lowest))
