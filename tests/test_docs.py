"""The examples in the docs, the docstrings and examples/ run as printed."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import pytest

import ndsbench as nds
from ndsbench.testing import assert_conforms, assert_near_optimal

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, cli, tmp_path, monkeypatch):
    """`pycon` blocks are doctests. In `console` blocks each command must succeed, and print the lines shown."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    python = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    assert not doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(python, {}, page.name, None, 0)).failed
    for study in re.findall(r"```toml\n(methods.*?)```", text, re.DOTALL):
        (tmp_path / "examples" / "shown.toml").write_text(study)
        assert len(nds.Study.from_file(tmp_path / "examples" / "shown.toml"))
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        for command, *shown in (item.splitlines() for item in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]):
            code, out, err = cli(*shlex.split(command, comments=True)[1:])
            assert (code, [line for line in shown if line not in out + err]) == (0, []), command
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists()


def test_docstrings():
    names = [found.name for found in pkgutil.walk_packages(nds.__path__, "ndsbench.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert (sum(result.failed for result in results), sum(result.attempted for result in results) > 8) == (0, True)


def test_the_example_methods():
    assert_conforms(f"{ROOT}/examples/plain_function.py:blurred")
    assert_conforms(f"{ROOT}/examples/method_class.py:ExponentialFilter")
    assert_near_optimal(
        f"{ROOT}/examples/method_class.py:ExponentialFilter", nds.Setting(mu=5.4, delta=1e-6), at_most=1.05
    )
