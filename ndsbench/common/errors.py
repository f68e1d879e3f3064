"""What ndsbench raises and warns."""

from collections.abc import Iterable
from difflib import get_close_matches


class Declined(ValueError):
    """A method cannot handle this case, and says why. A study records it as a skip.

    Examples
    --------
    >>> import ndsbench as nds
    >>> try:
    ...     nds.get_method("chebyshev", degree=9).recover(nds.Samples([0, 1], [0, 1]))
    ... except nds.Declined as reason:
    ...     print(reason)
    degree 9 is beyond the data: 2 distinct points allow degree 1 at most
    """


class DataWarning(UserWarning):
    """A result was computed, but something about the data may make it wrong.

    Examples
    --------
    >>> import warnings, ndsbench as nds
    >>> with warnings.catch_warnings(record=True, action="always", category=nds.DataWarning) as caught:
    ...     result = nds.differentiate([0, 1, float("nan"), 3], 1.0)
    >>> print(caught[0].message)
    left out 1 missing (NaN) of 4 values
    """


class ClusterLost(ConnectionError):
    """A study lost its scheduler or all its workers. It can be resumed."""


def unknown(what: str, given: object, choices: Iterable[str]) -> str:
    """The message for a name that is not among `choices`, with the nearest one."""
    names = sorted(choices)
    nearest = get_close_matches(str(given).lower(), names, n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}? " if nearest else ""
    return f"unknown {what} {given!r}; {hint}The choices are: {', '.join(names) or 'none'}"
