"""`ndsbench compare`."""

from pathlib import Path
from typing import Any

import click

from .file_options import file_options


@click.command()
@click.argument("study_file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--suite", metavar="NAME", help="A built-in study: measured, standard, fields or causal; or as fields-1.")
@click.option(
    "--records",
    metavar="FOLDER",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    multiple=True,
    help="Run your own records as the measured suite's are; with --suite measured, beside them.",
)
@click.option("--out", type=Path, default="ndsbench-report", show_default=True, help="The folder for results.")
@click.option("--methods", metavar="A,B", help="Names, or file.py:name, in place of the study's methods.")
@click.option("--jobs", type=click.IntRange(1), help="Local processes.  [default: one a core, 8 at most]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@click.option("--timeout", type=float, default=300, show_default=True, help="Seconds after which a case is stopped.")
@click.option("--memory-limit", metavar="SIZE", help="For a case, as 4GB.  [default: its share of the machine's]")
@click.option("--dry-run", is_flag=True, help="Check the study, count its cases, and stop.")
@click.option("--fresh", is_flag=True, help="Reuse no stored case.")
@click.option("--redraw", is_flag=True, help="Write the report again from the results in --out.")
@click.option("--data", metavar="FILE", help="Rank the methods on your own samples.")
@click.option("--truth", metavar="COL", help="With --data: the column of the true derivative.")
@click.option("--order", type=click.IntRange(0), help="With --data: the derivative's order.  [default: 1]")
@file_options
def command(
    study_file: Path | None,
    suite: str | None,
    records: tuple[Path, ...],
    out: Path,
    methods: str | None,
    dry_run: bool,
    redraw: bool,
    **options: Any,
) -> int:
    """Compare methods, and write results.csv and report.html.

    Without STUDY_FILE it runs a sample of the measured and the made-up suites. Run the same command again to resume.
    Exits 1 if a case failed, and 3 if the cluster was lost.
    """
    from ..comparison.roster import loading_within
    from ..comparison.run import compare
    from ..report.comparison import write_report
    from ..study.results import read_results

    running = {name: options.pop(name) for name in ("jobs", "scheduler", "timeout", "memory_limit", "fresh")}
    if redraw:
        if study_file or suite or records or methods or options["data"] or dry_run:
            raise ValueError("--redraw takes its study from the folder --out, and no other")
        click.echo(write_report(read_results(out)))
        return 0
    with loading_within(running["timeout"]):
        study = _study(study_file, suite, records, methods, options)
    if dry_run:
        if study.note:
            click.echo(study.note, err=True)
        click.echo(f"{len(study)} cases")
        return 0
    return int(compare(study, out, verbose=True, **running).failures > 0)


def _study(
    study_file: Path | None, suite: str | None, records: tuple[Path, ...], methods: str | None, options: dict[str, Any]
) -> Any:
    from ..comparison.study import Study

    changes: dict[str, Any] = {}
    if methods is not None:
        names = [name.strip() for name in methods.split(",") if name.strip()]
        # Files named here are found from the working folder, not from the study file's.
        changes["methods"] = [{"name": str(Path(n).absolute()), "label": n} if ".py:" in n else n for n in names]
    if records:
        changes["problems"] = [*_suite_records(suite), *(folder.absolute() for folder in records)]
    sources = {
        "a study file": study_file,
        "--suite" if suite else "--records": suite or records,
        "--data": options["data"],
    }
    if len(given := [name for name, value in sources.items() if value]) > 1:
        raise ValueError(f"give {given[0]} or {given[1]}, not both")
    if options["data"]:
        return _data_study(changes, **options)
    if stray := [name for name, value in options.items() if value not in (None, ())]:
        raise ValueError(f"the option for {stray[0]} describes a data file, so it needs --data FILE")
    if study_file:
        return Study.from_file(study_file, **changes)
    if suite is None:
        suite = "measured" if records else "default"
    return Study.suite(suite, **changes)


def _suite_records(suite: str | None) -> list[str]:
    """The built-in records that run beside the user's."""
    from ..problems.suites import RECORD_FOLDERS, suite_file

    if suite is None:
        return []
    if (version := suite_file(suite).stem) not in RECORD_FOLDERS:
        raise ValueError(f"--records adds to the measured suite, not to {suite}; leave out --suite, or name measured")
    return [version]


def _data_study(changes: dict[str, Any], data: str, truth: str | None, order: int | None, **layout: Any) -> Any:
    from ..comparison.own_data import study_of_samples
    from ..tables.columns import read_samples

    found = read_samples(data, truth=truth, **layout)
    return study_of_samples(found.samples, found.truth, 1 if order is None else order, **changes)
