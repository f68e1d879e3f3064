"""Folders of measured records, from their files to their rows."""

import hashlib
import json
import re
from pathlib import Path

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.comparison.record_folder import read_folder

pytestmark = pytest.mark.usefixtures("loaded_here")

X = np.linspace(0, 10, 2001)
Y = np.sin(X)
REFERENCE = np.cos(X) + 2
INDEX = "name,kind,order,floor,own_noise,source\nsway,paired,2,0.5,,lab\nwave,clean,1,0.1,{own_noise},lab\n"


class Spy(nds.Method):
    """Answers 2 with a standard error of 0.1, and reports the data that it was given."""

    def fit(self, data, order):
        params = {"y": data.y.tolist()}
        return nds.Approximation(lambda t: 2 + 0 * t, data.domain, params, deviation=lambda t: 0.1 + 0 * t)


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "records"
    folder.mkdir()
    for name in ("sway", "wave"):
        np.savetxt(folder / f"{name}.csv", np.c_[X, Y, REFERENCE], delimiter=",", header="x,y,reference", comments="")
    (folder / "index.csv").write_text(INDEX.format(own_noise=0.001))
    return folder


def rows_of(folder, **fields):
    fields = {
        "methods": {"name": f"{__file__}:Spy", "label": "spy"},
        "noise": "white",
        "delta": 0.1,
        "seeds": 2,
    } | fields
    study = nds.Study(folder.parent, problems="records", **fields)
    return [study.plan.run(task).row for task in study.design.tasks()]


@pytest.mark.parametrize(("own_noise", "added"), [(0.001, 0.1 * Y.std()), (0.1, 0.3)])
def test_a_paired_record_runs_as_it_is_and_a_clean_one_with_noise_too(folder, own_noise, added):
    (folder / "index.csv").write_text(INDEX.format(own_noise=own_noise))
    rows = rows_of(folder)
    assert [(row.problem, row.noise, row.order, row.seed) for row in rows] == [
        ("sway", "paired", 2, 0),
        ("wave", "recorded", 1, 0),
        ("wave", "white", 1, 0),
        ("wave", "white", 1, 1),
    ]
    noises = np.array([json.loads(row.params)["y"] for row in rows]) - Y
    assert noises.std(axis=1) == pytest.approx([0, 0, added, added], rel=0.05)
    assert abs(np.corrcoef(noises[2:])[0, 1]) < 0.1
    assert [row.error_relative for row in rows] == pytest.approx(
        [np.linalg.norm(np.cos(X)) / np.linalg.norm(REFERENCE)] * 4
    )


def test_a_band_is_allowed_the_reference_s_own_error(folder):
    for row, share in zip(rows_of(folder), [0.5, 0.1], strict=False):
        floor = share * REFERENCE.std()
        assert row.floor == pytest.approx(floor)
        assert row.band_coverage == pytest.approx(np.mean(np.abs(np.cos(X)) <= 1.96 * np.hypot(0.1, floor)), abs=1e-3)
        assert row.band_width == pytest.approx(2 * 1.96 * 0.1 / row.truth_rms, rel=1e-4)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace(",", ";").replace(".", ",").encode(),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: ("Température\n\n" + text.replace(",", ", ") + ",,\n\n").encode("cp1252"),
        lambda text: "\n".join([text.splitlines()[0].upper().replace("_", " "), *text.splitlines()[:0:-1]]).encode(),
    ],
    ids=["windows", "semicolons", "tabs", "a title and blank rows", "capitals, last row first"],
)
def test_files_read_the_same_however_they_were_saved(folder, saved):
    for path in folder.iterdir():
        path.write_bytes(saved(path.read_text()))
    _, wave = sorted(read_folder(folder), key=lambda record: record.name)
    np.testing.assert_array_equal(wave.recording[:3], [X, Y, REFERENCE])
    assert (wave.recording.floor, wave.recording.own_noise) == pytest.approx((0.1 * REFERENCE.std(), 0.001))


