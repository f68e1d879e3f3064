"""The interface that every method implements."""

import copy
import inspect
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Protocol, Self, final

from ..common.errors import Declined
from ..data.approximation import Approximation
from ..data.checks import one_of, positive_number, whole_number
from ..data.kinds import Data
from .discrepancy import check_delta
from .dispatch import A_PRIORI, RULES, is_free, rule_of
from .hooks import Hooks
from .recovery import recover

DATACLASS_HINT = "Decorate the class with @dataclass(frozen=True, kw_only=True), and annotate its parameters"
_SHARED = ("rule", "setting", "noise")


class Prior(Protocol):
    """What a method may know beforehand: an `ndsbench.Setting` or an `ndsbench.SampleSetting`."""

    def _tuned(self, method: "Method", data: Data, order: int) -> "Method":
        """The method with its parameter chosen from this knowledge, and not from the data's values."""


@dataclass(frozen=True, kw_only=True)
class Method(Hooks, ABC):
    """A way to recover a function or its derivative from noisy data.

    A subclass is a frozen dataclass whose fields are its parameters, and it implements `fit`. To be tuned like the
    others it also names its regularisation parameter in `parameter`, and lists values for it in `candidates`.
    Nothing else is required; docs/your-method.md has the optional hooks.

    Parameters
    ----------
    rule : str, optional
        What chooses the regularisation parameter when that is None: "a-priori", "discrepancy", "gcv", "lepskii",
        "likelihood" or "own". The default is "a-priori" if there is a setting, and else the method's usual rule.
    setting : Setting or SampleSetting, optional
        The class and the noise, for the a-priori rule. With a `SampleSetting` that rule takes the parameter whose
        worst case over the grid is least.
    noise : float, optional
        The standard deviation of one sample or orthonormal coefficient, for those who know it.

    Attributes
    ----------
    parameter : str or None
        The name of the field that regularises.
    linear : bool
        A claim that `fit` is linear in the data. `worst_case` verifies it, and is then exact.
    vectorized : bool
        Whether `fit` takes many series at once.
    default_rule : str
        The rule that chooses the parameter when the user names none.
    parameter_has_units : bool
        Whether the parameter's meaning changes with the unit of t. The conformance check allows for that.
    needs_setting : bool
        Whether the method is useless without `setting`. A study then gives it each case's own.
    takes_delta : bool
        Whether the method has the fields `delta` and `p`, None by default, for coefficients whose noise has
        ‖ξ‖_p ≤ δ. Given `delta`, the discrepancy principle chooses a degree, which `resolving` is asked about.
    most_exact_degree : int
        The highest degree that `exact_for` is asked about.

    Examples
    --------
    >>> import ndsbench as nds
    >>> from ndsbench.toolkit import from_series
    >>> @dataclass(frozen=True, kw_only=True)
    ... class Truncate(nds.Method):
    ...     terms: int = 3
    ...     def fit(self, data, order):
    ...         return from_series(data.convert("standard").values[: self.terms], order, data.domain)
    >>> float(Truncate().recover(nds.Coefficients([0, 0, 1, 9], "standard"))(0.5))
    2.0
    """

    parameter: ClassVar[str | None] = None
    linear: ClassVar[bool] = False
    vectorized: ClassVar[bool] = False

    rule: str | None = None
    setting: Prior | None = None
    noise: float | None = None

    def __post_init__(self) -> None:
        if self.parameter is not None and not hasattr(self, self.parameter):
            raise TypeError(f"{type(self).__name__} names the parameter {self.parameter!r}, but has no such field")
        if self.rule is not None:
            one_of("rule", self.rule, RULES)
            if self.parameter is None:
                raise Declined(f"{type(self).__name__} has no parameter for a rule to choose; leave out rule")
            if not is_free(self):
                raise ValueError(f"give {self.parameter} or a rule to choose it, not both")
        if self.setting is not None and not hasattr(self.setting, "_tuned"):
            raise TypeError(f"setting must be an ndsbench.Setting or an ndsbench.SampleSetting, not {self.setting!r}")
        if self.rule == A_PRIORI and self.setting is None:
            raise ValueError('the rule "a-priori" needs μ and δ; pass setting=ndsbench.Setting(...)')
        if self.noise is not None:
            positive_number("noise", self.noise, or_zero=True)
        if self.takes_delta:
            check_delta(self)

    # For the author to implement.

    @abstractmethod
    def fit(self, data: Data, order: int) -> Approximation:
        """Compute the derivative. `recover` calls this once the data is checked and the parameter is set.

        Parameters
        ----------
        data : Coefficients or Samples
            Finite, and one series unless the method is `vectorized`.
        order : int
            The order of the derivative; 0 is the function itself.

        Returns
        -------
        Approximation

        Raises
        ------
        Declined
            For a case that the method does not handle.
        """

    def candidates(self, data: Data, order: int) -> Sequence[Any]:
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

    # For the user to call.

    def recover(self, data: Data, order: int = 1) -> Approximation:
        """Choose the parameter if it is free, and compute the derivative.

        Parameters
        ----------
        data : Coefficients or Samples
            Each series is tuned on its own. Missing samples are left out, with a warning and a count in `params`.
        order : int
            The order of the derivative; 0 is the function itself.

        Returns
        -------
        Approximation

        Examples
        --------
        >>> import ndsbench as nds
        >>> nds.get_method("chebyshev", degree=2).recover(nds.Coefficients([0, 0, 1], "standard"))([0, 1])
        array([0., 4.])
        """
        if type(order) is not int or order < 0:
            if hasattr(order, "__len__") and not isinstance(data, Data):
                raise TypeError("recover takes the data as one object: recover(ndsbench.Samples(t, y), order)")
            order = whole_number("order", order)
        return recover(self, data, order)

    @property
    def params(self) -> dict[str, Any]:
        """The method's parameters, without those that are None."""
        values = {name: getattr(self, name, None) for name in parameter_names(type(self))}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def adaptive(self) -> bool:
        """Whether the parameter is chosen from the data, which makes the method non-linear."""
        return is_free(self) and rule_of(self) != A_PRIORI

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
        # A subclass with its own __init__ need not take rule, setting and noise; they are set afterwards.
        later = {name: params.pop(name, getattr(self, name)) for name in _SHARED if name not in names}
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
        changes = {str(self.parameter): value}
        if self.rule:
            changes["rule"] = None
        if self.takes_delta:
            changes |= {"delta": None, "p": None}
        return self.replace(**changes)

    def _for_series(self, count: int) -> Sequence["Method"]:
        """The method for each of this many series."""
        return [self] * count

    def _joined(self, tuned: Sequence["Method"]) -> "Method":
        """One method from its copies as tuned on each series."""
        if all(method is tuned[0] for method in tuned):
            return tuned[0]
        return PerSeries(methods=tuple(tuned))


@final
@dataclass(frozen=True, kw_only=True)
class PerSeries(Method):
    """The `method` of a result whose series were tuned apart. It takes data with as many series."""

    methods: tuple[Method, ...]

    def fit(self, data: Data, order: int) -> Approximation:
        (only,) = self._for_series(1)
        return only.recover(data, order)

    def __getitem__(self, index: int) -> Method:
        return self.methods[index]

    def __len__(self) -> int:
        return len(self.methods)

    def _for_series(self, count: int) -> Sequence[Method]:
        if count != len(self):
            raise ValueError(f"this method was tuned on {len(self)} series, and the data has {count}; take method[i]")
        return self.methods


@cache
def parameter_names(kind: Any) -> tuple[str, ...]:
    """The keywords that a method's constructor takes."""
    named = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    return tuple(name for name, item in inspect.signature(kind).parameters.items() if item.kind in named)


def check_whole_numbers(method: Method, **least: int) -> None:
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
