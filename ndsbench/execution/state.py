"""Settings of a whole process that foreign code is apt to change."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_FILTERS_AT_START = list(warnings.filters)


@contextmanager
def usual_settings() -> Iterator[None]:
    """A context in which floating-point faults and warnings are handled as in a new process."""
    with warnings.catch_warnings(), np.errstate(all="warn", under="ignore"):
        warnings.filters[:] = _FILTERS_AT_START  # type: ignore[index]
        yield
