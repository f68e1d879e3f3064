"""Draw the pictures of docs/tutorials/field.md, and print its table."""

import tempfile
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from scipy.ndimage import gaussian_filter1d

import ndsbench as nds
from ndsbench.problems.fields.catalog import field_problem

PICTURES = Path(__file__).parents[1] / "pictures"
COLOURS = 200
SEEDS = 5
BLUR = 10  # cells along x

# The title, the orders along x of the linear terms, the coefficients, and PDE-FIND's published error.
EQUATIONS = {
    "burgers": ("Burgers", [2], [-1, 0.1], "2.0%"),
    "kdv": ("KdV", [3], [-6, -1], "7.5%"),
    "kuramoto-sivashinsky": ("Kuramoto–Sivashinsky", [2, 4], [-1, -1, -1], "52%"),
}


def shrink(source: Path, name: str) -> None:
    """Copy a picture with a palette, which takes a third of the bytes."""
    Image.open(source).convert("RGB").quantize(COLOURS).save(PICTURES / name, optimize=True)


def front(path: Path) -> None:
    x, y = np.linspace(0, 4, 120), np.linspace(0, 3, 90)
    across, up = np.meshgrid(x, y, indexing="ij")
    u = np.tanh((across - 1.5 - 0.5 * np.sin(1.5 * up)) / 0.25) + np.random.default_rng(0).normal(0, 0.02, up.shape)
    u[np.hypot(across - 2.5, up - 1.5) < 0.5] = np.nan
    u[20, 60] = 40
    nds.differentiate_field(u, (x, y)).plot((1, 0), path)


def fitted(name: str, seed: int) -> nds.FieldApproximation:
    problem = field_problem(name)
    u = problem(problem.axes())
    u = u + np.random.default_rng(seed).normal(0, 0.01 * u.std(), u.shape)
    return nds.differentiate_field(u, problem.axes(), periodic=problem.periodic)


def equations(path: Path) -> None:
    figure = Figure((9, 5), layout="constrained")
    for (above, below), (name, (title, orders, *_)) in zip(figure.subplots(2, 3).T, EQUATIONS.items(), strict=True):
        result = fitted(name, 0)
        x, t = result.field.axes
        extent = x[0], x[-1], t[0], t[-1]
        derivative = result.partial((orders[-1], 0))
        reach = np.quantile(np.abs(derivative), 0.999)
        above.imshow(result.field.values.T, origin="lower", extent=extent, aspect="auto")
        below.imshow(derivative.T, "RdBu_r", origin="lower", extent=extent, aspect="auto", vmin=-reach, vmax=reach)
        above.set(title=f"{title}: u", ylabel="t")
        below.set(title=f"u_{'x' * orders[-1]}, within ±{reach:.2g}", xlabel="x", ylabel="t")
    figure.savefig(path, dpi=110)


def largest_error(terms: list[np.ndarray], truth: list[float]) -> float:
    u_t, *others = (term.ravel() for term in terms)
    return float(np.abs(np.linalg.lstsq(np.column_stack(others), u_t)[0] / truth - 1).max())


def table() -> None:
    print("| equation | grid | least squares | with blurred terms | PDE-FIND, as published |")
    print("| --- | --- | --: | --: | --: |")
    for name, (title, orders, truth, published) in EQUATIONS.items():
        errors = []
        for seed in range(SEEDS):
            result = fitted(name, seed)
            advection = result.smoothed * result.partial((1, 0))
            terms = [result.partial((0, 1)), advection, *(result.partial((order, 0)) for order in orders)]
            mode = "wrap" if result.field.periods[0] else "reflect"
            blurred = [gaussian_filter1d(term, BLUR, axis=0, mode=mode) for term in terms]
            errors.append([largest_error(terms, truth), largest_error(blurred, truth)])
        plain, filtered = np.max(errors, axis=0)
        print(f"| {title} | {' × '.join(map(str, advection.shape))} | {plain:.1%} | {filtered:.1%} | {published} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, mpl.rc_context({"font.size": 9.5}):
        for draw in front, equations:
            draw(Path(folder) / "picture.png")
            shrink(Path(folder) / "picture.png", f"field-{draw.__name__}.png")
    table()
