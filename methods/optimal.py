"""The method with the least worst-case error in a given setting."""

from dataclasses import dataclass
from typing import Any, final

import numpy as np

from ndsbench import Approximation, Declined, Method, Samples, SampleSetting, Setting
from ndsbench.toolkit import Array, Data, Spectrum, from_series, optimal_curve, optimal_filter, optimal_weights

_LEAST_FACTOR = 1e-20  # keeps the ridge finite


@final
@dataclass(frozen=True, kw_only=True)
class Optimal(Method):
    """The filter that attains the optimal error of `setting`, wherever that is known exactly.

    Parameters
    ----------
    setting : Setting or SampleSetting
        With a `SampleSetting` it takes samples, and has its own `weights` at each point. With a `Setting` it is optimal
        for coefficients; on samples it then damps each term as much, with no such guarantee.
    """

    linear = True
    vectorized = True
    needs_setting = True

    def fit(self, data: Data, order: int) -> Approximation:
        setting = self.setting
        if not isinstance(setting, Setting | SampleSetting):
            raise Declined(
                "the optimal method needs the class and the noise: pass setting=ndsbench.Setting(...) or "
                "setting=ndsbench.SampleSetting(...)"
            )
        if order != setting.order:
            raise Declined(f"this method is optimal for order {setting.order}, not {order}; change the setting")
        if isinstance(setting, Setting):
            return self._filtered(setting, data, order)
        if not isinstance(data, Samples):
            raise Declined("a SampleSetting describes samples; for coefficients pass setting=ndsbench.Setting(...)")
        return Approximation(optimal_curve(setting, data), data.domain, {"setting": setting})

    def weights(self, at: Any = None) -> Array:
        """The weight of each sample in the estimate at a point or at several; by default, at each of the setting's t.

        The estimates are ``weights @ y``.
        """
        if not isinstance(self.setting, SampleSetting):
            raise Declined("weights are those of samples: pass setting=ndsbench.SampleSetting(...)")
        return optimal_weights(self.setting, at)

    def _filtered(self, setting: Setting, data: Data, order: int) -> Approximation:
        spectrum = Spectrum(data)
        if spectrum.full is not None:
            c = (optimal_filter(setting, len(spectrum.full) - 1) * spectrum.full.T).T
        else:
            last_useful_degree = 4 * setting.degree + 8
            factors = optimal_filter(setting, min(spectrum.highest_degree(), last_useful_degree))
            # A column of the basis has a sum of squares near M/2, so a ridge ρ damps its term by 1 / (1 + 2ρ²/M).
            ridge = np.sqrt((1 / np.maximum(factors, _LEAST_FACTOR) - 1) * (len(data.array) / 2))
            c = spectrum.fitted(factors.size - 1, ridge)
        return from_series(c, order, data.domain, {"setting": setting})
