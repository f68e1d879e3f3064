"""A plain function `f(t, y, order)` as a method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, final

import numpy as np

from ..common.errors import Declined
from ..common.types import Array
from ..data.approximation import Approximation
from ..data.grid import as_samples, check_values_at, through_points
from ..data.kinds import Data
from ..tuning.method import Method

_TUNE = "tune"


@dataclass(frozen=True, kw_only=True)
class FunctionMethod(Method):
    """`function` gets one series at distinct ascending points, and returns the derivative at those points."""

    _only_at_samples = True

    function: Callable[..., Any]
    keywords: dict[str, Any] = field(default_factory=dict)

    def fit(self, data: Data, order: int) -> Approximation:
        t, y, _ = as_samples(data, even=True).merged
        return through_points(t, self.at_nodes(t, y, order), data.domain, self._all_keywords())

    def at_nodes(self, t: Array, y: Array, order: int) -> Array:
        """The function's own result."""
        try:
            values = np.asarray(self.function(t.copy(), y.copy(), order, **self._all_keywords()))
        except (TypeError, ValueError) as error:
            error.add_note("It was called as f(t, y, order). If it takes other arguments, wrap it in such a function.")
            raise
        check_values_at(t, values)
        return values

    def _all_keywords(self) -> dict[str, Any]:
        return dict(self.keywords)


@final
@dataclass(frozen=True, kw_only=True)
class TunedFunction(FunctionMethod):
    """A plain function whose `keyword` takes the `value` that a rule or an oracle picks among its `choices`."""

    parameter = "value"
    default_rule = "lepskii"  # the other rules need order 0, which a plain function may ignore

    keyword: str
    choices: tuple[Any, ...]
    value: Any = None

    def candidates(self, data: Data, order: int) -> Sequence[Any]:
        """The choices in the order of how much white noise they let through, without those that the points rule out."""
        t, _, _ = as_samples(data, even=True).merged
        noise = np.random.default_rng(0).standard_normal(t.size)
        gains = {}
        refusals = []
        for place, choice in enumerate(self.choices):
            try:
                gains[place] = np.linalg.norm(self.at(choice).at_nodes(t, noise, order))
            except (Declined, ValueError) as refusal:  # such as a window wider than the data
                refusals.append(refusal)
        if not gains:
            raise refusals[0]
        return [self.choices[place] for place in sorted(gains, key=gains.__getitem__)]

    def _all_keywords(self) -> dict[str, Any]:
        return self.keywords | {self.keyword: self.value}

    def _parameter_label(self) -> str:
        return self.keyword


def is_to_tune(value: Any) -> bool:
    """Whether a keyword is given as {"tune": [...]}."""
    return isinstance(value, Mapping) and set(value) == {_TUNE}


def function_method(function: Callable[..., Any], keywords: dict[str, Any]) -> FunctionMethod:
    """The function as a method. One keyword may be given as {"tune": [...]}, and is then its free parameter."""
    tuned = [key for key, value in keywords.items() if is_to_tune(value)]
    if not tuned:
        return FunctionMethod(function=function, keywords=keywords)
    keyword, *others = tuned
    if others:
        raise ValueError(f"one keyword can be tuned, not {keyword} and {others[0]}; sweep the other")
    choices = keywords[keyword][_TUNE]
    if (
        not isinstance(choices, list | tuple | range | np.ndarray)
        or not len(choices)
        or any(x is None for x in choices)
    ):
        raise ValueError(f"tune lists values to choose from, as in {keyword} = {{tune = [5, 11, 21]}}; got {choices!r}")
    fixed = {key: value for key, value in keywords.items() if key != keyword}
    plain = choices.tolist() if isinstance(choices, np.ndarray) else choices
    return TunedFunction(function=function, keywords=fixed, keyword=keyword, choices=tuple(plain))
