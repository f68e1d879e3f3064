"""The options that say how to read a user's table."""

from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def together(*options: Decorator) -> Decorator:
    """One decorator that adds these options to a command, in this order."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def _file_options(y: Decorator) -> Decorator:
    return together(
        click.option("-x", metavar="COL", help="The column of x, by name or by number from 1.  [default: 1]"),
        y,
        click.option("--step", metavar="H", help="The spacing of values that have no x, such as -2 or 1/30."),
        click.option("--missing", metavar="V", multiple=True, help="A cell that means no value, such as -999."),
        click.option("--table", metavar="K", help='Which of several tables or sheets to read, or "all".'),
        click.option("--dates", type=click.Choice(["dmy", "mdy", "ymd"]), help="The order of day, month and year."),
        click.option(
            "--clock",
            type=click.Choice(["hh:mm", "mm:ss", "hhmm", "hhmmss", "none"]),
            help='The form of a time, or "none" if x holds plain numbers.',
        ),
        click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
        click.option("--delimiter", metavar="CHAR", help='What separates cells: a character, "tab" or "space".'),
        click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1251."),
    )


file_options = _file_options(click.option("-y", metavar="COL", help="The column of y.  [default: 2]"))
file_options_with_several_y = _file_options(
    click.option("-y", metavar="COL", multiple=True, help="The column of y; repeat it for more.  [default: 2]")
)
