import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ndsbench as nds
from ndsbench.report.scores import Arena
from ndsbench.report.table import Table
from ndsbench.study.case import Row
from ndsbench.study.results import read_results

HERE = Path(__file__).parent
HOSTILE = ['<img src=x onerror="document.title=1">', "=1+1", "_a $x^2$ & 50% #|", "a-very-long-label-" * 4]


def test_a_study_stored_by_the_first_release_opens_whole(cli, tmp_path):
    shutil.copytree(HERE / "format-1", tmp_path, dirs_exist_ok=True)
    rows, stored = list(read_results(tmp_path)), pd.read_csv(tmp_path / "results.csv", converters={"error_c": float})
    assert [row.error_c for row in rows] == stored.error_c.tolist()
    assert {row.method for row in rows} == {"chebyshev", "=quintic", "auto"}
    assert {row[:9] for row in rows} == set(nds.Study.from_file(HERE / "format-1.toml").cases())
    code, out, _ = cli("compare", "--redraw", "--out", tmp_path)
    assert (code, "Ranking on coefficients" in out) == (0, True)
    assert (tmp_path / "figures" / "profiles.pdf").read_bytes().startswith(b"%PDF")


def test_a_format_from_the_future_is_refused(tmp_path):
    (tmp_path / "study.json").write_text('{"kind": "ndsbench study", "format": 2}')
    with pytest.raises(ValueError, match="upgrade"):
        read_results(tmp_path)


def arena(**errors):
    rows = [
        Row(
            method,
            "data",
            "p",
            "samples",
            "white",
            1,
            9,
            0.1,
            seed,
            "ok" if np.isfinite(error) else "error",
            error_c=error,
        )
        for method, found in errors.items()
        for seed, error in enumerate(found)
    ]
    return Arena(rows, "error_c")


def test_paired_intervals_are_student_s():
    a, b = np.array([1.0, 2, 4, 3]), np.array([1.2, 2.9, 4.1, 4])
    pair = arena(a=a, b=b).paired("b", "a")
    assert pair[1:] == pytest.approx(np.exp(stats.ttest_rel(np.log(b), np.log(a)).confidence_interval()))
    assert (pair.differs, arena(a=a, b=2 * b).paired("b", "a").differs) == (False, True)
    assert not arena(a=a[:1], b=9 * b[:1]).paired("b", "a").differs


def test_a_method_cannot_win_by_failing():
    assert arena(frail=[0.1, np.inf], steady=[1, 1]).ranking == ["steady", "frail"]


def test_text_stays_text_in_exports():
    table = Table("t", "T", ["h"], [["a_b|<i> 5% \\x"]])
    assert r"a\_b\|&lt;i&gt; 5% \\x" in table.markdown()
    assert r"a\_b\textbar{}\textless{}i\textgreater{} 5\% \textbackslash{}x \\" in table.latex()


@pytest.fixture(scope="module")
def twelve(tmp_path_factory):
    methods = [
        {"name": "chebyshev", "degree": 3 + i, "label": HOSTILE[i] if i < 4 else f"method {i}"} for i in range(12)
    ]
    study = nds.Study(
        methods=methods, problems=["wave", "worst-case"], orders=1, n=[20, 40], delta=[1e-2, 1e-3], seeds=2
    )
    return nds.compare(study, tmp_path_factory.mktemp("twelve"))


def test_labels_stay_text_in_the_spreadsheet_and_the_page(twelve):
    assert "\n'=1+1," in (twelve.folder / "results.csv").read_text(encoding="utf-8")
    assert {row.method for row in twelve} >= set(HOSTILE)
    page = (twelve.folder / "report.html").read_text(encoding="utf-8")
    assert not re.search(r'<img|<script|(src|href)="http', page)
    assert "_a $x^2$ &amp; 50% #|</text>" in page


@pytest.mark.parametrize("width", [360, 1200])
def test_the_page_is_readable(twelve, tmp_path, width):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("Chromium is not installed")
    # A frame, because a headless window cannot be as narrow as a phone.
    (tmp_path / "probe.html").write_text(
        f'<iframe src="{(twelve.folder / "report.html").as_uri()}" width={width} height=800></iframe><script>'
        "onload = () => { const page = frames[0].document, texts = [...page.querySelectorAll('svg text')];"
        "const box = e => e.getBoundingClientRect(), inside = (a, b) => a.left >= b.left - 2 && a.right <= b.right + 2;"
        "document.body.textContent = ['RESULT', page.documentElement.scrollWidth, texts.length,"
        "Math.min(...texts.map(e => parseFloat(frames[0].getComputedStyle(e).fontSize)"
        " * e.ownerSVGElement.getScreenCTM().a)),"
        "texts.filter(e => !inside(box(e), box(e.ownerSVGElement))).length].join(' ') }</script>"
    )
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync"
    flags += " allow-file-access-from-files dump-dom" + " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path / 'profile'}"]
    dom = subprocess.run(
        [*command, (tmp_path / "probe.html").as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    page_width, texts, smallest_font, cut_off = map(float, re.search(r"RESULT ([\d. ]+)", dom)[1].split())
    assert page_width <= width
    assert (texts > 100, smallest_font >= 9, cut_off) == (True, True, 0)


def test_a_method_cannot_win_by_skipping():
    found = arena(best=[1, 1], steady=[2, 200], picky=[4, 1])
    found.errors[1, 2] = np.nan
    assert found.ranking == ["best", "steady", "picky"]


def test_the_first_finding_holds_for_every_row(cli, tmp_path):
    shutil.copytree(HERE / "format-1", tmp_path, dirs_exist_ok=True)
    most = max(
        row.guarantee / row.optimum for row in read_results(tmp_path) if row.method == "=quintic" and row.guarantee
    )
    assert f"{most:.2f} for =quintic" in cli("compare", "--redraw", "--out", tmp_path)[1]
