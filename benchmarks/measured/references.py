"""The reference derivative of a record, and its floor: the RMS error of the reference over its standard deviation.

Both come from spectra, and from no method that the suite scores. Frequencies f are in cycles per sample, and a
spectrum is scaled so that its mean over f is the variance: white noise of variance σ² has the flat spectrum σ².

The cut-off of a record is the bottom of the valley in the spectrum of its derivative, (2πf)² P(f), where the signal
has died away and the noise has yet to rise. The usual rule, to cut where P meets the white noise near f = ½, was
rejected: real noise is seldom white, and that rule left much of it in the references. For the same reason the power N
of the noise is the mean of P over the octave above the cut-off. Signal that remains there is taken for noise, which
raises the floor of a rough record. Noise that is strongly correlated is taken for signal, which lowers it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, interpolate, signal

# A spectrum is averaged in bands a third of an octave wide, and of enough bins to scatter by a quarter at most.
BAND_RATIO = 2 ** (1 / 3)
BAND_BINS = 16
TOP_OCTAVE = 0.25
# The share of a record that is tapered: small, since a record's events may lie anywhere.
TAPER = 0.1
# That of a fourth-order Butterworth filter, run forwards and backwards.
FILTER_POWER = 8
# Dropped from each end, where the filter would rest on made-up samples, in periods of the cut-off.
MARGIN = 1.0
# In samples. A grid, so that every processor finds the same lag.
LAGS = np.arange(-60, 61) / 20


@dataclass(frozen=True)
class Samples:
    """What is shipped of a record. `steps` says in words how the reference was made."""

    x: np.ndarray
    y: np.ndarray
    reference: np.ndarray
    floor: float
    own_noise: float | None
    steps: str

    def __post_init__(self) -> None:
        if not (np.all(np.diff(self.x) > 0) and np.isfinite([self.y, self.reference]).all()):
            raise ValueError("x must rise strictly, and y and the reference must be finite")


@dataclass(frozen=True)
class Spectrum:
    """A periodogram: `power` at each `frequency`."""

    frequency: np.ndarray
    power: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> Spectrum:
        """Taken from the differences, whose spectrum is 4 sin²(πf) times as large, so that trends do not leak."""
        steps = np.diff(values)
        taper = signal.windows.tukey(steps.size, TAPER)
        power = np.abs(fft.rfft(taper * (steps - steps.mean()))[1:]) ** 2 / np.sum(taper**2)
        frequency = fft.rfftfreq(steps.size)[1:]
        return cls(frequency, power / (2 * np.sin(np.pi * frequency)) ** 2)

    def averaged(self, weight: np.ndarray | float = 1.0) -> np.ndarray:
        """At each frequency, the mean of weight · power over its band."""
        edges = [0]
        while (edge := max(edges[-1] + BAND_BINS, round(edges[-1] * BAND_RATIO))) <= self.power.size - BAND_BINS:
            edges.append(edge)
        return np.concatenate([np.full(band.size, band.mean()) for band in np.split(weight * self.power, edges[1:])])

    def cutoff(self) -> float:
        """The middle of the band where the derivative's power is furthest below an earlier peak, to two digits."""
        level = self.averaged(self.frequency**2)
        fall = level / np.maximum.accumulate(level)
        return _rounded(self.frequency[fall == fall.min()].mean(), 2)

    def noise(self, cutoff: float) -> float:
        """N: the mean power in the octave above the cut-off."""
        return float(self.power[(self.frequency > cutoff) & (self.frequency < 2 * cutoff)].mean())


def response(frequency: np.ndarray, cutoff: float) -> np.ndarray:
    """H(f) = 1 / (1 + (f / cutoff)⁸)."""
    return 1 / (1 + (frequency / cutoff) ** FILTER_POWER)


def slope(values: np.ndarray, cutoff: float) -> np.ndarray:
    """The derivative, per sample, of the low-passed values: 2πif H(f), on a record mirrored through its ends."""
    rise = (values[-1] - values[0]) / (values.size - 1)
    level = values - values[0] - rise * np.arange(values.size)
    periodic = np.concatenate([level, -level[-2:0:-1]])
    frequency = fft.rfftfreq(periodic.size)
    filtered = 2j * np.pi * frequency * response(frequency, cutoff) * fft.rfft(periodic)
    return rise + fft.irfft(filtered, periodic.size)[: values.size]


def clean(x: np.ndarray, y: np.ndarray, every: int = 1) -> Samples:
    """A record whose reference is the derivative of its own low-passed copy. One sample in `every` is kept.

    The filter passes some noise and removes some signal. With P the spectrum of y, the squared error per sample is

        mean over f of (2πf)² [H² N + (1 − H)² (P − N)].

    The second term is summed up to twice the cut-off: beyond, P − N is the scatter of the periodogram alone, and f²
    would let it swamp the rest. x may be uneven if its step changes slowly. A missing y (NaN) is bridged by a line for
    the filter, and is not shipped.
    """
    present = np.isfinite(y)
    bridged = np.interp(x, x[present], y[present])
    spectrum = Spectrum.of(bridged)
    f, cutoff = spectrum.frequency, spectrum.cutoff()
    noise = spectrum.noise(cutoff)
    step = np.gradient(x)
    reference = slope(bridged, cutoff) / step

    passed = response(f, cutoff)
    noise_kept = np.mean((2 * np.pi * f * passed) ** 2) * noise
    signal_lost = np.mean((2 * np.pi * f * (1 - passed)) ** 2 * (spectrum.power - noise) * (f < 2 * cutoff))
    margin = int(np.ceil(MARGIN / cutoff))
    kept = np.arange(margin, x.size - margin, every)
    kept = kept[present[kept]]
    error = np.sqrt((noise_kept + max(signal_lost, 0)) * np.mean(step[kept] ** -2))

    steps = f"Reference: the slope of a copy low-passed at {cutoff:g} cycles per sample."
    steps += f" Then {margin} samples are dropped at each end"
    if every > 1:
        steps += f", and 1 in {every} is kept"
    floor = float(error / reference[kept].std())
    own_noise = float(np.sqrt(spectrum.power[f > cutoff].mean()))
    return Samples(x[kept], y[kept], reference[kept], floor, own_noise, steps + ".")


