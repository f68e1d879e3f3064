"""Warnings, for what the data cannot settle and the user can."""

import warnings

import numpy as np

from ndsbench import DataWarning

from . import diagnostics
from .search import Search
from .units import Units

# All empirical.
_MOST_OUTLIERS = 0.1  # of the readings
_MOST_CORRELATED = 0.35  # of the data's standard deviation
_MOST_MISFIT = 4.0  # times the variance of the noise that the user gave
_UNDERSTATED = 3.0  # a ratio of two measures of the noise that cannot both be right


def warn(search: Search, units: Units, noise: float, order: int, *, ripples_are_settled: bool) -> None:
    """`noise` is σ as the blend has it."""
    doubt = _about_features(search, units, noise)
    if not (doubt or ripples_are_settled):  # a misfit at one place shows in the spectrum too
        doubt = _about_ripples(search, units, noise)
    for message in (doubt, _about_kinks(search, units, order), _about_outliers(search)):
        if message:
            warnings.warn(message, DataWarning, stacklevel=2)


def warn_of_gap(start: float, stop: float, units: Units) -> None:
    """For one across which the fit swings wildly."""
    warnings.warn(
        f"the gap from t = {units.label(start)} to t = {units.label(stop)} is too long to bridge, and the result "
        "inside it means nothing; leave it out there, or fit the parts apart",
        DataWarning,
        stacklevel=2,
    )


def _about_ripples(search: Search, units: Units, noise: float) -> str | None:
    model = search.working.model
    if cycles := diagnostics.ripple(search.working):
        return (
            f"a ripple of {cycles / units.length:.3g} cycles per unit of t was taken for noise; "
            "pass highest_frequency=… above that if it is real, or below it if it is not"
        )
    is_large = noise > _MOST_CORRELATED * model.samples.y.std()
    if model.correlation and (search.is_close_call or is_large or model.correlation.shape.is_slow):
        return (
            f"wiggles of size {noise * units.size:.2g} were taken for correlated noise, but the data cannot tell that "
            "from a real ripple; pass white=True if they are real, or highest_frequency=… if they are not"
        )
    if not (model.correlation or model.law or model.noise) and noise > _UNDERSTATED * model.rough_noise:
        return (
            f"wiggles of size {noise * units.size:.2g} were taken for noise, though they are too smooth for it; "
            "pass the true level as noise=… if they are real, or highest_frequency=… if they are not"
        )
    if search.is_close_call:
        return (
            "small wiggles were taken for signal, but the data cannot tell them from correlated noise; "
            "pass highest_frequency=… if they are noise, or white=True if they are real"
        )
    return None


def _about_features(search: Search, units: Units, noise: float) -> str | None:
    working = search.working
    if working.model.noise and working.fit.mean_square > _MOST_MISFIT * working.fit.variance:
        ratio = np.sqrt(working.fit.mean_square / working.fit.variance)
        return f"the residuals are {ratio:.2g} times the noise that was given; raise noise=…, or leave it out"
    if working.model.noise and working.model.rough_noise > _UNDERSTATED * noise and diagnostics.is_jagged(working):
        return (
            f"the data scatter {working.model.rough_noise / noise:.2g} times as much as the noise that was given, and "
            "the fit follows that scatter; raise noise=…, or leave it out"
        )
    if (place := diagnostics.unresolved_front(working, noise)) is not None:
        return (
            f"near t = {units.label(place)} the data change within a step or two, so the derivative's peak there may "
            "be far higher than it seems; pass breaks=[…] if that is a jump"
        )
    if (place := diagnostics.missed_feature(working)) is not None:
        return (
            f"the residuals near t = {units.label(place)} show a feature that the fit has missed; "
            "pass breaks=[…] if it is a jump, or the true level as noise=…"
        )
    return None


def _about_kinks(search: Search, units: Units, order: int) -> str | None:
    model = search.working.model
    if order < 2 or not model.is_kink.any():
        return None
    return (
        f"near t = {units.label(model.places[model.is_kink][0])} the data turn a corner, whose spike is left out of "
        f"the derivative of order {order}; pass breaks=[] if the signal is smooth, or breaks=[…] if it is not"
    )


def _about_outliers(search: Search) -> str | None:
    share = search.working.model.outliers.mean()
    if share > _MOST_OUTLIERS:
        return f"{share:.0%} of the values were left out as outliers; pass outliers=False if they are real"
    return None
