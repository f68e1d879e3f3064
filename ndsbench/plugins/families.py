"""The families of methods: for series, for fields, and causal ones. Each has its own interface and entry points."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, final

from ..tuning.base import BaseMethod
from ..tuning.causal_method import CausalMethod
from ..tuning.field_method import FieldFunction, FieldMethod, TunedFieldFunction
from ..tuning.method import Method
from .causal_function import MEMORY, CausalFunction, TunedCausalFunction
from .function_method import FunctionMethod, TunedFunction, function_method

_SERIES_ARGUMENTS = ("t", "y", "order")
_FIELD_ARGUMENTS = ("axes", "values", "order")


@final
@dataclass(frozen=True, eq=False)
class Family:
    """Methods that take the same kind of data.

    An installed method's full name is `prefix` and its name in the entry-point `group`. A plain function takes
    `arguments`, and `from_function(function, keywords)` makes a method of it.
    """

    name: str
    noun: str
    group: str
    prefix: str
    base: type[BaseMethod]
    arguments: tuple[str, ...]
    from_function: Callable[[Callable[..., Any], dict[str, Any]], Any]
    entrance: str  # the function that runs its default method

    def refusal(self, name: str, wanted: Family) -> str:
        """The message for a method of this family where one of another is wanted."""
        return f"{name} is {self.noun}, for ndsbench.{self.entrance}; here {wanted.noun} is needed"


def _check_call(function: Callable[..., Any], arguments: tuple[str, ...], keywords: dict[str, Any]) -> None:
    try:
        inspect.signature(function).bind(*arguments, **keywords)
    except TypeError as error:
        name = getattr(function, "__name__", function)
        raise TypeError(f"{name} cannot be called as f({', '.join(arguments)}): {error}") from None


def _series_function(function: Callable[..., Any], keywords: dict[str, Any]) -> FunctionMethod:
    _check_call(function, _SERIES_ARGUMENTS, keywords)
    return function_method(function, keywords)


def _field_function(function: Callable[..., Any], keywords: dict[str, Any]) -> FieldFunction:
    _check_call(function, _FIELD_ARGUMENTS, keywords)
    return _wrapped(function, keywords, FieldFunction, TunedFieldFunction)


def _causal_function(function: Callable[..., Any], keywords: dict[str, Any]) -> CausalFunction:
    """`memory` is the wrapper's keyword, and the function's own `delay` is supplied when it starts."""
    keywords = dict(keywords)
    memory = keywords.pop("memory", MEMORY)
    supplied = {"delay": 0.0} if "delay" in inspect.signature(function).parameters else {}
    _check_call(function, _SERIES_ARGUMENTS, keywords | supplied)
    return _wrapped(function, keywords, CausalFunction, TunedCausalFunction, memory=memory)


def _wrapped(function: Callable[..., Any], keywords: dict[str, Any], fixed: type, tuned: type, **more: Any) -> Any:
    """The function in the class `fixed`, or in `tuned` if one keyword is given as {"tune": [...]}."""
    plain = function_method(function, keywords)
    if isinstance(plain, TunedFunction):
        return tuned(function=function, keywords=plain.keywords, keyword=plain.keyword, choices=plain.choices, **more)
    return fixed(function=function, keywords=plain.keywords, **more)


SERIES = Family(
    name="series",
    noun="a method for whole series",
    group="ndsbench.methods",
    prefix="",
    base=Method,
    arguments=_SERIES_ARGUMENTS,
    from_function=_series_function,
    entrance="differentiate",
)
FIELDS = Family(
    name="fields",
    noun="a method for fields",
    group="ndsbench.field_methods",
    prefix="fields/",
    base=FieldMethod,
    arguments=_FIELD_ARGUMENTS,
    from_function=_field_function,
    entrance="differentiate_field",
)
CAUSAL = Family(
    name="causal",
    noun="a causal method",
    group="ndsbench.causal_methods",
    prefix="causal/",
    base=CausalMethod,
    arguments=_SERIES_ARGUMENTS,
    from_function=_causal_function,
    entrance="stream",
)
FAMILIES = {family.name: family for family in (SERIES, FIELDS, CAUSAL)}


def family_of(kind: type) -> Family | None:
    """The family of a method's class; None for any other class."""
    return next((family for family in FAMILIES.values() if issubclass(kind, family.base)), None)
