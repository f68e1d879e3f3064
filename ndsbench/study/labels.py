"""A method, a problem or a noise model as a study lists it: alone, or in a table with a label and keywords."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..plugins.function_method import is_to_tune
from ..problems.problem import Recording
from ..tuning.base import BaseMethod


class Named(NamedTuple):
    """`thing` is a name or an object, and `label` is what results call it."""

    thing: Any
    label: str
    keywords: dict[str, Any]


def unpacked(item: Any, taken: Collection[str] = ()) -> Named:
    """An item's thing, label and keywords. A file's default label has no folder, unless that label is `taken`."""
    keywords = dict(item) if isinstance(item, Mapping) else {"name": item}
    if "name" not in keywords:
        raise ValueError(f'this table needs a name, as in {{name = "chebyshev", degree = 12}}; got {item!r}')
    thing = keywords.pop("name")
    label = keywords.pop("label", None)
    if not (isinstance(thing, str | BaseMethod | Recording) or callable(thing)):
        raise TypeError(f"must be a name in quotes, or a table with a name; got {thing!r}")
    if label is None:
        label = _default_label(thing, keywords, taken)
    if not isinstance(label, str) or not label.strip() or not label.isprintable():
        raise ValueError(f"a label must be one line of text; got {label!r}")
    return Named(thing, label, keywords)


def _default_label(thing: Any, keywords: dict[str, Any], taken: Collection[str]) -> str:
    name = thing if isinstance(thing, str) else getattr(thing, "__name__", type(thing).__name__)
    if ".py:" in name and Path(name).name not in taken:
        name = Path(name).name
    if isinstance(thing, BaseMethod):
        keywords = thing.params | keywords
    if keywords:
        shown = {key: "tuned" if is_to_tune(value) else value for key, value in keywords.items()}
        name += "(" + ", ".join(f"{key}={value}" for key, value in shown.items()) + ")"
    return " ".join(name.split())
