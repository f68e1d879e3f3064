"""The results that ship with the package are those that today's methods give, and a newcomer is ranked among them."""

import re

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.report.matrix import grouped
from ndsbench.study.case import Task
from ndsbench.study.metrics import METRICS
from ndsbench.study.published import published
from ndsbench.study.results import read_results

SUITES = ["measured-1", "standard-1", "causal-1", pytest.param("fields-1", marks=pytest.mark.slow)]
SAMPLED = {"fields-1": (2, 1200), "causal-1": (3, 1000)}  # cases of each method, and their largest N


@pytest.fixture(scope="module", params=SUITES)
def suite(request):
    whole = published(request.param)
    return whole, grouped(whole.rows(), lambda row: row.method)


def test_every_case_of_the_suite_is_there(suite):
    whole, by_method = suite
    stored = [row.case for rows in by_method.values() for row in rows]
    assert len(set(stored)) == len(stored)
    assert set(nds.Study.suite(whole.suite).cases()) <= set(stored)
    assert all(about["versions"]["ndsbench"] and about["machine"]["processor"] for about in whole.about.values())


def test_a_sample_of_each_method_s_cases_gives_the_same_today(suite):
    """One case of a method may differ, since round-off can tip a choice that is made from the data."""
    whole, by_method = suite
    listed = [{"name": about["name"], "label": label, **about["keywords"]} for label, about in whole.about.items()]
    study = nds.Study.suite(whole.suite, methods=listed)
    sampled, most_n = SAMPLED.get(whole.suite, (6, 1000))
    stale = {}
    for label, rows in by_method.items():
        quick = [row for row in rows if row.status == "ok" and row.noise != "adversarial" and row.n <= most_n]
        differing = []
        for index in np.random.default_rng(0).choice(len(quick), sampled, replace=False):
            row = quick[index]
            metric = study.design.tracks[row.track]
            today = study.plan.run(Task(row.case, row.track, metric)).row
            columns = [METRICS[metric].column, "band_width", "floor"]
            figures = [[getattr(one, name) or 0 for name in columns] for one in (today, row)]
            if not np.allclose(*figures, rtol=1e-3, atol=0):
                differing.append(row.case)
        if len(differing) > 1:
            stale[label] = differing
    assert stale == {}, f"run python -m benchmarks.publish {whole.suite} with these methods"


@pytest.mark.slow
def test_a_newcomer_is_ranked_among_them_without_running_them(cli, tmp_path, blank_figures):
    (tmp_path / "mine.py").write_text(
        "import ndsbench as nds\n"
        "def f(t, y, order):\n"
        "    return nds.get_method('butterworth').recover(nds.Samples(t, y), order)(t)\n"
    )
    label = f"{tmp_path}/mine.py:f"
    code, out, _ = cli("compare", "--suite", "measured", "--methods", label, "--out", tmp_path / "out", "--jobs", 1)
    results = read_results(tmp_path / "out")
    others = set(published("measured-1").about)
    assert (code, {row.method for row in results}, {row.method for row in results.published()}) == (0, {label}, others)
    assert re.search(rf"mine.py:f is number \d+ of {len(others) + 1}", out)
    table = (tmp_path / "out" / "tables" / "ranking-data-measured.md").read_text(encoding="utf-8").replace("\\", "")
    shown = {cells[0]: cells[1:] for line in table.splitlines() if (cells := line.strip("| ").split(" | "))}
    assert shown[label][0] == shown["butterworth"][0]
    assert {method for method, cells in shown.items() if cells and cells[-1].endswith("*")} == others
    assert "from another machine" in out
    assert cli("compare", "--redraw", "--out", tmp_path / "out")[1] == out


def test_built_in_methods_that_are_named_are_ranked_alone():
    assert nds.Study.suite("measured", methods=["auto", "spline"])._published.about == {}
    beside = nds.Study.suite("measured", methods=["legendre", "spline"])._published.about
    assert set(beside) == set(published("measured-1").about) - {"spline"}
    assert nds.Study.suite("measured", methods="legendre", seeds=1)._published.about == {}
