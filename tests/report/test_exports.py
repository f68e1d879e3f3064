"""Users' labels and params survive in every exported form."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ndsbench.drawing.style import styled
from ndsbench.report.figure import panels
from ndsbench.report.latex import escaped
from ndsbench.report.saving import Drawing, save_all
from ndsbench.report.table import Table, number
from ndsbench.report.wording import times_text
from ndsbench.study.results import read_results


@pytest.mark.parametrize(
    ("text", "spelt"),
    [
        ("λ=σ/Δ", r"$\lambda$=$\sigma$/$\Delta$"),
        ("Müller, Erdős, Łoś", r"M\"{u}ller, Erd\H{o}s, \L{}o\'{s}"),
        ("µs⁻¹ CO₂", r"$\mu$s\textsuperscript{$-$}\textsuperscript{1} CO\textsubscript{2}"),
        ("θ̇ 5℃", r"$\dot{\theta}$ 5${}^\circ$C"),
        ("平й", r"\codepoint{5E73}\codepoint{0439}"),
        ("a\n\nb", "a  b"),
    ],
)
def test_latex_spells_what_is_not_ascii(text, spelt):
    assert escaped(text) == spelt


def test_no_character_goes_raw_into_latex():
    spelt = escaped("".join(map(chr, range(0x20000))))
    assert re.fullmatch("[ -~]*", spelt)
    assert r"\providecommand{\codepoint}" in Table("t", "Title", ["平"], []).latex()


def test_missing_glyphs_get_one_warning_for_all_figures(tmp_path):
    def drawing(name, title):
        with styled():
            figure, (axes,) = panels(1)
            axes.set_title(title)
            axes.plot([0, 1], gid="λ, Жук")
        return Drawing(figure, name, "")

    with pytest.warns(UserWarning, match="font lacks '平滑'") as caught:
        save_all([drawing("a", "平"), drawing("b", "滑")], tmp_path)
    assert sum("font" in str(warning.message) for warning in caught) == 1


def test_params_of_a_megabyte_are_read_whole_and_reported(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format-2"), tmp_path / "study")
    stored = (folder / "results.csv").read_text(encoding="utf-8")
    (folder / "results.csv").write_text(stored.replace('"{', '"{""w"": ""' + "x" * 10**6 + '"", ', 1), encoding="utf-8")
    subprocess.run([sys.executable, "-m", "ndsbench", "compare", "--redraw", "--out", folder], check=True)
    assert max(len(json.loads(row.params or "{}").get("w", "")) for row in read_results(folder)) == 10**6
    assert (folder / "report.html").stat().st_size < 10**6


WARNINGS = Table(
    "long", "T", ["method", "reason", "cases"], [["spline", "it misses 5% [of] #it; " * 9, "12"]], labels=2
)


def wide_table(columns):
    return Table("wide", "T", ["method", *["gaussian-process"] * columns], [["finite-difference", *["1.23"] * columns]])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(("preamble", "columns"), [("", 9), (r"\usepackage{graphicx}", 30)])
def test_latex_tables_fit_an_article_and_have_labels(tmp_path, preamble, columns):
    tables = WARNINGS.latex() + wide_table(columns).latex()
    (tmp_path / "a.tex").write_text(rf"\documentclass{{article}}{preamble}\begin{{document}}{tables}\end{{document}}")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "a"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "Overfull" in done.stdout) == (0, False), done.stdout
    assert re.findall(r"newlabel\{(.*?)\}", (tmp_path / "a.aux").read_text()) == ["tab:long", "tab:wide"]


def test_a_long_warning_is_wrapped_for_the_terminal_and_loses_no_word():
    wrapped = WARNINGS.text(80)
    assert max(map(len, wrapped.splitlines())) <= 80
    assert sorted(wrapped.split()) == sorted(WARNINGS.text().split())


def test_a_large_factor_reads_alike_in_a_sentence_and_a_table():
    assert times_text(964.7) == number(964.7) == "965"
