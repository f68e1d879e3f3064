"""A Sphinx extension that lets the pages be plain Markdown, and the docstrings and help texts plain text.

What only the site can show is reStructuredText in a comment, ``<!-- sphinx … -->``, which other viewers hide.
"""

import inspect
import re
import shutil
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.ext.napoleon import Config, NumpyDocstring

import ndsbench as nds
from ndsbench.plugins.families import FAMILIES
from ndsbench.tuning.base import BaseMethod

_FOR_SPHINX = re.compile(r"^<!-- sphinx\n(.*?)^-->$", re.DOTALL | re.MULTILINE)
_BUILT_IN_METHODS = ".. built-in-methods::"
_PAGE = re.compile(r"\bdocs/([\w-]+)\.md\b")
_LITERAL = re.compile(r"(``.*?``|`.*?`)")


def _read_page(app: Sphinx, name: str, source: list[str]) -> None:
    page = _FOR_SPHINX.sub(r"```{eval-rst}\n\1```", source[0])
    if _BUILT_IN_METHODS in page:
        page = page.replace(_BUILT_IN_METHODS, _built_in_methods())
    if name == app.config.root_doc:
        page += _contents(page)
    source[0] = page


def _contents(readme: str) -> str:
    """The sidebar, from the README's table of pages. A row with a caption in its first cell starts a group."""
    groups: dict[str, list[str]] = {}
    pages: list[str] = []
    for caption, title, page in re.findall(r"^\|([^|]*)\| \[(.*?)\]\((docs/.*?)\.md\) \|", readme, re.MULTILINE):
        if caption.strip():
            pages = groups[caption.strip(" *")] = []
        pages.append(f"{title} <{page}>")
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n" + "\n".join(pages) + "\n```\n"
        for caption, pages in groups.items()
    )


def _built_in_methods() -> str:
    """Each under the name that `get_method` takes."""
    described = []
    for family in FAMILIES.values():
        entries = distribution("ndsbench").entry_points.select(group=family.group)
        ours_first = sorted(entries, key=lambda entry: (".peers." in entry.value, entry.name))
        described += [_described(family.prefix + entry.name, entry.load()) for entry in ours_first]
    return "\n".join(described)


def _described(name: str, method: type[BaseMethod]) -> str:
    lines = inspect.cleandoc(method.__doc__).splitlines()
    _escape(lines)
    text = NumpyDocstring(lines, Config(napoleon_use_param=False)).lines()
    if method.parameter and issubclass(method, nds.Method):
        text += ["", f':Tuned: ``{method.parameter}``, by the rule ``"{method.default_rule}"`` unless you name one.']
    return f'.. describe:: get_method("{name}")\n\n' + "".join(f"   {line}\n" for line in text)


def _escape(lines: list[str]) -> None:
    """A bar is an absolute value and no substitution, and a page's path is a link."""
    is_example = False
    for index, line in enumerate(lines):
        is_example = line.lstrip().startswith(">>>") or (is_example and bool(line.strip()))
        if not is_example:
            parts = _LITERAL.split(line)
            parts[::2] = [_PAGE.sub(r":doc:`/docs/\1`", part.replace("|", r"\|")) for part in parts[::2]]
            lines[index] = "".join(parts)


def _read_docstring(app: Sphinx, kind: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    _escape(lines)
    if kind == "module":  # only a class can list its attributes as fields
        lines[:] = NumpyDocstring(lines, Config(napoleon_use_ivar=False), what=kind).lines()


def _add_index(app: Sphinx, error: Exception | None) -> None:
    """Servers and people look for index.html."""
    if error is None and app.builder.format == "html":
        shutil.copyfile(Path(app.outdir, f"{app.config.root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> dict[str, Any]:
    """Sphinx's entry point."""
    app.connect("source-read", _read_page)
    app.connect("autodoc-process-docstring", _read_docstring, priority=100)  # before Napoleon's
    app.connect("build-finished", _add_index)
    return {"parallel_read_safe": True}
