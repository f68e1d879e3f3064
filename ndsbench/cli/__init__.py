"""The command line. A command imports the library inside its body, so that `--help` answers at once."""

import os
import sys
import warnings
from importlib import import_module
from typing import Any, NoReturn

import click

from ..common import compiling
from ..common.console import spell_what_it_lacks, utf8_if_redirected
from ..common.errors import ClusterLost

_COMMANDS = ("bound", "compare", "diff", "field", "methods", "paper")
_BAD_INPUT, _CLUSTER_LOST = 2, 3  # exit codes


class _Commands(click.Group):
    """A group that imports its commands on demand: each is the function `command` in the module of its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f".{cmd_name}", __name__).command if cmd_name in _COMMANDS else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ndsbench")
@click.pass_context
def ndsbench(context: click.Context) -> None:
    """Which method to use for differentiating noisy data, how wrong it can be, and how much data it needs."""
    if context.invoked_subcommand == "diff":  # its output is data, whose labels must stay as they are
        utf8_if_redirected(sys.stdout)


def _fail(message: str, code: int = _BAD_INPUT) -> NoReturn:
    click.echo(f"ndsbench: {' '.join(message.split())}", err=True)
    sys.exit(code)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"warning: {message}", err=True)


def main(arguments: list[str] | None = None) -> NoReturn:
    """Run a command. Bad input exits 2 with one line."""
    spell_what_it_lacks(sys.stdout)
    spell_what_it_lacks(sys.stderr)
    try:
        with warnings.catch_warnings(), compiling.announced():
            warnings.showwarning = _show_warning
            sys.exit(ndsbench.main(arguments, "ndsbench", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(_BAD_INPUT)
    except click.ClickException as error:
        _fail(error.format_message())
    except click.Abort:
        click.echo("ndsbench: interrupted", err=True)
        sys.exit(130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except ClusterLost as error:
        _fail(str(error), _CLUSTER_LOST)
    except (ValueError, TypeError, OSError) as error:
        _fail(str(error))