def test_a_row_without_y_is_left_out_and_one_without_a_reference_is_not_scored(folder):
    (folder / "sway.csv").write_text("x,y,reference\n0,0,\n1,1,1\n2,,9\n3,9,3\n4,16,1\n5,25,3\n6,36,1\n")
    row = rows_of(folder)[0]
    assert (json.loads(row.params)["y"], row.error_c) == ([0, 1, 9, 16, 25, 36], 1)


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("index.csv", "floor", "flor", "index.csv needs a header with the columns name, kind, order, floor"),
        ("index.csv", "paired", "pared", "line 2: unknown kind 'pared'"),
        ("index.csv", ",2,", ",1.5,", "order must be a whole number"),
        ("index.csv", "0.5", "", "floor must be a number, 0 or more"),
        ("index.csv", "0.5", "5%", "floor must be a finite number; got '5%'"),
        ("index.csv", "0.1,0.001", "0,1,0.001", "line 3, has 7 cells"),
        ("index.csv", "sway", "gone", "there is no file"),
        ("index.csv", "sway,paired,2", "wave,paired,2", "'wave' is listed twice"),
        ("index.csv", "source", "sha256", "sway.csv does not match its sha256"),
        ("wave.csv", "reference", "truth", "wave.csv needs a header with the columns x, y, reference"),
        ("wave.csv", "\n5.0", "\nx5.0", "wave.csv, line 3: x must be a finite number"),
    ],
)
def test_a_mistake_in_a_folder_is_named_alone(folder, file, old, new, words):
    (folder / file).write_text((folder / file).read_text().replace(old, new, 1))
    with pytest.raises(ValueError, match=re.escape(words)) as caught:
        nds.Study(methods="spline", problems=folder)
    assert "mistakes" not in str(caught.value)


def test_the_command_runs_a_folder_alone_or_beside_the_suite(cli, folder):
    suite, own = (len(nds.Study.suite("measured", methods="spline", **more)) for more in ({}, {"problems": folder}))
    counted = ["compare", "--records", folder, "--methods", "spline", "--dry-run"]
    assert (own, cli(*counted)[1], cli(*counted, "--suite", "measured")[1]) == (
        10,
        "10 cases\n",
        f"{suite + 10} cases\n",
    )
    assert "not to standard" in cli(*counted, "--suite", "standard")[2]
    assert "has no index.csv" in cli("compare", "--records", folder.parent)[2]


def test_a_record_s_credit_stays_text_in_the_report(cli, folder, tmp_path, blank_figures):
    (folder / "index.csv").write_text("name,kind,order,floor,credit\nwave,clean,1,0.1,<b>A & B</b>\n")
    code, out, _ = cli("compare", "--records", folder, "--methods", "spline", "--out", tmp_path / "out", "--jobs", 1)
    assert (code, "Ranking on measured data" in out) == (0, True)
    assert "&lt;b&gt;A &amp; B&lt;/b&gt;" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_measured_1_never_changes():
    """These figures identify the released suite. Other records or noises need another version."""
    study = nds.Study.suite("measured-1", methods="spline")
    index = Path(nds.__file__).parent / "problems" / "suites" / "measured-1" / "index.csv"
    records = [
        (record.name, record.recording.floor, record.kind.about["source"]) for record in read_folder(index.parent)
    ]
    assert (len(study), len(records), len({source for *_, source in records})) == (168, 24, 19)
    assert hashlib.sha256(repr(list(map(tuple, study.cases()))).encode()).hexdigest()[:12] == "98b8755a28a4"
    trials = [study.plan._trial(case) for case in study.cases()]
    total = sum(
        np.log(np.abs(np.diff(trial.data.y)).sum() * trial.at_samples.rms * trial.at_samples.floor) for trial in trials
    )
    assert total == pytest.approx(846.7605, abs=1e-3)
