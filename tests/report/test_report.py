import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgba_array
from scipy.spatial.distance import pdist

import ndsbench as nds
from ndsbench.drawing.style import COLOURS, log_axis
from ndsbench.report.figure import panels
from ndsbench.report.table import Table
from ndsbench.study.results import read_results

HERE = Path(__file__).parent
HOSTILE = ['<img src=x onerror="document.title=1">', "=1+1", "_a $x^2$ & 50% #|", "a-very-long-label-" * 4]


def test_a_study_stored_by_the_first_release_opens_whole(cli, tmp_path):
    shutil.copytree(HERE / "format-1", tmp_path, dirs_exist_ok=True)
    rows, stored = list(read_results(tmp_path)), pd.read_csv(tmp_path / "results.csv", converters={"error_c": float})
    assert [row.error_c for row in rows] == stored.error_c.tolist()
    assert {row.method for row in rows} == {"chebyshev", "=quintic", "auto"}
    assert {row.case for row in rows} == set(nds.Study.from_file(HERE / "format-1.toml").cases())
    code, out, _ = cli("compare", "--redraw", "--out", tmp_path)
    assert (code, "Ranking on coefficients" in out) == (0, True)
    assert (tmp_path / "figures" / "profiles.pdf").read_bytes().startswith(b"%PDF")


def test_a_study_stored_in_format_2_opens_whole(cli, tmp_path):
    shutil.copytree(HERE / "format-2", tmp_path, dirs_exist_ok=True)
    results = read_results(tmp_path)
    stored = pd.read_csv(tmp_path / "results.csv")
    read = pd.DataFrame(list(results))[stored.columns].replace({"": None}).fillna(np.nan)
    pd.testing.assert_frame_equal(read, stored, check_dtype=False)
    assert {row.case for row in results} == set(nds.Study.from_file(HERE / "format-2.toml").cases())
    assert repr(results) == f"Results({str(tmp_path)!r}: 13 cases, 0 failed)"
    code, out, _ = cli("compare", "--redraw", "--out", tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (code, "Ranking on " in out, "self-tuned, r\xa0=\xa01" in page) == (0, True, True)


def test_a_study_stored_in_format_3_opens_whole(cli, tmp_path, blank_figures):
    shutil.copytree(HERE / "format-3", tmp_path, dirs_exist_ok=True)
    results = read_results(tmp_path)
    for name, rows in (("results.csv", results), ("published.csv", results.published())):
        stored = pd.read_csv(tmp_path / name)
        read = pd.DataFrame(list(rows))[stored.columns].replace({"": None}).fillna(np.nan)
        pd.testing.assert_frame_equal(read, stored, check_dtype=False)
    assert {row.case for row in results} == set(nds.Study.from_file(HERE / "format-3.toml").cases())
    code, out, _ = cli("compare", "--redraw", "--out", tmp_path)
    assert (code, "Ranking on measured data" in out, bool(re.search(r"^spline .*\*$", out, re.M))) == (0, True, True)


def test_a_format_from_the_future_is_refused(tmp_path):
    (tmp_path / "study.json").write_text('{"kind": "ndsbench study", "format": 4}')
    with pytest.raises(ValueError, match="upgrade"):
        read_results(tmp_path)


def test_absent_optional_columns_are_read_as_unmeasured_and_absent_others_are_refused(cli, tmp_path, blank_figures):
    shutil.copytree(HERE / "format-1", tmp_path, dirs_exist_ok=True)
    stored = pd.read_csv(tmp_path / "results.csv", dtype=str)
    stored.drop(columns=["params", "seconds", "rule", "error_c_ends"]).to_csv(tmp_path / "results.csv", index=False)
    assert {(row.params, row.seconds, row.error_c_ends) for row in read_results(tmp_path)} == {("", None, None)}
    assert cli("compare", "--redraw", "--out", tmp_path)[0] == 0
    for absent in (["guarantee"], ["guarantee", "error_c"], stored.columns[10:]):
        stored.drop(columns=absent).to_csv(tmp_path / "results.csv", index=False)
        assert cli("compare", "--redraw", "--out", tmp_path)[0] == 0
    stored.drop(columns="seed").to_csv(tmp_path / "results.csv", index=False)
    with pytest.raises(ValueError, match=r"damaged.*seed"):
        list(read_results(tmp_path))


def test_no_two_methods_have_near_colours():
    """Distances in CIELAB, where 2.3 is just noticeable. Black is the references'."""
    rgb = to_rgba_array([*COLOURS, "black"])[:, :3]
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = linear @ np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]).T
    relative = xyz / [0.9505, 1, 1.089]
    x, y, z = np.where(relative > 0.008856, np.cbrt(relative), 7.787 * relative + 16 / 116).T
    assert pdist(np.column_stack([116 * y, 500 * (x - y), 200 * (y - z)])).min() > 28


def test_an_axis_magnifies_no_small_difference():
    _, (axes,) = panels(1)
    axes.plot([1, 2], [1, 1.01])
    log_axis(axes, "y")
    low, high = axes.get_ylim()
    assert high >= 2 * low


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


@pytest.mark.slow
def test_the_report_s_own_symbols_are_all_spelt_for_latex(twelve):
    tables = list((twelve.folder / "tables").glob("*.tex"))
    assert len(tables) > 8
    assert [path.name for path in tables if not path.read_text(encoding="utf-8").isascii()] == []


@pytest.mark.slow
def test_labels_stay_text_in_the_spreadsheet_and_the_page(twelve):
    assert "\n'=1+1," in (twelve.folder / "results.csv").read_text(encoding="utf-8")
    assert {row.method for row in twelve} >= set(HOSTILE)
    page = (twelve.folder / "report.html").read_text(encoding="utf-8")
    assert not re.search(r'<img|<script|(src|href)="http', page)
    assert "_a $x^2$ &amp; 50% #|</text>" in page


@pytest.mark.slow
@pytest.mark.parametrize("width", [360, 1200])
def test_the_page_is_readable(twelve, tmp_path, width):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("Chromium is not installed")
    # A frame, because a headless window cannot be as narrow as a phone.
    (tmp_path / "probe.html").write_text(
        f'<iframe src="{(twelve.folder / "report.html").as_uri()}" width={width} height=800></iframe><script>'
        "onload = () => { const page = frames[0].document, texts = [...page.querySelectorAll('svg text')];"
        "page.querySelectorAll('details').forEach(e => e.open = true);"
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


def test_the_first_finding_holds_for_every_row(cli, tmp_path, blank_figures):
    shutil.copytree(HERE / "format-1", tmp_path, dirs_exist_ok=True)
    most = max(
        row.guarantee / row.optimum for row in read_results(tmp_path) if row.method == "=quintic" and row.guarantee
    )
    cli("compare", "--redraw", "--out", tmp_path)
    assert f"{most:.2f} for =quintic" in (tmp_path / "report.html").read_text(encoding="utf-8")
