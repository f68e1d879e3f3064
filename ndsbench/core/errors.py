"""What ndsbench raises and warns."""

from collections.abc import Iterable
from difflib import get_close_matches


class Declined(ValueError):
    """A method cannot handle this case, and says why. A study records it as a skip."""


class DataWarning(UserWarning):
    """A result was computed, but something about the data makes it doubtful."""


def unknown(what: str, given: object, choices: Iterable[str]) -> str:
    """The message for a name that is not among `choices`, with the nearest one."""
    names = sorted(choices)
    nearest = get_close_matches(str(given).lower(), names, n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}? " if nearest else ""
    return f"unknown {what} {given!r}; {hint}The choices are: {', '.join(names) or 'none'}"
