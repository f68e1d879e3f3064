"""Print the public interface of the ndsbench in a folder, as JSON: `python .ci/surface.py FOLDER`.

It maps each public name to a list of parameters, to the text of a constant, or to null if it need only exist. The
package is imported, not parsed, since only then do lazy names, inherited members, the fields of dataclasses and named
defaults look as they do to a user. So where a thing is defined leaves no trace here.
"""

import ast
import dataclasses
import importlib.util
import inspect
import json
import pkgutil
import sys
import textwrap
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

Entries = Iterator[tuple[str, Any]]

_CONSTANTS = (bool, int, float, str, tuple, type(None))
_OPERATORS = ("__call__", "__getitem__", "__iter__", "__len__")


def surface(folder: Path) -> Entries:
    """The library, the built-in methods and the commands."""
    yield from _described("ndsbench", _package("ndsbench", folder / "ndsbench"))
    _package("ndsbench_methods", folder / "methods")
    project = tomllib.loads((folder / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for name, target in project["entry-points"]["ndsbench.methods"].items():
        yield f"the method {name}", _parameters(pkgutil.resolve_name(target))
    commands = pkgutil.resolve_name("ndsbench.cli:ndsbench")
    context = click.Context(commands)
    yield from _flags("ndsbench", commands)
    for name in commands.list_commands(context):
        yield from _flags(f"ndsbench {name}", commands.get_command(context, name))


def _package(name: str, folder: Path) -> Any:
    """Import a package from this folder, whichever one is installed."""
    spec = importlib.util.spec_from_file_location(name, folder / "__init__.py")
    assert spec and spec.loader
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])
    return sys.modules[name]


def _described(path: str, thing: Any) -> Entries:
    """A public object, and all that is public in it."""
    if inspect.ismodule(thing):
        yield path, None
        for name in thing.__all__:
            if hasattr(thing, name):
                yield from _described(f"{path}.{name}", getattr(thing, name))
    elif inspect.isclass(thing) and _is_ours(thing):
        yield from _class(path, thing)
    elif inspect.isfunction(thing) or inspect.ismethod(thing):
        yield path, _parameters(thing)
    else:
        yield path, repr(thing) if isinstance(thing, _CONSTANTS) else None


def _class(path: str, kind: type) -> Entries:
    yield path, None if issubclass(kind, BaseException) else _parameters(kind)
    # A new abstract method breaks subclasses as a new required parameter breaks calls.
    yield f"a subclass of {path}", [_keyword(name, None) for name in sorted(getattr(kind, "__abstractmethods__", ()))]
    ours = list(filter(_is_ours, kind.__mro__))
    for base in kind.__mro__:
        if base.__module__ == "builtins":
            yield f"{path} as a kind of {base.__name__}", None
    fields = {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    attributes = fields.union(*map(_assigned, ours))
    for name in sorted(attributes.union(*map(vars, ours))):
        if name in _OPERATORS or not name.startswith("_"):
            yield from _described(f"{path}.{name}", ... if name in attributes else getattr(kind, name))


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("ndsbench")


def _assigned(kind: type) -> set[str]:
    """The attributes that a class's methods set on `self`, which the class itself lacks."""
    nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(kind))))
    targets = (node for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store))
    return {target.attr for target in targets if ast.unparse(target.value) == "self"}


def _parameters(function: Any) -> list[dict[str, Any]]:
    return [
        {"name": name, "kind": parameter.kind.name.lower(), "default": _default(parameter.default)}
        for name, parameter in inspect.signature(function).parameters.items()
    ]


def _default(value: Any) -> str | None:
    """The text of a default, or None if there is none. Of other objects than constants only the type is stable."""
    if value is inspect.Parameter.empty:
        return None
    return repr(value) if isinstance(value, _CONSTANTS) else type(value).__name__


def _keyword(name: str, default: str | None) -> dict[str, Any]:
    return {"name": name, "kind": "keyword_only", "default": default}


def _flags(path: str, command: Any) -> Entries:
    """A command as a function with a keyword for each spelling of a flag; and an entry for each way to use one."""
    keywords = []
    for place, parameter in enumerate(command.params, 1):
        is_option = isinstance(parameter, click.Option)
        names = [*parameter.opts, *parameter.secondary_opts] if is_option else [f"argument {place}"]
        for name in names:
            keywords.append(_keyword(name, None if parameter.required else str(parameter.to_info_dict()["default"])))
            values = 0 if is_option and parameter.is_flag else parameter.nargs
            yield f"{path} {name} with {'any number of' if values < 0 else values} value(s)", None
            if parameter.multiple:
                yield f"{path} {name}, repeated", None
            for choice in getattr(parameter.type, "choices", ()):
                yield f"{path} {name} {choice}", None
    yield f"the command {path}", keywords


if __name__ == "__main__":
    json.dump(dict(surface(Path(sys.argv[1]))), sys.stdout)
