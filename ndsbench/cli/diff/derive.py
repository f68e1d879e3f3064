"""The steps from a file and the flags to the derivatives."""

from functools import cached_property
from typing import Any, final

import numpy as np

from ...common.errors import Declined
from ...common.types import Array
from ...data.samples import Samples
from ...plugins.cleaned import Cleaned
from ...tables.columns import read_columns
from ...tables.finder import Layout
from ...tables.notes import counted, line_list, note
from .choice import Choice, in_flags
from .coefficients import derive_coefficients
from .derived import Derived, Fit, Quantity
from .estimate import BORROWED_BAND, Band, Estimate, band, estimate, relayed
from .findings import cleaning, described, findings, has_findings, overlooked
from .guarantee import Guarantee, kept_between
from .knowledge import Knowledge, as_number
from .peak import PeakSearch, check_peak_flags
from .progress import Progress
from .scales import Scales
from .series import Series, abscissae, series_of

_READING = ("x", "y", "step", "by", "recurring", "sweeps", *Layout._fields)


def derive(file: str, choice: Choice, flags: dict[str, Any], progress: Progress) -> Derived:
    """Read the file, and differentiate what the flags ask for."""
    check_peak_flags(flags)
    if flags["coefficients"]:
        progress.task = "differentiating the coefficients"
        return derive_coefficients(file, choice, flags)
    if flags["basis"] or flags["domain"] or flags["points"]:
        raise ValueError(
            "--basis, --domain and --points are for coefficients; add --coefficients standard or orthonormal"
        )
    if flags["recurring"] and not flags["by"]:
        raise ValueError("--recurring is about the labels of --by; add --by COL")
    return _Job(file, choice, flags, progress).run()


