"""The manual's examples run as printed, its links lead somewhere, and its references are whole."""

import doctest
import importlib
import inspect
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import ndsbench as nds
from ndsbench.cli import ndsbench as commands
from ndsbench.plugins.families import family_of
from ndsbench.plugins.registry import BUILT_IN, installed
from ndsbench.testing import assert_conforms, assert_near_optimal

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def prose_of(page):
    return BLOCK.sub("", text_of(page))


def run_console(block, cli):
    """Each command must succeed, unless its comment says otherwise, and print the lines shown, among others."""
    for command, *shown in (item.splitlines() for item in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]):
        program, *arguments = shlex.split(command, comments=True)
        if program == "ndsbench":
            code, out, err = cli(*arguments)
        else:
            program = {"python": sys.executable}.get(program, program)
            done = subprocess.run([program, *arguments], capture_output=True, text=True)
            code, out, err = done.returncode, done.stdout, done.stderr
        printed = " ".join((out + err).split())
        missing = [line for line in shown if " ".join(line.split()) not in printed]
        assert (code, missing) == (2 if command.endswith("# exits 2") else 0, []), f"{command}\n{out}{err}"


@pytest.mark.slow
@every_page
def test_a_page_runs(page, cli, tmp_path, monkeypatch):
    """A tutorial starts with no examples, as a user of the wheel does, and must make those of the repository."""
    monkeypatch.chdir(tmp_path)
    examples = Path("examples")
    if page.parent.name == "tutorials":
        examples.mkdir()
    else:
        shutil.copytree(ROOT / examples, examples)
    names = {}
    for language, block in BLOCK.findall(text_of(page)):
        if language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
            names = test.globs
        elif language == "console":
            run_console(block, cli)
        elif file := re.match(r"# (examples/\S+)\n", block):
            Path(file[1]).write_text(block, encoding="utf-8")
        elif language == "toml" and block.startswith("methods"):
            (examples / "shown.toml").write_text(block, encoding="utf-8")
            assert len(nds.Study.from_file(examples / "shown.toml"))
            (examples / "shown.toml").unlink()
        else:
            assert language in ("sh", "toml"), "this block is never run"
    for made in examples.glob("*.*"):
        assert made.read_text(encoding="utf-8") == text_of(made), made


def anchors_of(page):
    """As GitHub and MyST both make them."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


@every_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page)):
        file = page.parent / target if target else page
        assert file.is_file(), target
        assert not anchor or anchors_of(file).count(anchor) == 1, f"{target}#{anchor}"


def test_every_page_is_in_the_readme_and_every_picture_is_described():
    listed = re.findall(r"\]\((docs/\S+\.md)\) \|", text_of("README.md"))
    assert sorted(ROOT / page for page in listed) == PAGES[1:]
    shown = {Path(path).name for page in PAGES for path in re.findall(r"!\[.{20,}?\]\((.*?)\)", text_of(page))}
    assert shown == {picture.name for picture in (ROOT / "docs" / "pictures").iterdir()}


def test_pages_that_the_code_names_exist():
    sources = [file for folder in ("ndsbench", "methods", "benchmarks") for file in (ROOT / folder).rglob("*.py")]
    named = {ROOT / page for file in sources for page in re.findall(r"docs/[\w/-]+\.md", text_of(file))}
    assert named
    assert named <= set(PAGES)


def test_the_references_list_every_name_and_command():
    api = text_of("docs/api.md")
    assert [name for name in nds.__all__ if not re.search(rf"^\.\. auto\w+:: ndsbench\W+{name}\b", api, re.M)] == []
    listed = re.findall(r":prog: ndsbench (\w+)", text_of("docs/commands.md"))
    assert sorted(listed) == commands.list_commands(None)


def test_every_flag_has_help():
    flags = [flag for name in commands.list_commands(None) for flag in commands.get_command(None, name).params]
    assert [flag.name for flag in flags if flag.param_type_name == "option" and not flag.help] == []


@pytest.mark.parametrize("name", [name for name, entry in installed(None).items() if entry.module.startswith(BUILT_IN)])
def test_a_built_in_method_describes_its_parameters(name):
    method = installed(None)[name].load()
    section = inspect.getdoc(method).partition("Parameters\n----------\n")[2]
    described = {name.strip() for line in section.splitlines() for name in line.partition(" :")[0].split(",")}
    inherited = {field.name for field in fields(family_of(method).base)}
    assert {field.name for field in fields(method)} - inherited <= described


def test_the_citation_is_of_this_version():
    assert re.findall(r"^version: (.*)", text_of("CITATION.cff"), re.MULTILINE) == [nds.__version__]


@pytest.mark.slow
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
