"""The interface that every method implements."""

import copy
import inspect
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from .approximation import Approximation, side_by_side
from .checks import one_of, positive_number, whole_number
from .coefficients import Coefficients
from .errors import DataWarning, Declined
from .noise_level import estimate_noise
from .path import Data, Path, probed_path
from .rules import DATA_RULES, choose
from .samples import Samples
from .spectrum import clean_degree

RULES = ("a-priori", "own", *DATA_RULES)
DATACLASS_HINT = "Decorate the class with @dataclass(frozen=True, kw_only=True), and annotate its parameters"
_SHARED = ("rule", "setting", "noise")


class Prior(Protocol):
    """What a method may know beforehand. `ndsbench.Setting` provides it."""

    @property
    def mu(self) -> float: ...

    @property
    def degree(self) -> int: ...


@dataclass(frozen=True, kw_only=True)
class Method(ABC):
    """A way to recover a function or its derivative from noisy data.

    A subclass implements `fit`, and its fields are its parameters. To be tuned like the others it names its
    regularisation parameter in `parameter` and lists values for it in `candidates`. When that parameter is None,
    `rule` chooses it: from `setting` ("a-priori", the default if there is one) or from the data. `noise` is the
    standard deviation of one sample or orthonormal coefficient, for those who know it.
    """

    parameter: ClassVar[str | None] = None
    parameter_has_units: ClassVar[bool] = False  # whether its meaning changes with the unit of t
    default_rule: ClassVar[str] = "likelihood"
    linear: ClassVar[bool] = False  # a claim that `fit` is linear in the data; `worst_case` verifies it
    vectorized: ClassVar[bool] = False  # whether `fit` takes many series at once
    needs_setting: ClassVar[bool] = False  # whether it is useless without `setting`
    most_exact_degree: ClassVar[int] = 12  # the highest degree that `exact_for` is asked about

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
            if getattr(self, self.parameter) is not None:
                raise ValueError(f"give {self.parameter} or a rule to choose it, not both")
        if self.setting is not None and not hasattr(self.setting, "mu"):
            raise TypeError(f"setting must be an ndsbench.Setting, not {self.setting!r}")
        if self.rule == "a-priori" and self.setting is None:
            raise ValueError('the rule "a-priori" needs μ and δ; pass setting=ndsbench.Setting(...)')
        if self.noise is not None:
            positive_number("noise", self.noise, or_zero=True)

    def _check_whole_numbers(self, **least: int) -> None:
        """Turn each named field that is set into an int, no less than its given least value."""
        for name, lowest in least.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, whole_number(name, value, lowest))

    @abstractmethod
    def fit(self, data: Data, order: int) -> Approximation:
        """The derivative of this order, from finite data, with the parameter set. Raise `Declined` if unable."""

    def candidates(self, data: Data, order: int) -> Sequence[Any]:
        """The range of the parameter for this data, from the most regularising value to the least."""
        raise Declined(f"{type(self).__name__} lists no candidates for a parameter, so it cannot be tuned")

    def resolving(self, degree: int, data: Data, order: int) -> Any:
        """The parameter that resolves as much as a polynomial of this degree, for the a-priori rule."""
        raise Declined(f"{type(self).__name__} has no a-priori rule; choose another rule")

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        """A copy that reproduces polynomials of this degree, if there is one. Clean data is given to it."""
        return None

    def own_choice(self, data: Data, order: int) -> Self:
        """A copy tuned as the method's authors recommend, for the rule "own"."""
        raise Declined(f"{type(self).__name__} has no rule of its own; choose another rule")

    def path(self, data: Data, order: int) -> Path:
        """Residuals and degrees of freedom along the candidates. Override it where a formula beats probing."""
        values = self.candidates(data, order)
        return probed_path(values, lambda value, probed: self.at(value).recover(probed, 0), data, self.vectorized)

    @property
    def params(self) -> dict[str, Any]:
        """The method's parameters, without those that are None."""
        values = {name: getattr(self, name, None) for name in parameter_names(type(self))}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def adaptive(self) -> bool:
        """Whether the parameter is chosen from the data, which makes the method non-linear."""
        unset = self.parameter is not None and getattr(self, self.parameter) is None
        return unset and self._rule != "a-priori"

    def replace(self, **params: Any) -> Self:
        """A copy with some parameters changed."""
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
        """A copy with the regularisation parameter fixed."""
        cleared = {"rule": None} if self.rule else {}
        return self.replace(**cleared, **{str(self.parameter): value})

    def recover(self, data: Data, order: int = 1) -> Approximation:
        """The derivative of this order; order 0 is the function itself.

        Each series is tuned on its own. Missing samples are left out, with a warning and a count in `params`.
        """
        if type(order) is not int or order < 0:
            order = whole_number("order", order)
        if type(data) is Coefficients:
            return self._recover_series(data, order)
        if not isinstance(data, Samples):
            raise TypeError(f"data must be ndsbench.Coefficients or ndsbench.Samples, not {type(data).__name__}")
        result = self._recover_gappy(data, order) if data.missing else self._recover_samples(data, order)
        result.origin, result.axis = data.origin, data.axis
        if data.axis or len(data.series_shape) > 1:
            result.series_shape = data.series_shape
        return result

    @property
    def _rule(self) -> str:
        return self.rule or (self.default_rule if self.setting is None else "a-priori")

    def _recover_gappy(self, data: Samples, order: int) -> Approximation:
        results = [self._recover_samples(data.like(y), order) for y in data.y.reshape(data.t.size, -1).T]
        result = results[0] if data.y.ndim == 1 else side_by_side(results)
        result.params["missing"] = data.missing
        warnings.warn(f"left out {data.missing} missing (NaN) of {data.y.size} values", DataWarning, stacklevel=3)
        return result

    def _recover_samples(self, data: Samples, order: int) -> Approximation:
        needed = max(order + 1, 2)
        if (points := data.distinct(needed)) < needed:
            raise Declined(f"order {order} needs samples at {needed} or more distinct points, but there are {points}")
        return self._recover_series(data, order)

    def _recover_series(self, data: Data, order: int) -> Approximation:
        if data.array.ndim == 2 and (self.adaptive or not self.vectorized):
            return side_by_side([self._recover_series(data.like(column), order) for column in data.array.T])
        method, report = self, None
        if self.parameter is not None and getattr(self, self.parameter) is None:
            method, report = self._tuned(data, order)
        result = method.fit(data, order)
        if not isinstance(result, Approximation):
            raise TypeError(f"{type(self).__name__}.fit must return an ndsbench.Approximation, not {type(result)}")
        if report:
            name = str(self.parameter)
            result.params = {name: getattr(method, name), **result.params, **report}
        return result

    def _tuned(self, data: Data, order: int) -> tuple[Self, dict[str, Any]]:
        """The method with its parameter chosen, and what to report of the choice."""
        if self.setting is not None and self._rule == "a-priori":
            return self.at(self.resolving(self.setting.degree, data, order)), {"rule": self._rule}
        if self._rule == "own":
            return self.own_choice(data, order), {"rule": self._rule}
        chosen, noise = self._choose_from(data, order)
        return chosen, {"rule": self._rule, "noise": noise}

    def _choose_from(self, data: Data, order: int) -> tuple[Self, float]:
        # At unit size no square overflows, and the choice cannot depend on the unit of y.
        size = float(np.abs(data.array).max()) or 1.0
        unit = data.like(data.array / size)
        degree = None if self.noise else clean_degree(unit, self.most_exact_degree)
        if degree is not None and (exact := self.exact_for(degree, data, order)):
            return exact, 0.0
        noise = estimate_noise(unit) if self.noise is None else self.noise / size
        return self.at(choose(self, self._rule, unit, order, noise)), noise * size


@cache
def parameter_names(kind: Any) -> tuple[str, ...]:
    """The keywords that a method's constructor takes."""
    named = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    return tuple(name for name, item in inspect.signature(kind).parameters.items() if item.kind in named)
