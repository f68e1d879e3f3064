"""The picture of --plot."""

from pathlib import Path

from matplotlib.figure import Figure

from ...drawing import panels
from ...drawing.style import shortened, styled
from ...tables.notes import note
from .derived import Derived, Quantity
from .scales import plain


def draw(derived: Derived, path: Path) -> None:
    """Write the picture in the format that `path` ends in."""
    with styled():
        panels.save(picture(derived), path)


def picture(derived: Derived) -> Figure:
    """The figure, with the panels of each y column."""
    if len(derived.quantities) > panels.MOST_COLUMNS:
        note(f"the plot shows the first {panels.MOST_COLUMNS} of {len(derived.quantities)} columns")
    scales = derived.scales
    x_name = shortened(derived.x_name)
    layout = panels.Layout(
        x_name=x_name,
        t_name=f"{scales.unit}s" if scales.timed else x_name,
        derivative_name=scales.derivative_name(derived.order),
        band_name=derived.band_name,
        position=scales.x,
        log_x=scales.log_x,
        log_y=scales.log_y,
    )
    columns = [_column(quantity, derived) for quantity in derived.quantities[: panels.MOST_COLUMNS]]
    return panels.draw(Figure(), columns, layout)


def _column(quantity: Quantity, derived: Derived) -> panels.Column:
    x = plain(derived.x)
    fits = []
    for fit in quantity.fits:
        series = fit.series
        curves = fit.value, fit.derivative, fit.lower, fit.upper
        marks = fit.outliers, fit.breaks, fit.kinks
        fits.append(panels.Fit(series.label, x[series.rows], series.t, series.y, *curves, *marks))
    return panels.Column(shortened(quantity.name) + ", unwrapped" * bool(derived.scales.period), fits)
