"""The method with the least worst-case error in a given setting."""

from dataclasses import dataclass
from typing import final

import numpy as np

from ndsbench.core import spectrum
from ndsbench.core.approximation import Approximation, SeriesApproximation
from ndsbench.core.errors import Declined
from ndsbench.core.method import Method
from ndsbench.core.path import Data
from ndsbench.core.samples import Samples
from ndsbench.series.bases import scale_rows
from ndsbench.theory.filters import optimal_filter
from ndsbench.theory.setting import Setting


@final
@dataclass(frozen=True, kw_only=True)
class Optimal(Method):
    """The filter that attains the optimal error of `setting`, wherever that is known exactly.

    It is optimal for coefficients. On samples it damps each term as much, with no such guarantee.
    """

    linear = True
    vectorized = True
    needs_setting = True

    def fit(self, data: Data, order: int) -> Approximation:
        setting = self.setting
        if not isinstance(setting, Setting):
            raise Declined("the optimal method needs the class and the noise: pass setting=ndsbench.Setting(...)")
        if order != setting.order:
            raise Declined(f"this method is optimal for order {setting.order}, not {order}; change the setting")
        c = spectrum.full_series(data)
        if c is not None:
            c = scale_rows(c, optimal_filter(setting, len(c) - 1))
        else:
            assert isinstance(data, Samples)
            factors = optimal_filter(setting, min(spectrum.highest_degree(data), 4 * setting.degree + 8))
            ridge = np.sqrt((1 / np.maximum(factors, 1e-20) - 1) * (data.t.size / 2))
            c = spectrum.fit_series(data, factors.size - 1, ridge)
        return SeriesApproximation(c, order, data.domain, {"setting": setting})
