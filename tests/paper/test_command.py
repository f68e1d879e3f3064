"""`ndsbench paper`, run once from end to end."""

import html
import json
import re
from pathlib import Path

import pytest

from ndsbench.cli import main

# In the paper's order, with a letter for each verdict: holds, differs or not computed.
EXPECTED = """
Remark 1.1 h; Formula (10) d; Formula (12) d; Lemma 2.1 h; Lemma 2.2 h; Theorem 2.3 h; Corollary 2.4 h;
Lemma 3.1 h; Formula (15) d; Lemma 3.2 h; Theorem 3.3 h; Corollary 3.4 h;
Theorem 4.1 dh; Theorem 4.2 h; Remark 4.3 h; Remark 4.4 h; Theorem 4.5 h; Corollary 4.6 h; Theorem 4.7 h;
Remark 4.8 h; Theorem 4.9 dh; Theorem 4.10 h; Remark 4.11 h;
Theorem 5.1 dh; Theorem 5.2 h; Remark 5.3 h; Theorem 5.4 h; Corollary 5.5 h; Theorem 5.6 h; Theorem 5.7 dh;
Theorem 5.8 h; Remark 5.9 h;
Theorem 6.1 h; Theorem 6.2 h; Remark 6.3 h; Theorem 6.4 h; Theorem 6.5 h; Remark 6.6 h;
Example 1 h; Table 1 hddd; Figure 1 n; Figure 2 n; Example 2 d; Table 2 dd; Figure 3 n; Example 3 hhd; Table 3 dd;
Table 4 dd; Figure 4 n
"""
VERDICTS = {"h": "holds", "d": "differs", "n": "not computed"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("paper")
    with pytest.raises(SystemExit) as stop:
        main(["paper", "--out", str(out)])
    assert stop.value.code == 0
    return out


@pytest.fixture
def verdicts(folder):
    return json.loads((folder / "verdicts.json").read_text(encoding="utf-8"))


@pytest.fixture
def page(folder):
    return html.unescape((folder / "report.html").read_text(encoding="utf-8"))


@pytest.mark.slow
def test_every_part_has_its_verdict_in_the_paper_s_order(verdicts):
    entries = [entry.strip().rsplit(" ", 1) for entry in EXPECTED.split(";")]
    expected = [(name, VERDICTS[letter]) for name, letters in entries for letter in letters]
    assert [(entry["name"], entry["verdict"]) for entry in verdicts] == expected


@pytest.mark.slow
def test_a_verdict_has_its_printed_name_its_label_and_its_reason(verdicts):
    assert all(entry["claim"].startswith(f"{entry['name']}: ") and entry["computed"] for entry in verdicts)
    entry = next(entry for entry in verdicts if entry["label"] == "Th4.4")
    assert entry["name"] == "Theorem 4.9"
    assert re.findall(r"\d\.\d\de-6", entry["computed"]) == ["8.97e-6", "3.04e-6"]


@pytest.mark.slow
def test_the_page_opens_with_findings_then_verdicts_and_folds_the_rest(page, verdicts):
    opening = page[: page.index("Verdicts")]
    assert "31 of the paper's 35 theorems" in opening
    assert "In Theorems 4.1, 4.9, 5.1 and 5.7, the lower bound" in opening
    assert "does not confirm" not in opening
    unfolded = page[: page.index("<details")]
    assert all(entry["computed"] in unfolded for entry in verdicts)
    assert "<svg" not in unfolded


@pytest.mark.slow
def test_the_four_figures_are_redrawn(folder):
    assert sorted(path.stem for path in (folder / "figures").glob("figure-*.pdf")) == [f"figure-{n}" for n in "1234"]


def test_a_folder_of_other_files_is_refused_in_one_line(cli):
    code, out, err = cli("paper", "--out", Path(__file__).parent)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert "not this report's" in err
