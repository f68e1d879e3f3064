"""`Method`: the interface for series in one variable, joined to the rules and the steps of a recovery."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, final

from ..common.errors import DataWarning
from ..common.types import Curve
from ..data.approximation import Approximation
from ..data.checks import one_of, positive_number, whole_number
from ..data.kinds import Data
from .base import is_free
from .checking import Unchecked
from .discrepancy import check_delta
from .dispatch import A_PRIORI, RULES, rule_of
from .interface import Interface
from .recovery import recover


@dataclass(frozen=True, kw_only=True)
class Method(Interface):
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

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.setting is not None and not hasattr(self.setting, "_tuned"):
            raise TypeError(f"setting must be an ndsbench.Setting or an ndsbench.SampleSetting, not {self.setting!r}")
        if self.rule == A_PRIORI and self.setting is None:
            raise ValueError('the rule "a-priori" needs μ and δ; pass setting=ndsbench.Setting(...)')
        if self.noise is not None:
            positive_number("noise", self.noise, or_zero=True)
        if self.takes_delta:
            check_delta(self)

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
    def adaptive(self) -> bool:
        """Whether the parameter is chosen from the data, which makes the method non-linear."""
        return is_free(self) and rule_of(self) != A_PRIORI

    def _check_rule_name(self) -> None:
        one_of("rule", self.rule, RULES)

    def _choosing_fields(self) -> list[str]:
        return super()._choosing_fields() + (["delta", "p"] if self.takes_delta else [])

    def _with_defaults(self, data: Data, order: int) -> Method:
        with warnings.catch_warnings(action="ignore", category=DataWarning), Unchecked():
            return self.recover(data, order).method

    def _smoothed(self, result: Approximation, data: Data) -> Curve:
        """The function that goes with this method's result for one series."""
        from .smoothed import smoothed  # slow to import

        return smoothed(result, data)

    def _for_series(self, count: int) -> Sequence[Method]:
        return [self] * count

    def _joined(self, tuned: Sequence[Any]) -> Method:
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
