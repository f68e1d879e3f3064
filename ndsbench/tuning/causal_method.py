"""`CausalMethod`: the interface for differentiators that take one sample at a time."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

from .base import BaseMethod


@dataclass(frozen=True, kw_only=True)
class CausalMethod(BaseMethod):
    """A way to estimate a derivative in real time, from past samples only. `ndsbench.stream` runs it.

    A subclass is a frozen dataclass whose fields are its parameters, and it implements `start`. To be tuned by a study
    it also names its regularisation parameter in `parameter`, and lists values for it in ``candidates(data, order)``,
    where `data` are evenly spaced `Samples`.

    Parameters
    ----------
    rule : None
        No rule chooses a causal method's parameter, since the data are yet to come.

    Attributes
    ----------
    parameter : str or None
        The name of the field that regularises.
    linear : bool
        A claim that the filter settles to a fixed linear one. `worst_case` verifies it, and is then exact.
    uneven : bool
        Whether the filter takes uneven steps when it has no delay. Its `update` then takes the time since the last
        sample as an optional second argument.
    takes_missing : bool
        Whether the filter bridges a sample that is not finite. If not, it is given the continuation of the line through
        the last two samples. Its first sample is always finite.

    Examples
    --------
    >>> import ndsbench as nds
    >>> class Slope:
    ...     def __init__(self, step):
    ...         self.step, self.last = step, None
    ...     def update(self, value):
    ...         last, self.last = self.last, value
    ...         return 0.0 if last is None else (value - last) / self.step
    >>> class TwoPoints(nds.CausalMethod):
    ...     def start(self, step, order, delay):
    ...         return Slope(step)
    >>> nds.stream(TwoPoints, step=0.5).run([0, 1, 3])
    array([0., 2., 4.])
    """

    uneven: ClassVar[bool] = False
    takes_missing: ClassVar[bool] = False

    def start(self, step: float, order: int, delay: float) -> Any:
        """A new filter, which has seen no sample.

        Parameters
        ----------
        step : float
            The time between samples.
        order : int
            The order of the derivative, 1 or 2.
        delay : float
            How long ago the derivative is wanted, in the unit of `step`.

        Returns
        -------
        object
            Its ``update(value)`` takes the next sample, and returns the estimate of the derivative at now − delay.
            For speed it may also have ``run(values)``, which does so for each of an array. A fixed linear filter may
            have ``coefficients()``, which returns the b and a of ``scipy.signal.lfilter``.

        Raises
        ------
        Declined
            If the method cannot serve this order or delay.
        """
        raise NotImplementedError(f"{type(self).__name__} must implement start(step, order, delay)")

    def informed(self, setting: Any) -> Self:
        """A copy that takes from a setting whatever it needs to know of the class and the noise, and was not given.

        Parameters
        ----------
        setting : SampleSetting
            The one in which its worst case is sought.

        Returns
        -------
        CausalMethod
        """
        return self

    def _check_rule_name(self) -> None:
        raise ValueError("no rule tunes a causal method; give its parameter, or use the default, which tunes itself")
