"""A result in a few lines of HTML, for a notebook."""

from collections.abc import Iterable
from html import escape
from typing import Any

from .extent import series_name
from .samples import Samples

_MOST_SERIES = 6
_MOST_PARAMETERS = 6
_MOST_CHARACTERS = 60  # in a cell


def summary(
    method: Any, order: int | None, domain: tuple[float, float], data: Samples | None, params: list[dict[str, Any]]
) -> str:
    """What was differentiated, and a row for each series with what the method chose or found in it."""
    heading = {None: "Curve", 0: "Smoothed signal"}.get(order, f"Derivative of order {order}")
    if order and data and data._timescale.kind:
        heading += f", per {data._timescale.per}"
    if method is not None:
        heading += f", by {type(getattr(method, 'methods', [method])[0]).__name__}"
    if data:
        low, high = map(data._timescale.text, domain)
        extent = f"{data.t.size:,} samples from {low} to {high}"
    else:
        extent = f"from {domain[0]:g} to {domain[1]:g}"

    shown = params[:_MOST_SERIES]
    names = list(dict.fromkeys(name for own in shown for name, value in own.items() if _cell(value)))
    names = names[:_MOST_PARAMETERS]
    rows = [_row("th", ["", *names])]
    for index, own in enumerate(shown):
        label = series_name(data, index) if data and (len(params) > 1 or data.y.ndim == 1) else ""
        rows.append(_row("td", [label, *(_cell(own.get(name)) for name in names)]))
    if len(params) > len(shown):
        rows.append(_row("td", [f"and {len(params) - len(shown):,} more"]))
    # The classes keep MathJax from reading dollar signs in labels as formulas.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(heading)}</b><br>{escape(extent)}'
        f"<table>{''.join(rows)}</table></div>"
    )


def _cell(value: Any) -> str:
    """A number or a word as it is, and a list by its length. Anything nested is left out."""
    if isinstance(value, float):
        return f"{value:.3g}"
    if isinstance(value, list | tuple):
        if any(isinstance(item, dict | list) for item in value):
            return ""
        return f"{len(value)} listed" if value else "none"
    return str(value) if isinstance(value, str | int) else ""


def _row(tag: str, cells: Iterable[str]) -> str:
    short = (cell if len(cell) <= _MOST_CHARACTERS else cell[:_MOST_CHARACTERS] + "…" for cell in cells)
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in short) + "</tr>"
