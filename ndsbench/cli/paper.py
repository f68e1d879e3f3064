"""`ndsbench paper`: the check of Semenova and Solodky's paper."""

from pathlib import Path

import click


@click.command()
@click.option("--out", type=Path, default="ndsbench-paper", show_default=True, help="The folder for the report.")
def command(out: Path) -> None:
    """Check Semenova and Solodky's paper claim by claim, and write report.html and verdicts.json."""
    from ..paper.page import write_paper

    click.echo(write_paper(out, progress=True))
    click.echo(f"Report: {out / 'report.html'}", err=True)
