"""Which results are checked against plain differences: only those that the user gets, and with one warning."""

import warnings
from contextvars import ContextVar
from typing import final

from ..common.errors import DataWarning


@final
class Unchecked:
    """A context in which recoveries are probes, trials or steps of another, and so are not checked."""

    __slots__ = ("_token", "outermost", "warned")

    def __enter__(self) -> Unchecked:
        self.outermost = _CURRENT.get() is None
        self.warned = False
        self._token = _CURRENT.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _CURRENT.reset(self._token)


_CURRENT: ContextVar[Unchecked | None] = ContextVar("unchecked", default=None)


def warn_of_result(message: str, stacklevel: int) -> None:
    """A warning that already tells the user not to trust the result, so that no second one is needed."""
    if current := _CURRENT.get():
        current.warned = True
    warnings.warn(message, DataWarning, stacklevel=stacklevel + 1)