@final
class _Job:
    """The differentiation of one table of samples, with all that its series share."""

    def __init__(self, file: str, choice: Choice, flags: dict[str, Any], progress: Progress) -> None:
        self.choice = choice
        self.progress = progress
        self.order: int = flags["order"]
        self.level: float = flags["level"]
        scales = Scales.from_flags(flags["per"], flags["period"], flags["log"])
        self.guarantee = Guarantee.from_flags(flags, scales)
        self.found = read_columns(
            file,
            per="unit of ln x" if scales.log_x else scales.per or "second",
            others=[text for text in choice.stated.get("noise", ()) if as_number(text.removesuffix("%")) is None],
            **{name: flags[name] for name in _READING},
        )
        self.scales = scales.along(self.found.x)
        self.t = abscissae(self.found, self.scales)
        self.knowledge = Knowledge(choice, self.found, self.t, self.scales)
        self.borrowed_band = False
        self.is_grouped = bool(self.found.by) or len(self.found.groups) > 1
        self.peak_search = PeakSearch.from_flags(flags, self.found, self.t, self.scales)

    def run(self) -> Derived:
        found, scales = self.found, self.scales
        if scales.log_x or scales.log_y:
            note(f"the derivative is {scales.derivative_name(self.order)}; x and value keep their own units")
        if scales.period:
            note(f"y is an angle with period {scales.period:g}; value is unwrapped")
        quantities = [Quantity(column.name, self._fits(index)) for index, column in enumerate(found.ys)]
        if self.borrowed_band:
            note(BORROWED_BAND)
        labels = found.labels
        band_name = f"{100 * self.level:g}% band"
        if self.guarantee:
            note(self.guarantee.statement(scales, in_pieces=self.is_grouped or bool(self.knowledge.breaks)))
            band_name = self.guarantee.band_name
        x_texts = found.x.offsets and found.x.offsets.texts
        return Derived(found.x.name, found.x.values, quantities, self.order, scales, band_name, labels, x_texts)

    def _fits(self, index: int) -> list[Fit]:
        """The fits of one y column's groups. One that cannot be fitted stays empty, with a warning, unless all do."""
        fits = []
        declined: dict[str, list[Series]] = {}
        groups = len(self.found.groups)
        curves = groups * len(self.found.ys)
        for curve, series in enumerate(
            series_of(self.found, self.found.ys[index], self.t, self.scales), index * groups
        ):
            task = f"fitting {series.t.size:,} rows" + f", curve {curve + 1} of {curves}" * (curves > 1)
            try:
                fits.append(self._fit(series, index, task))
            except Declined as reason:
                declined.setdefault(in_flags(str(reason)), []).append(series)
            except (ValueError, TypeError) as error:
                raise ValueError(_titled(series, series.located(in_flags(str(error)), self.scales))) from error
        for text, parts in declined.items():
            if not fits:
                raise ValueError("no group can be fitted; " * self.is_grouped + _titled(parts[0], text))
            if (lines := np.sort(np.concatenate([part.lines for part in parts]))).size:
                where = f" of {self.found.ys[index].name!r}" * (len(self.found.ys) > 1)
                note(f"warning: {counted(parts, 'group')}{where} left empty, on {line_list(lines)}: {text}")
        return fits

    def _fit(self, series: Series, index: int, task: str) -> Fit:
        data = _samples(series, self.order)
        known = self.knowledge.about(series, index)
        with relayed(lambda text: series.tell(series.located(text, self.scales))):
            bounds = None
            if self.guarantee:  # first, since the data may contradict it
                self.progress.task = ""  # the bounds show a bar of their own
                breaks, alone = known.get("breaks", []), not self.is_grouped
                bounds = Band(*self.guarantee.bounds(series, breaks, self._rounding, alone=alone))
                known = self._assumed(self.guarantee, series) | known
            self.progress.task = task
            found = estimate(self.choice.method(**known), self.choice.name, data, self.order, series.t)
            if bounds is None:
                bounds = band(found, data, series.t, self.level, known.get("noise"), series.tell)
            fit = self._reported(Fit(series, found.value, found.derivative, bounds.lower, bounds.upper), found, known)
        _warn_if_extrapolated(series)
        if self.peak_search:
            fit = fit._replace(peak=self.peak_search.of(found.result, series))
        if bounds.borrowed:
            self.borrowed_band = True
            if not has_findings(found.result.params) and (text := overlooked(bounds.borrowed, series, self.scales)):
                series.tell(text)
        return kept_between(fit, self.order) if self.guarantee else fit

    @cached_property
    def _rounding(self) -> Array:
        """A bound on the error in each row's t."""
        return self.scales.rounding(self.found.x, self.t)

    def _assumed(self, guarantee: Guarantee, series: Series) -> dict[str, Any]:
        """The parameters that a guarantee implies for the method: its class has no jumps, and its noise no outliers."""
        if self.choice.needs_setting:
            return {"setting": guarantee.setting(series, series.present)}
        return {"outliers": False, "breaks": []} if self.choice.takes_all else {}

    def _reported(self, fit: Fit, found: Estimate, known: dict[str, Any]) -> Fit:
        """Note what the method found, and return the fit with the outliers, jumps and kinks that the plot marks."""
        series, params = fit.series, found.result.params
        if not has_findings(params):
            series.tell(f"{self.choice.name} chose: {described(params)}")
            return fit
        if isinstance(found.result.method, Cleaned):
            notes = cleaning(self.choice.name, params, series, self.scales)
        else:
            notes = findings(found, series, self.scales, known)
        for text in notes:
            series.tell(text)
        outliers = np.flatnonzero(series.present)[params["outliers"]]
        return fit._replace(outliers=outliers.tolist(), breaks=params["breaks"], kinks=params.get("kinks", ()))


def _samples(series: Series, order: int) -> Samples:
    """The rows that have a value, as `Samples` on a domain that holds the other rows too."""
    t, y = series.t[series.present], series.y[series.present]
    needed = max(order + 1, 2)
    if np.unique(t[:needed]).size < needed and (points := np.unique(t).size) < needed:
        raise Declined(f"order {order} needs samples at {needed} or more distinct points, but there are {points}")
    return Samples(t, y, domain=(series.t.min(), series.t.max()))


def _warn_if_extrapolated(series: Series) -> None:
    seen = series.t[series.present]
    if (lines := series.lines[(series.t < seen.min()) | (series.t > seen.max())]).size:
        series.tell(f"warning: the results on {line_list(lines)} are extrapolated, beyond the rows that have a value")


def _titled(series: Series, text: str) -> str:
    return f"{series.title}: {text}" if series.title else text
