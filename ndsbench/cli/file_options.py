"""The options that say how to read a user's table."""

from collections.abc import Callable
from typing import Any

import click

_OPTIONS = (
    click.option("-x", metavar="COL", help="The abscissa's column, by name or by number from 1.  [default: 1]"),
    click.option("-y", metavar="COL", help="The values' column.  [default: 2]"),
    click.option("--step", type=float, metavar="H", help="The spacing, for values that have no abscissa."),
    click.option("--missing", metavar="V", multiple=True, help="A cell that means no value, such as -999."),
    click.option("--table", metavar="K", help='Which of several tables or sheets to read, or "all".'),
    click.option("--dates", type=click.Choice(["dmy", "mdy", "ymd"]), help="The order of day, month and year."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--delimiter", metavar="CHAR", help='What separates cells: a character, "tab" or "space".'),
    click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1251."),
)


def file_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add them all to a command."""
    for option in reversed(_OPTIONS):
        function = option(function)
    return function
