"""`ndsbench field`: the command and its flags."""

import sys
from pathlib import Path
from typing import Any

import click

from ...common.console import utf8_if_redirected
from ..diff import TARGET, check_targets

_OPERATORS = ("gradient", "laplacian")


@click.command()
@click.argument("file")
@click.option(
    "--order",
    "-r",
    default="gradient",
    show_default=True,
    metavar="I,J[,K]|gradient|laplacian",
    help="How often to differentiate along each axis, such as 1,0; or an operator.",
)
@click.option("-o", "--output", type=TARGET, help="Write CSV here, or to a .npy file the derivative alone.")
@click.option("--plot", type=TARGET, metavar="PNG", help="Draw the result in this PNG, SVG or PDF file.")
@click.option(
    "--level",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    default=0.95,
    show_default=True,
    help="The probability that the band in the CSV holds the truth.",
)
@click.option("--step", metavar="H[,H…]", help="The spacing of a .npy grid, for all axes or for each.  [default: 1]")
@click.option("--periodic", metavar="AXIS[=PERIOD]", multiple=True, help="An axis that wraps around: x, y or z.")
@click.option("--noise", type=float, metavar="VALUE", help="The noise's standard deviation, if it is known.")
@click.option("--no-outliers", is_flag=True, help="No value is an outlier.")
@click.option("-x", metavar="COL", help="A table's column of x, by name or by number from 1.  [default: x, or 1]")
@click.option("-y", metavar="COL", help="Its column of y.  [default: y, or 2]")
@click.option("--value", metavar="COL", help="Its column of values.  [default: the next]")
@click.option("--missing", metavar="V", multiple=True, help="A value that means none, such as -999.")
@click.option("--table", metavar="K", help='Which of several tables or sheets to read, or "all".')
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark.")
@click.option("--delimiter", metavar="CHAR", help='What separates cells: a character, "tab" or "space".')
@click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1251.")
def command(file: str, order: str, output: Path | None, plot: Path | None, level: float, **flags: Any) -> None:
    """Differentiate the field in FILE (- for standard input).

    FILE is a .npy grid in two or three variables, whose first axis is x; or a table of x, y and value, on a grid or
    scattered. NaN and empty cells are masked. The output is CSV, in the order of the input, with the columns x, y,
    value (smoothed), derivative, and lower and upper (its band). The gradient has those three for each axis.
    """
    from ...field_differentiation import differentiate_field
    from .reading import read_field
    from .writing import describe, write_array, write_table

    check_targets(file, output, plot)
    periodic = dict(map(_period, flags.pop("periodic")))
    noise, outliers = flags.pop("noise"), not flags.pop("no_outliers")
    wanted = _order(order)
    source = read_field(file, **flags)
    if isinstance(wanted, tuple) and len(wanted) != len(source.names):
        raise ValueError(f"--order needs a number for each of the field's {len(source.names)} axes; got {order}")
    result = differentiate_field(
        source.values, source.axes, points=source.points, periodic=periodic, noise=noise, outliers=outliers
    )
    describe(result, source)
    if output and output.suffix.lower() == ".npy":
        write_array(result, wanted, source, output)
    else:
        utf8_if_redirected(sys.stdout)
        write_table(result, wanted, level, source, None if str(output) == "-" else output)
    if plot:
        result.field.names = source.names
        result.plot(wanted, plot)


def _order(text: str) -> str | tuple[int, ...]:
    if text.lower() in _OPERATORS:
        return text.lower()
    words = text.strip("() ").split(",")
    if not all(word.strip().isdecimal() for word in words):
        raise ValueError(f"--order must be a number for each axis, such as 1,0, or gradient or laplacian; got {text!r}")
    return tuple(map(int, words))


def _period(text: str) -> tuple[str, float | bool]:
    axis, is_stated, period = text.partition("=")
    if not is_stated:
        return axis, True
    try:
        return axis, float(period)
    except ValueError:
        raise ValueError(f"--periodic must be an axis, with or without its period, as in x=360; got {text!r}") from None
