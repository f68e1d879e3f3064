"""`ndsbench diff --coefficients`: the derivative of a Chebyshev or Legendre series in a file."""

from typing import Any

import numpy as np

from ...tables.columns import read_coefficients
from ...tables.finder import Layout
from .choice import FLAGS, Choice
from .derived import Derived, Fit, Quantity
from .estimate import BORROWED_BAND, band, estimate, relayed
from .findings import described
from .knowledge import as_number
from .scales import Scales
from .series import Series

_USUAL_POINTS = 201
_FOR_SAMPLES = ("by", "recurring", "sweeps", "per", "period", "log", "limit", "delta", "sigma")


def derive_coefficients(file: str, choice: Choice, flags: dict[str, Any]) -> Derived:
    """Each column of coefficients, differentiated and evaluated at even points."""
    stray = [f"--{name}" for name in _FOR_SAMPLES if flags[name]]
    stray += [FLAGS[field] for field in choice.stated if field != "noise"]
    if stray:
        raise ValueError(f"{stray[0]} is for samples; leave it out with --coefficients")
    known = {}
    if texts := choice.stated.get("noise"):
        if len(texts) > 1 or as_number(texts[0]) is None:
            raise ValueError("with --coefficients, --noise is one number: the deviation of an orthonormal coefficient")
        known["noise"] = float(texts[0])
    method = choice.method(**known)

    meaning = {"normalization": flags["coefficients"]} | {key: flags[key] for key in ("basis", "domain") if flags[key]}
    columns = read_coefficients(file, meaning, **{name: flags[name] for name in ("x", "y", "step", *Layout._fields)})
    x = np.linspace(*columns[0][1].domain, flags["points"] or _USUAL_POINTS)
    rows = np.arange(x.size)
    quantities = []
    for name, data in columns:
        series = Series(repr(name) * (len(columns) > 1), "", rows, rows, x, np.full(x.size, np.nan))
        with relayed(series.tell):
            found = estimate(method, choice.name, data, flags["order"], x)
            series.tell(f"{choice.name} chose: {described(found.result.params)}")
            lower, upper, borrowed = band(found, data, x, flags["level"], known.get("noise"), series.tell)
        if borrowed:
            series.tell(BORROWED_BAND)
        quantities.append(Quantity(name, [Fit(series, found.value, found.derivative, lower, upper)]))
    return Derived("x", x, quantities, flags["order"], Scales(), f"{100 * flags['level']:g}% band")
