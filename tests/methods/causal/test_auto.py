"""The causal default against the best fixed Kalman filter, and what it does when the signal misbehaves."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import ndsbench as nds

ACCURACY = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "causal_accuracy.py"))
yardstick = ACCURACY["yardstick"]

K = np.arange(4000)
SINE, SLOPE = np.sin(0.006 * K), 0.006 * np.cos(0.006 * K)
NOISE = np.random.default_rng(7).standard_normal(K.size)


def error(y, truth, since=800, **more):
    return np.sqrt(np.mean((nds.stream(step=1, **more).run(y) - truth)[since:] ** 2))


@pytest.mark.parametrize("order", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_it_is_near_the_best_fixed_filter(order):
    records = list(ACCURACY["records"](ACCURACY["HELD_OUT"], 300, order, sizes=(3000,)))
    for noise, target in {"white": 1.1, "rounded": 1.3, "noisy and rounded": 1.3}.items():
        ratios = [r.ratio(nds.stream(step=1, order=order).run(r.values)) for r in records if r.noise == noise]
        assert np.mean(ratios) <= target
        assert max(ratios) <= 2


@pytest.mark.parametrize(
    ("where", "offsets"),
    [
        (2000, 1.0),
        (2000, 1e300),
        (0, 1e6),
        (slice(2000, 2005), [9, -4, 30, 2, -7]),
        (slice(100, None, 97), 0.5),
        (slice(2000, None), 3.0),
    ],
    ids=["spike", "huge", "first", "burst", "many", "jump"],
)
def test_outliers_and_jumps_leave_no_mark(where, offsets):
    y = SINE + 0.01 * NOISE
    clean = error(y, SLOPE)
    y[where] += offsets
    assert error(y, SLOPE) < 1.15 * clean


def test_it_recovers_from_a_stretch_of_garbage():
    y = SINE + 0.01 * NOISE
    clean = error(y, SLOPE, 2600)
    y[2000:2100] = 1e4 * NOISE[:100]
    assert error(y, SLOPE, 2600) < 1.3 * clean


@pytest.mark.parametrize(("before", "after"), [(1e-4, 1e-2), (1e-2, 1e-4)])
def test_it_follows_the_noise(before, after):
    changed = SINE + np.where(K < 2000, before, after) * NOISE
    assert error(changed, SLOPE, 2300) < 1.3 * error(SINE + after * NOISE, SLOPE, 2300)


@pytest.mark.parametrize(("before", "after"), [(0.004, 0.08), (0.08, 0.004)])
def test_it_follows_the_signal(before, after):
    rate = np.where(K < 2000, before, after)
    y, truth = np.sin(np.cumsum(rate)) + 0.01 * NOISE, rate * np.cos(np.cumsum(rate))
    assert error(y, truth, 2400) < 1.3 * yardstick(y[2000:], truth[2000:])


def test_corners_are_not_taken_for_outliers():
    phase = (K + 0.3) / 500 % 2 - 1
    y, truth = np.abs(phase) + 1e-6 * NOISE, np.sign(phase) / 500
    assert error(y, truth) < 1.5 * yardstick(y, truth)


@pytest.mark.parametrize("jitter", [0, 1e-6])
@pytest.mark.parametrize("speed", [0.01, 0.97, 2.003])
def test_an_encoder_at_a_nearly_steady_speed(speed, jitter):
    y, truth = 0.1 * np.round(speed * K + np.sin(0.002 * K)), 0.1 * (speed + 0.002 * np.cos(0.002 * K))
    assert error(y + jitter * NOISE, truth) < 1.6 * yardstick(y, truth)


STAIRS = 0.05 * np.round(SINE / 0.05)
AFTER_ROUNDING = {
    "a nudge": STAIRS + 1e-9 * NOISE,
    "a hundredth of a count": STAIRS + 5e-4 * NOISE,
    "a tenth of a count": STAIRS + 5e-3 * NOISE,
    "single precision": (STAIRS + 273.15).astype(np.float32),
    "misplaced levels": STAIRS + 5e-4 * np.sin(1e4 * STAIRS),
    "a jump between levels": STAIRS + 3.01 * (K >= 2000),
    "an outlier": STAIRS + 1e300 * (K == 2000),
}


@pytest.mark.parametrize("spoilt", AFTER_ROUNDING)
def test_rounding_is_seen_whatever_comes_after_it(spoilt):
    assert error(AFTER_ROUNDING[spoilt], SLOPE) < 1.2 * yardstick(STAIRS, SLOPE)


@pytest.mark.parametrize("y", [SINE + 0.001 * NOISE, STAIRS], ids=["white", "rounded"])
def test_a_huge_offset_is_not_taken_for_rounding(y):
    assert error(y + 1e9, SLOPE) == pytest.approx(error(y, SLOPE), rel=0.05)


def test_an_encoder_that_moves_and_rests():
    phase = np.clip((K % 400) / 150, 0, 1)
    y, truth = K // 400 + phase**2 * (3 - 2 * phase), phase * (1 - phase) / 25
    y = 0.07 * np.round(y / 0.07)
    assert error(y, truth) < 1.25 * yardstick(y, truth)


def test_the_first_count_after_a_long_rest_makes_no_spike():
    assert np.abs(nds.stream(step=1).run(np.r_[np.zeros(2000), np.ones(500)])).max() < 0.01


def test_delay_is_used_for_smoothing():
    y = SINE + 0.01 * NOISE
    assert error(y, 0.006 * np.cos(0.006 * (K - 40)), delay=40) < 0.4 * error(y, SLOPE)


@pytest.mark.parametrize(("size", "step"), [(2.0**-400, 2.0**-20), (2.0**400, 2.0**12)])
def test_units_do_not_matter(size, step):
    y = (SINE + 0.01 * NOISE).round(2)
    scaled = nds.stream(step=step, delay=3 * step).run(size * y) * step / size
    np.testing.assert_allclose(scaled, nds.stream(step=1, delay=3).run(y), atol=1e-9)


def test_a_long_delay_is_no_worse_when_the_signal_comes_to_rest():
    phase = np.clip((K - 1500) / 300, 0, 1)
    y, truth = phase**2 * (3 - 2 * phase) + 0.001 * NOISE, phase * (1 - phase) / 50
    assert error(y, np.roll(truth, 500), delay=500) < error(y, np.roll(truth, 5), delay=5) < error(y, truth)


def test_an_outlier_at_standstill_is_passed_over():
    assert not nds.stream(step=1).run(np.r_[np.full(500, 3.0), 1e6, np.full(500, 3.0)]).any()
