"""The optional half of the `Method` interface. Each hook has a default, and most methods override none."""

from collections.abc import Collection, Sequence
from typing import Any, ClassVar, Self

from ..common.errors import Declined
from ..data.kinds import Data
from ..data.samples import Samples
from .absurdity import OVERSMOOTHING, RINGING
from .path import Path, probed_path


class Hooks:
    """What a method may override, to gain a rule, speed or exactness. `Method` describes the attributes."""

    default_rule: ClassVar[str] = "likelihood"
    parameter_has_units: ClassVar[bool] = False
    needs_setting: ClassVar[bool] = False
    takes_delta: ClassVar[bool] = False
    most_exact_degree: ClassVar[int] = 12
    _only_at_samples: ClassVar[bool] = False  # between them, the result is our interpolant and not the method's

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

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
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

    def path(self: Any, data: Data, order: int) -> Path:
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
