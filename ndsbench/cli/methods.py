"""`ndsbench methods`: the list of methods and their parameters."""

from contextlib import closing
from pathlib import Path

import click


@click.command()
@click.argument("names", nargs=-1)
@click.option("--timeout", type=float, default=30, show_default=True, help="Seconds that a method may take to load.")
def command(names: tuple[str, ...], timeout: float) -> None:
    """List the methods with their parameters, and say why any is unavailable.

    NAMES, such as mine.py:f, are listed in place of the installed methods.
    """
    from ..comparison.roster import checked_timeout
    from ..execution.entry import Entry, describe_method
    from ..execution.sandbox import Died, Hung, Raised, Sandbox
    from ..execution.source import source_of
    from ..plugins.registry import installed

    timeout = checked_timeout(timeout)
    width = max(map(len, names or installed())) + 2
    with closing(Sandbox()) as sandbox:
        for name in names or installed():
            try:
                traits = sandbox.call(timeout, describe_method, Entry(source_of(name, Path()), {}))
            except (ValueError, Raised, Died, Hung) as error:
                click.echo(f"{name:{width}}unavailable: {' '.join(str(error).split())}")
                continue
            parameters = [f"{key} (tuned)" if key == traits.parameter else key for key in traits.parameters]
            click.echo(f"{name:{width}}{traits.summary}\n{'':{width}}parameters: {', '.join(parameters) or 'none'}")
