"""`ndsbench diff`: the command and its flags. `derive.py` has the steps from a file to its derivatives."""

import sys
from pathlib import Path
from typing import Any

import click

from ...common.time_units import SECONDS
from ..file_options import file_options_with_several_y, together

TARGET = click.Path(dir_okay=False, path_type=Path)
_SPREADSHEETS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers")

_group_options = together(
    click.option("--by", metavar="COL", multiple=True, help="Fit each step or group of this column apart."),
    click.option(
        "--recurring",
        type=click.Choice(["apart", "together"]),
        help="How to fit the runs of a label that comes back.  [default: by their lengths]",
    ),
    click.option("--sweeps", is_flag=True, help="Fit each monotone run of x apart, as in a hysteresis loop."),
)
_scale_options = together(
    click.option("--per", type=click.Choice(list(SECONDS)), help="The unit of time for dated rows.  [default: second]"),
    click.option("--period", metavar="P", help="y is an angle that wraps around at this: 360, or 2pi."),
    click.option(
        "--log", type=click.Choice(["x", "y", "xy"]), multiple=True, help="Take the natural logarithm of x or y."
    ),
)
_knowledge_options = together(
    click.option("--noise", metavar="VALUE|COL", multiple=True, help="The noise's standard deviation, or its column."),
    click.option("--white", is_flag=True, help="The noise is independent from row to row, so ripples are signal."),
    click.option("--no-outliers", is_flag=True, help="No row is an outlier."),
    click.option("--breaks", metavar="X[,X…]|none", multiple=True, help="Where y jumps, in numbers or dates."),
    click.option("--highest-frequency", metavar="F", help="The signal's highest, in cycles per unit of x."),
)
_guarantee_options = together(
    click.option(
        "--limit", metavar="M=L", multiple=True, help="Derivative M stays within ±L. Gives guaranteed bounds."
    ),
    click.option("--delta", metavar="D", help="With --limit: no y is off by more than this."),
    click.option("--sigma", metavar="S", help="With --limit: the noise is Gaussian, with this deviation."),
)
_peak_options = together(
    click.option("--peak", is_flag=True, help="Print the derivative's greatest value and its place, with intervals."),
    click.option("--trough", is_flag=True, help="The same for its least value, such as the steepest fall."),
    click.option("--between", nargs=2, metavar="A B", help="Where --peak or --trough looks, in numbers or dates."),
)
_coefficient_options = together(
    click.option(
        "--coefficients",
        type=click.Choice(["orthonormal", "standard"]),
        help="Read a series' coefficients, so normalised.",
    ),
    click.option(
        "--basis", type=click.Choice(["chebyshev", "legendre"]), help="The series' polynomials.  [default: chebyshev]"
    ),
    click.option("--domain", type=float, nargs=2, metavar="A B", help="The series' interval.  [default: -1 1]"),
    click.option("--points", type=click.IntRange(2, 10**7), help="Even points to evaluate it at.  [default: 201]"),
)


@click.command()
@click.argument("file")
@click.option("--order", "-r", type=click.IntRange(0), default=1, show_default=True, help="The derivative's order.")
@click.option("--method", default="auto", show_default=True, help="A name from `ndsbench methods`, or file.py:name.")
@click.option("--set", "settings", metavar="NAME=VALUE", multiple=True, help="A parameter of the method.")
@click.option(
    "--level",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    default=0.95,
    show_default=True,
    help="The probability that the band holds the truth.",
)
@click.option("-o", "--output", "--out", "output", type=TARGET, help="Write the CSV here, and not to standard output.")
@click.option("--plot", type=TARGET, metavar="PNG", help="Draw the result in this PNG, SVG or PDF file.")
@file_options_with_several_y
@_group_options
@_scale_options
@_knowledge_options
@_guarantee_options
@_peak_options
@_coefficient_options
def command(file: str, output: Path | None, plot: Path | None, **flags: Any) -> None:
    """Differentiate columns of FILE (- for standard input).

    FILE is a table in text, .xlsx or .npy. The output is CSV, in the order of the input's rows, with the columns x,
    value (the smoothed y), derivative, and lower and upper (the derivative's band). With several -y, each has its own
    four. The labels of --by and --sweeps come last. With --peak or --trough, standard output has a row for each column
    and group instead, and -o still writes the usual rows.
    """
    from ...common.files import replacing
    from .choice import Choice
    from .derive import derive
    from .output import write_csv
    from .peak import write_peaks
    from .progress import Progress

    check_targets(file, output, plot)
    choice = Choice(flags)
    with Progress("reading the table") as progress:
        derived = derive(file, choice, flags, progress)
        if plot:
            progress.task = f"drawing {plot}"
            from .plot import draw  # Matplotlib is slow to import

            draw(derived, plot)
        if output and str(output) != "-":
            progress.task = f"writing {derived.x.size:,} rows to {output}"
            with replacing(output) as temporary, temporary.open("w", encoding="utf-8", newline="") as stream:
                write_csv(derived, stream)
    # Without progress, which would land among the rows or in a pager.
    if flags["peak"] or flags["trough"]:
        write_peaks(derived, sys.stdout)
    elif not output or str(output) == "-":
        write_csv(derived, sys.stdout)


def check_targets(file: str, output: Path | None, plot: Path | None) -> None:
    """Refuse output paths that cannot or must not be written, before a slip costs time or the input file."""
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise ValueError(f"--plot must end in .png, .svg or .pdf; got {plot}")
    if plot and output and plot.resolve() == output.resolve():
        raise ValueError("-o and --plot name the same file")
    for target in filter(None, (output, plot)):
        if not target.absolute().parent.is_dir():
            raise ValueError(f"there is no folder {target.parent} to write {target.name} in")
        if target.is_file() and Path(file).is_file() and target.samefile(file):
            raise ValueError(f"{target} is the input file; write to another")
    if output and output.suffix.lower() in _SPREADSHEETS:
        click.echo(
            f"warning: the output is CSV text, which a spreadsheet program may refuse under the name {output.name}; "
            f"name it {output.stem}.csv",
            err=True,
        )
