"""An adapter for PyNumDiff's wavelet thresholding."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self, final

import numpy as np

from ndsbench import Declined
from ndsbench.toolkit import Array, Data, positive_number

from .adapter import NonlinearPeer, mean_step, peer_module, pynumdiff_choice

_waveletdiff = peer_module("pynumdiff.basis_fit").waveletdiff
_THRESHOLDS = np.geomspace(10, 0.1, 17).tolist()  # the range of its own optimiser


@final
@dataclass(frozen=True, kw_only=True)
class Wavelet(NonlinearPeer):
    """PyNumDiff's derivative of a hard-thresholded wavelet series, `waveletdiff`.

    Parameters
    ----------
    threshold : float, optional
        As a multiple of Donoho and Johnstone's universal threshold.
    wavelet, mode : str, optional
        PyWavelets' names for the wavelet and for how the ends are continued. The library's own optimiser chooses
        these too; otherwise they are "db8" and "symmetric".
    bandlimit : float, optional
        The signal's, in cycles per unit of t. It guides the optimiser, and by default is read off the power spectrum.
    """

    parameter = "threshold"
    needs_even_grid = True

    threshold: float | None = None
    wavelet: str | None = None
    mode: str | None = None
    bandlimit: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.threshold is not None:
            positive_number("threshold", self.threshold, or_zero=True)

    def smooth(self, t: Array, y: Array) -> tuple[Array, Array]:
        with _declining():
            return _waveletdiff(y, mean_step(t), self.wavelet or "db8", self.mode or "symmetric", self.threshold)

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        return _THRESHOLDS

    def own_choice(self, data: Data, order: int) -> Self:
        fixed = {name: value for name, value in self.params.items() if name in ("wavelet", "mode")}
        with _declining():
            found = pynumdiff_choice(_waveletdiff, *self.grid(data), self.bandlimit, fixed)
        return self.at(float(found.pop("threshold"))).replace(**found)


@contextmanager
def _declining() -> Iterator[None]:
    """The library refuses a wavelet that is too long for the data, or that has no derivative."""
    try:
        yield
    except Declined:
        raise
    except ValueError as reason:
        raise Declined(f"PyNumDiff refuses this case: {reason} Name another wavelet") from None