def paired(x: np.ndarray, y: np.ndarray, rate: np.ndarray, fit: tuple[str, ...] = ()) -> Samples:
    """A record whose reference is a measured rate. `fit` names which of "lag", "gain" and "offset" are fitted to y."""
    steps = "Nothing is fitted to y."
    if fit:
        lag, gain, offset = calibration(x, y, rate, fit)
        margin = int(np.ceil(abs(lag)))
        kept = slice(margin, x.size - margin)
        x, y, rate = x[kept], y[kept], gain * _advanced(rate, lag)[kept] + offset
        words = {
            "lag": f"a lag of {lag:g} samples",
            "gain": f"a gain of {gain:g}",
            "offset": f"an offset of {offset:g}",
        }
        steps = f"Fitted to y, and applied to the reference: {', '.join(words[name] for name in fit)}."
    return Samples(x, y, rate, paired_floor(x, y, rate), None, steps)


def witnessed(x: np.ndarray, y: np.ndarray, rate: np.ndarray, witness: np.ndarray) -> Samples:
    """A paired record with a third channel that measures y far more precisely, and so gives a tighter floor."""
    return Samples(x, y, rate, paired_floor(x, witness, rate), None, "Nothing is fitted to y.")


def paired_floor(x: np.ndarray, y: np.ndarray, rate: np.ndarray) -> float:
    """Where y is good enough to check the rate, what the two disagree about is charged to the rate.

    Let P be the spectrum of y − ∫rate and h the step, so that D = (2πf / h)² P is that of y′ − rate. The noise of y
    takes over at the first band, past the rate's strongest, in which D exceeds the spectrum of the rate itself. With
    N the mean of P in the octave above that crossover, and M the rate's mean power in the top octave, the rate's error
    has the spectrum

        max(D − (2πf / h)² N, min(M, D))   below the crossover,
        M                                  above it.

    If there is no crossover, N is 0. The square of the mean disagreement is added. Slow errors of y cannot be told
    from errors of the rate, and raise the floor. An error that both channels share is missed.
    """
    residual = y - interpolate.CubicSpline(x, rate).antiderivative()(x)
    apart, own = Spectrum.of(residual), Spectrum.of(rate)
    f = apart.frequency
    to_slope = (2 * np.pi * f / np.diff(x).mean()) ** 2
    disagreement, rate_power, rate_noise = apart.averaged(to_slope), own.averaged(), own.noise(TOP_OCTAVE)

    past_peak = f > f[rate_power == rate_power.max()][-1]
    checked = ~np.logical_or.accumulate(past_peak & (disagreement > rate_power))
    excess = disagreement
    if not checked.all():
        excess = Spectrum(f, apart.power - apart.noise(f[checked][-1])).averaged(to_slope)
    error = np.where(checked, np.maximum(excess, np.minimum(rate_noise, disagreement)), rate_noise)
    drift = np.polyfit(x - x[0], residual, 1)[0]
    return float(np.sqrt(error.mean() + drift**2) / rate.std())


def calibration(x: np.ndarray, y: np.ndarray, rate: np.ndarray, fit: tuple[str, ...]) -> tuple[float, float, float]:
    """The lag, gain and offset for which gain · rate(i + lag) + offset is nearest to the slope of y at sample i.

    By least squares, with both low-passed at the cut-off of y, and away from the ends. The results are rounded, so
    that what the index states is what was applied.
    """
    cutoff = Spectrum.of(y).cutoff()
    margin = int(np.ceil(MARGIN / cutoff + LAGS.max()))
    inner, index = slice(margin, -margin), np.arange(x.size)
    target = (slope(y, cutoff) / np.gradient(x))[inner]
    smooth = slope(interpolate.CubicSpline(index, rate).antiderivative()(index), cutoff)

    def at(lag: float) -> tuple[float, float, float, float]:
        moved, gain, offset = _advanced(smooth, lag)[inner], 1.0, 0.0
        if "gain" in fit:
            centred = moved - moved.mean() * ("offset" in fit)
            gain = np.sum(centred * target) / np.sum(centred * moved)
        if "offset" in fit:
            offset = np.mean(target - gain * moved)
        return np.sum((target - gain * moved - offset) ** 2), lag, gain, offset

    _, lag, gain, offset = min(map(at, LAGS if "lag" in fit else [0.0]))
    return float(lag), _rounded(gain, 4), _rounded(offset, 3)


def _advanced(values: np.ndarray, lag: float) -> np.ndarray:
    index = np.arange(values.size)
    return interpolate.CubicSpline(index, values)(index + lag)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
