# examples/tuned.py
from dataclasses import dataclass

from whittaker import smooth

import ndsbench as nds
from ndsbench.toolkit import Data, as_samples, through_points


@dataclass(frozen=True, kw_only=True)
class Whittaker(nds.Method):
    """Whittaker's smoother, with a weight that can be tuned."""

    parameter = "weight"  # the field that sets how much is smoothed
    linear = True  # in y, once the weight is fixed

    weight: float | None = None

    def fit(self, data: Data, order: int) -> nds.Approximation:
        assert self.weight  # it has been chosen by now
        t, y, _ = as_samples(data, even=True).merged  # sorted, with repeats averaged
        return through_points(t, smooth(t, y, order, self.weight), data.domain, {"weight": self.weight})

    def candidates(self, data: Data, order: int) -> list[float]:
        return [10.0**power for power in range(9, -2, -1)]  # the smoothest first
