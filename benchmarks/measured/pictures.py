"""A picture of a record, for checking it by eye."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .files import Record

CLOSE_UP = 150


def draw(record: Record, folder: Path) -> None:
    """y; the reference over a plain difference of y; and the same close up, where the reference is most extreme."""
    x, y, reference = record.samples.x, record.samples.y, record.samples.reference
    difference = np.gradient(y, x)
    start = np.clip(np.argmax(np.abs(reference - reference.mean())) - CLOSE_UP // 2, 0, x.size - CLOSE_UP)
    figure = Figure(figsize=(16, 3.2), layout="constrained")
    values, *slopes = figure.subplots(1, 3, width_ratios=[3, 4, 3])
    values.plot(x, y, color="black", linewidth=0.7)
    for axes, rows in zip(slopes, [slice(None), slice(start, start + CLOSE_UP)], strict=True):
        axes.plot(x[rows], difference[rows], color="darkgrey", linewidth=0.8, label="difference of y")
        axes.plot(x[rows], reference[rows], color="crimson", linewidth=0.8, label="reference")
    slopes[-1].legend()
    name, units = record.recipe.name, record.recipe.units
    figure.suptitle(f"{name} ({units}): {record.kind}, {x.size} samples, floor {record.samples.floor:.3f}")
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / f"{name}.png")
