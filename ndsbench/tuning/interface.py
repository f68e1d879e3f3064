"""What the rules and the steps of a recovery may ask of a method for series in one variable.

An author implements `fit`, and may override the hooks after it. `Method`, which calls those rules and steps, fills in
the rest. So this file needs none of them, and they need only this file.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, Self

from ..common.errors import Declined
from ..data.approximation import Approximation
from ..data.kinds import Data
from ..data.samples import Samples
from .absurdity import OVERSMOOTHING, RINGING
from .base import BaseMethod
from .path import Path, probed_path


class Prior(Protocol):
    """What a method may know beforehand: an `ndsbench.Setting` or an `ndsbench.SampleSetting`."""

    def _tuned(self, method: Any, data: Data, order: int) -> Any:
        """The method with its parameter chosen from this knowledge, and not from the data's values."""


@dataclass(frozen=True, kw_only=True)
class Interface(BaseMethod, ABC):
    """The members of `Method`, whose docstring describes the fields and the attributes."""

    vectorized: ClassVar[bool] = False
    default_rule: ClassVar[str] = "likelihood"
    parameter_has_units: ClassVar[bool] = False
    needs_setting: ClassVar[bool] = False
    takes_delta: ClassVar[bool] = False
    most_exact_degree: ClassVar[int] = 12
    _only_at_samples: ClassVar[bool] = False  # between them, the result is our interpolant and not the method's
    _cuts_at_jumps: ClassVar[bool] = False  # it fits the pieces between its "breaks" apart, at every order
    _inherited = ("rule", "setting", "noise")

    setting: Prior | None = None
    noise: float | None = None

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

    def resolving(self, degree: int, data: Data, order: int) -> Any:
        """The parameter that resolves as much as a polynomial does. It gives the method the rule "a-priori".

        Parameters
        ----------
        degree : int
            The polynomial's degree.
        data, order
            As for `fit`.

        Returns
        -------
        A value of the parameter.
        """
        raise Declined(f"{type(self).__name__} has no a-priori rule; choose another rule")

    def own_choice(self, data: Data, order: int) -> Self:
        """The tuning that the method's authors recommend. It gives the method the rule "own".

        Parameters
        ----------
        data, order
            As for `fit`, with one series.

        Returns
        -------
        Method
            A copy with the parameter set, and any others that the rule chooses.
        """
        raise Declined(f"{type(self).__name__} has no rule of its own; choose another rule")

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        """A copy that reproduces polynomials. Data that is a polynomial to round-off gets it in place of a rule.

        Parameters
        ----------
        degree : int
            The polynomial's degree.
        data, order
            As for `fit`, with one series.

        Returns
        -------
        Method or None
            None if no setting of the parameters is exact.
        """
        return None

    def possible_faults(self, data: Samples, order: int) -> Collection[str]:
        """What `recover` checks a result for. Leave out what the method's construction rules out, to save time.

        Parameters
        ----------
        data, order
            As for `fit`. The parameter is set.

        Returns
        -------
        collection of str
            "ringing", which covers blowing up and a wrong size; and "oversmoothing", which covers side lobes.
        """
        return RINGING, OVERSMOOTHING

    def path(self, data: Data, order: int) -> Path:
        """Residuals and degrees of freedom along the candidates. Override it where a formula beats probing.

        Parameters
        ----------
        data, order
            As for `fit`, with one series whose largest value is 1.

        Returns
        -------
        Path
        """
        values = self.candidates(data, order)
        return probed_path(values, lambda value, probed: self.at(value).recover(probed, 0), data, self.vectorized)

    # `Method` implements these.

    @abstractmethod
    def recover(self, data: Data, order: int = 1) -> Approximation:
        """Choose the parameter if it is free, and compute the derivative."""

    @property
    @abstractmethod
    def adaptive(self) -> bool:
        """Whether the parameter is chosen from the data."""

    @abstractmethod
    def _for_series(self, count: int) -> Sequence[Interface]:
        """The method for each of this many series."""

    @abstractmethod
    def _joined(self, tuned: Sequence[Any]) -> Interface:
        """One method from its copies as tuned on each series."""
