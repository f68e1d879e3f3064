"""`ndsbench methods`: the list of methods and their parameters."""

from contextlib import closing
from pathlib import Path

import click


@click.command()
@click.argument("names", nargs=-1)
@click.option("--timeout", type=float, default=30, show_default=True, help="Seconds that a method may take to load.")
def command(names: tuple[str, ...], timeout: float) -> None:
    """List the methods with their parameters, and say why any is unavailable.

    Those for fields start with fields/, and causal ones with causal/. Where only one kind can be meant, as in a study,
    the prefix may be left out. NAMES, such as mine.py:f, are listed in place of the installed methods.
    """
    from ..comparison.roster import checked_timeout
    from ..execution.entry import Entry, describe_method
    from ..execution.sandbox import Died, Hung, Raised, Sandbox
    from ..execution.source import source_of
    from ..plugins.registry import full_name, installed

    timeout = checked_timeout(timeout)
    names = names or tuple(installed(None))
    width = max(map(len, names)) + 2
    with closing(Sandbox()) as sandbox:
        for name in names:
            try:
                traits = sandbox.call(timeout, describe_method, Entry(source_of(full_name(name, None), Path()), {}))
            except (ValueError, Raised, Died, Hung) as error:
                click.echo(f"{name:{width}}unavailable: {' '.join(str(error).split())}")
                continue
            parameters = [f"{key} (tuned)" if key == traits.parameter else key for key in traits.parameters]
            click.echo(f"{name:{width}}{traits.summary}\n{'':{width}}parameters: {', '.join(parameters) or 'none'}")
