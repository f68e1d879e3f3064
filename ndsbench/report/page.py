"""Writing a page of sections, with its tables and figures as files beside it."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..common.files import write_text
from ..drawing.style import quietly_styled
from .figure import Picture
from .saving import Drawing, save_all
from .table import Table


class Section(NamedTuple):
    """A section with no items is left out. Those of a `folded` one show on a click. A string is a paragraph."""

    title: str
    text: str
    items: Iterable[Table | Drawing | str]
    folded: bool = False


class Front(NamedTuple):
    """What stands around the findings: a line above them, and below them the first of `drawings`."""

    subtitle: str = ""
    drawings: Iterable[Drawing] = ()


def write_page(
    path: Path,
    title: str,
    findings: list[str],
    sections: Iterable[Section],
    about: dict[str, Any],
    front: Front | None = None,
) -> None:
    """One HTML file that needs no other. Items are drawn lazily, so that they are drawn in style."""
    front = front or Front()
    with quietly_styled():  # saving warns
        opening = list(islice(front.drawings, 1))
        contents = [(section, list(section.items)) for section in sections]
    every_item = [*opening, *(item for _, items in contents for item in items)]
    pictures = save_all([item for item in every_item if isinstance(item, Drawing)], path.parent / "figures")
    for table in (item for item in every_item if isinstance(item, Table)):
        _export(table, path.parent / "tables")

    def shown(items: Iterable[Table | Drawing | str]) -> list[Table | Picture | str]:
        return [pictures[item.name] if isinstance(item, Drawing) else item for item in items]

    templates = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    page = templates.get_template("page.html").render(
        title=title,
        subtitle=front.subtitle,
        findings=findings,
        pictures=shown(opening),
        sections=[(section, shown(items)) for section, items in contents],
        about=about,
    )
    write_text(path, page)


def _export(table: Table, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    write_text(folder / f"{table.name}.md", table.markdown())
    write_text(folder / f"{table.name}.tex", table.latex())
