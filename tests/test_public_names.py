"""The public interface is whole and documented, and is all that methods and tracked benchmarks use."""

import ast
import inspect
from importlib.metadata import version
from pathlib import Path
from typing import Protocol

import pytest

import ndsbench as nds

ROOT = Path(__file__).parents[1]
PUBLIC = {
    "ndsbench": [*nds.__all__, "__version__"],
    "ndsbench.testing": nds.testing.__all__,
    "ndsbench.toolkit": nds.toolkit.__all__,
}


def private_uses(source):
    """The names of ndsbench that this code imports, or reaches through an attribute, and that are not public."""
    nodes = list(ast.walk(ast.parse(source)))
    aliases, used = {}, []
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and not node.level:
            used += [(node.module, item.name) for item in node.names]
            aliases |= {item.asname or item.name: f"{node.module}.{item.name}" for item in node.names}
        elif isinstance(node, ast.Import):
            used += [item.name.rpartition(".")[::2] for item in node.names if "." in item.name]
            aliases |= {item.asname or item.name: item.name for item in node.names}
    for node in nodes:
        if isinstance(node, ast.Attribute) and aliases.get(ast.unparse(node.value)) in PUBLIC:
            used.append((aliases[ast.unparse(node.value)], node.attr))
    ours = [(module, name) for module, name in used if module.startswith("ndsbench")]
    return [f"{module}.{name}" for module, name in ours if name not in PUBLIC.get(module, ())]


@pytest.mark.parametrize("folder", ["methods", "benchmarks/tracked", "examples"])
def test_only_public_names_are_used(folder):
    found = {path.name: private_uses(path.read_text(encoding="utf-8")) for path in (ROOT / folder).rglob("*.py")}
    assert len(found) > 2
    assert {name: uses for name, uses in found.items() if uses} == {}


@pytest.mark.parametrize(
    "source",
    [
        "from ndsbench.series.jit import kernel",
        "import ndsbench.data",
        "from ndsbench import series",
        "import ndsbench as nds; nds.tuning",
        "from ndsbench import toolkit; toolkit.Any",
        "from ndsbench.testing import median_error",
    ],
)
def test_a_private_use_is_noticed(source):
    assert private_uses(source)


def test_the_version_is_the_distribution_s():
    assert nds.__version__ == version("ndsbench")


def test_every_member_of_a_method_is_in_the_manual():
    manual = (ROOT / "docs" / "your-method.md").read_text(encoding="utf-8")
    names = [name for name in dir(nds.Method) if not name.startswith("_")] + nds.toolkit.__all__
    assert [name for name in names if f"`{name}" not in manual] == []


def documented_things():
    modules = nds, nds.testing, nds.toolkit, nds.adversaries
    things = [getattr(module, name) for module in modules for name in module.__all__]
    return [thing for thing in things if inspect.isfunction(thing) or inspect.isclass(thing)]


@pytest.mark.parametrize("thing", documented_things(), ids=lambda thing: thing.__name__)
def test_a_docstring_has_every_argument_and_an_example(thing):
    text = inspect.getdoc(thing)
    assert "Examples\n--------" in text
    if inspect.isfunction(thing) or not (issubclass(thing, Exception) or Protocol in thing.__bases__):
        section = text.partition("Parameters\n----------\n")[2]
        listed = {name.strip(" *") for line in section.splitlines() for name in line.partition(" :")[0].split(",")}
        assert set(inspect.signature(thing).parameters) <= listed
