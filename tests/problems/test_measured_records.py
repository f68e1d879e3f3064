"""The shipped files of the suite measured-1, and the estimators of their floors."""

import csv
import hashlib
import importlib.util
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import interpolate, signal

ROOT = Path(__file__).parents[2]
SUITE = ROOT / "ndsbench" / "problems" / "suites" / "measured-1"
RECORDS = list(csv.DictReader((SUITE / "index.csv").read_text(encoding="utf-8").splitlines()))
ALLOWED_TERMS = {"public domain", "CC0-1.0", "CC-BY-4.0", "BSD-2-Clause", "BSD-3-Clause", "MIT"}

each_record = pytest.mark.parametrize("record", RECORDS, ids=lambda record: record["name"])


def columns(record):
    return np.loadtxt(SUITE / f"{record['name']}.csv", delimiter=",", skiprows=1, unpack=True)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def test_the_suite_is_broad_and_small():
    assert len(RECORDS) >= 20
    assert len({record["field"] for record in RECORDS}) >= 12
    assert len({record["source"] for record in RECORDS}) >= 12
    assert sum(record["kind"] == "paired" for record in RECORDS) >= 5
    assert sum(path.stat().st_size for path in SUITE.iterdir()) < 3e6


def test_the_index_lists_each_file_once():
    listed = [f"{record['name']}.csv" for record in RECORDS]
    assert sorted([*listed, "index.csv"]) == sorted(path.name for path in SUITE.glob("*.csv"))


@each_record
def test_a_record_is_whole(record):
    content = (SUITE / f"{record['name']}.csv").read_bytes()
    assert hashlib.sha256(content).hexdigest() == record["sha256"]
    assert content.startswith(b"x,y,reference\n")
    x, y, reference = columns(record)
    assert 180 <= x.size <= 2500
    assert np.all(np.diff(x) > 0)
    assert np.isfinite([x, y, reference]).all()


@each_record
def test_a_record_is_described_and_credited(record):
    assert re.fullmatch(r"[a-z_]+", record["name"])
    assert re.fullmatch(r"(pypi|debian|conda-forge):[a-z0-9-]+", record["source"])
    assert all(value for column, value in record.items() if column not in ("own_noise", "caveat"))
    assert (record["kind"], bool(record["own_noise"])) in {("clean", True), ("paired", False)}
    assert 0 < float(record["floor"]) < 0.35
    assert record["licence"].partition(" (")[0] in ALLOWED_TERMS

    sections = (SUITE / "LICENSES.md").read_text(encoding="utf-8").split("\n## ")
    (section,) = (text for text in sections if text.startswith(f"{record['source']} {record['version']}\n"))
    assert f"`{record['name']}`: {record['credit']}" in section
    assert record["licence"].startswith("public domain") or "Copyright" in section


@each_record
def test_the_integral_of_the_reference_follows_y(record):
    """Over 20 steps, which hides the noise of y but neither a wrong unit nor a drift."""
    x, y, reference = columns(record)
    integral = interpolate.CubicSpline(x, reference).antiderivative(int(record["order"]))(x)
    rise, integrated = y[20:] - y[:-20], integral[20:] - integral[:-20]
    assert rms(rise - integrated) < 0.3 * rise.std()
    assert np.sum(rise * integrated) / np.sum(integrated**2) == pytest.approx(1, abs=0.03)


@pytest.fixture(scope="module")
def references():
    """By its path, since `benchmarks` is not installed."""
    spec = importlib.util.spec_from_file_location("references", ROOT / "benchmarks" / "measured" / "references.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


X = np.linspace(0, 3, 1200)


def made_up(rng, corner, fall):
    """Random waves, flat in amplitude up to `corner` cycles per sample and then falling as a power; and their slope."""
    frequency = rng.uniform(0, 0.5, 600)
    amplitude = 1 / np.hypot(1, (frequency / corner) ** fall)
    speed = 2 * np.pi * frequency / (X[1] - X[0])
    phase = np.outer(X, speed) + rng.uniform(0, 2 * np.pi, frequency.size)
    values, slope = np.sin(phase) @ amplitude, np.cos(phase) @ (amplitude * speed)
    return values / values.std(), slope / values.std()


def over_the_true_error(samples, truth):
    error = rms(samples.reference - np.interp(samples.x, X, truth))
    return samples.floor * samples.reference.std() / error


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("corner", "fall", "sigma"), [(0.01, 6, 0.01), (0.05, 6, 0.03), (0.02, 2.5, 0.01)])
def test_the_floor_of_a_clean_record_is_near_its_true_error(references, seed, corner, fall, sigma):
    rng = np.random.default_rng(seed)
    values, truth = made_up(rng, corner, fall)
    samples = references.clean(X, values + sigma * rng.standard_normal(X.size), every=2)
    assert 1 / 1.5 < over_the_true_error(samples, truth) < 1.5
    assert samples.own_noise == pytest.approx(sigma, rel=0.25)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("sigma", "correlation"), [(0.0, 0.0), (0.02, 0.0), (0.02, 0.95)])
def test_the_floor_of_a_paired_record_is_near_its_true_error(references, seed, sigma, correlation):
    rng = np.random.default_rng(seed)
    values, truth = made_up(rng, 0.02, 4)
    error = signal.lfilter([1], [1, -correlation], rng.standard_normal(X.size))
    rate = truth + 0.08 * truth.std() * error / error.std()
    samples = references.paired(X, values + sigma * rng.standard_normal(X.size), rate)
    assert 1 / 1.5 < over_the_true_error(samples, truth) < 1.5


def test_calibration_finds_a_known_lag_gain_and_offset(references):
    rng = np.random.default_rng(0)
    values, truth = made_up(rng, 0.02, 4)
    late = interpolate.CubicSpline(X, truth)(X - 0.8 * (X[1] - X[0]))
    y = values + 0.01 * rng.standard_normal(X.size)
    lag, gain, offset = references.calibration(X, y, (late - 5) / 1.2, ("lag", "gain", "offset"))
    assert (lag, gain, offset) == (
        pytest.approx(0.8, abs=0.05),
        pytest.approx(1.2, rel=0.01),
        pytest.approx(5, rel=0.02),
    )
