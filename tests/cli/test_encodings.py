"""A standard output that is not UTF-8."""

import io
import sys

import pytest

import ndsbench as nds
from ndsbench.cli import main


def narrow_output(monkeypatch, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    return stream.buffer


def test_a_command_spells_out_what_the_encoding_lacks(monkeypatch, tmp_path):
    (tmp_path / "m.py").write_text('def f(t, y, order):\n    "Für δ ≥ Σ, 中"', encoding="utf-8")
    written = narrow_output(monkeypatch, "cp1252")
    with pytest.raises(SystemExit) as stop:
        main(["methods", f"{tmp_path / 'm.py'}:f"])
    assert (stop.value.code, "Für delta >= Sigma, \\u4e2d" in written.getvalue().decode("cp1252")) == (0, True)


def test_a_study_prints_its_findings_in_ascii_and_stores_them_whole(monkeypatch, tmp_path, quick_studies):
    method = {"name": "chebyshev", "degree": 5, "label": "α-fit"}
    study = nds.Study(methods=[method], problems="runge", information="samples", orders=1, n=20, delta=0.01, seeds=1)
    written = narrow_output(monkeypatch, "ascii")
    (row,) = nds.compare(study, tmp_path, jobs=1, verbose=True)
    assert (row.method, b"alpha-fit" in written.getvalue(), sys.stdout.errors) == ("α-fit", True, "strict")


def test_redirected_csv_keeps_its_labels(monkeypatch, tmp_path):
    rows = "".join(f"{t},{t * t},{t**3}\n" for t in range(9))
    (tmp_path / "a.csv").write_text(f"t,α,alpha\n{rows}", encoding="utf-8")
    written = narrow_output(monkeypatch, "cp1252")
    with pytest.raises(SystemExit) as stop:
        main(["diff", str(tmp_path / "a.csv"), "-x", "t", "-y", "α", "-y", "alpha", "--method", "chebyshev"])
    assert (stop.value.code, written.getvalue().decode().startswith("x,α_value,")) == (0, True)
