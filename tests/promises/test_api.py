"""`.ci/api` notices each kind of break, and nothing else, in a toy project that is laid out as this one is."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / ".ci" / "api"
TOY = {
    "pyproject.toml": """
[project.entry-points."ndsbench.methods"]
spline = "ndsbench_methods:Spline"
other = "ndsbench_methods:Spline"
""",
    "methods/__init__.py": """
from dataclasses import dataclass
import ndsbench

@dataclass(kw_only=True)
class Spline(ndsbench.Method):
    penalty: int = 2
    degree: int = 3
""",
    "ndsbench/__init__.py": """
from importlib import import_module
__all__ = ["Method", "Declined", "differentiate", "enclose", "compare"]

def __getattr__(name):
    if name in __all__:
        return getattr(import_module("ndsbench.core"), name)
    raise AttributeError(name)
""",
    "ndsbench/core.py": """
from abc import ABC, abstractmethod
from dataclasses import dataclass
_LEVEL = 0.95

class Declined(ValueError): ...

class _Base(ABC): ...

@dataclass(kw_only=True)
class Method(_Base):
    def at(self, value): ...
    rule: str = "gcv"
    linear = False
    vectorized = False
    def fit(self, data): self.fitted = True
    def __call__(self): ...

def differentiate(y, t, *, order=1): ...
def enclose(y, level=_LEVEL): ...
def compare(study): ...
""",
    "ndsbench/cli.py": """
import click
ndsbench = click.Group()

@ndsbench.command()
@click.option("--order", "-r", default=1)
@click.option("--white", is_flag=True)
@click.option("--missing", multiple=True)
@click.option("--dates", type=click.Choice(["dmy", "ymd"]))
def diff(**flags): ...
""",
}
# Each edit, with the start of the line that must report it.
BREAKS = [
    ("def compare(", "def _compare(", "ndsbench.compare: Public object was removed"),
    ("order=1)", "r=1)", "ndsbench.differentiate (order): Parameter was removed"),
    ("(y, t,", "(t, y,", "ndsbench.differentiate (t): Positional parameter was moved"),
    ("0.95", "0.9", "ndsbench.enclose (level): Parameter default was changed"),
    ("def at(", "def _at(", "ndsbench.Method.at: Public object was removed"),
    ("def __call__(", "def call(", "ndsbench.Method.__call__: Public object was removed"),
    ("self.fitted", "self._fitted", "ndsbench.Method.fitted: Public object was removed"),
    ("linear = False", "linear = True", "ndsbench.Method.linear: Value was changed from False to True"),
    ("def fit(", "@abstractmethod\n    def fit(", "a subclass of ndsbench.Method (fit): Parameter was added"),
    ("(ValueError)", "(Exception)", "ndsbench.Declined as a kind of ValueError: Public object was removed"),
    ("penalty: int = 2", "", "the method spline (penalty): Parameter was removed"),
    ('"gcv"', '"own"', "the method spline (rule): Parameter default was changed"),
    ("other =", "another =", "the method other: Public object was removed"),
    ('"-r", ', "", "the command ndsbench diff (-r): Parameter was removed"),
    ("default=1", "default=2", "the command ndsbench diff (--order): Parameter default was changed"),
    (", is_flag=True", "", "ndsbench diff --white with 0 value(s): Public object was removed"),
    (", multiple=True", "", "ndsbench diff --missing, repeated: Public object was removed"),
    (', "ymd"', "", "ndsbench diff --dates ymd: Public object was removed"),
]
HARMLESS = [
    ('    def at(self, value): ...\n    rule: str = "gcv"\n', ""),
    (
        "class _Base(ABC): ...",
        '@dataclass(kw_only=True)\nclass _Base(ABC):\n rule: str = "gcv"\n def at(self, value): ...',
    ),
    ("vectorized = False", "vectorized = property(lambda self: False)"),
    ("ndsbench.core", "ndsbench.moved"),
    ("level=_LEVEL", "level=0.95, *, sides=2"),
    ('"dmy", ', '"dmy", "mdy", '),
]


def write(folder, edits=()):
    files = dict(TOY)
    for old, new, *_ in edits:
        (name,) = (name for name, text in files.items() if old in text)
        files[name] = files[name].replace(old, new)
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def check(folder, commit="HEAD"):
    return subprocess.run([sys.executable, SCRIPT, commit], cwd=folder, capture_output=True, text=True)


@pytest.fixture
def project(tmp_path):
    """The toy, released as HEAD."""
    write(tmp_path)
    git = "git", "-c", "user.name=toy", "-c", "user.email=toy@example.invalid", "-c", "commit.gpgsign=false"
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Release"]):
        subprocess.run([*git, *arguments], cwd=tmp_path, check=True, capture_output=True)
    return tmp_path


def test_every_planted_break_is_named(project):
    write(project, BREAKS)
    done = check(project)
    assert (done.returncode, [line for *_, line in BREAKS if f"  {line}" not in done.stdout]) == (1, []), done


def test_moves_and_additions_break_nothing(project):
    write(project, HARMLESS)
    (project / "ndsbench" / "core.py").rename(project / "ndsbench" / "moved.py")
    done = check(project)
    assert (done.returncode, "0 break(s)" in done.stdout) == (0, True), done


def test_a_missing_release_is_no_success(project):
    done = check(project, "0123abc")
    assert (done.returncode, "0123abc" in done.stderr, "git fetch --unshallow" in done.stderr) == (2, True, True)
