"""Running a study and reporting on it."""

import sys
from pathlib import Path

from ..common.console import fit_for
from ..data.checks import whole_number
from ..execution.cluster import cluster_pool
from ..execution.journal import open_journal
from ..execution.memory import checked_limit
from ..execution.pools import Limits, local_pool
from ..execution.runner import run, task_keys
from ..report.comparison import write_report
from ..series.threads import thread_limit
from ..study.results import Results, read_results, write_results
from .roster import DEFAULT_TIMEOUT, checked_timeout, loading_within
from .study import Study

_MOST_USUAL_JOBS = 8
_MOST_JOBS = 512


def compare(
    study: Study | Path | str,
    out: Path | str = "ndsbench-report",
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    memory_limit: float | str | None = None,
    fresh: bool = False,
    verbose: bool = False,
) -> Results:
    """Run a study, or the rest of one, and write its results and its report.

    Parameters
    ----------
    study : Study or path
        The study, or its file.
    out : path
        The folder for results.csv and report.html. It must be new, empty, or a study's.
    jobs : int, optional
        The number of local processes. The default is one a core, and 8 at most.
    scheduler : str, optional
        The address of a Dask cluster to run on instead.
    timeout : float
        The seconds after which a case is stopped.
    memory_limit : str or float, optional
        The memory at which a case is stopped, as "4GB" or in bytes. By default the cases under way share 80% of the
        machine's, or of their worker's.
    fresh : bool
        Whether to reuse no stored case.
    verbose : bool
        Whether to show progress on standard error, and print the findings.

    Returns
    -------
    Results
        Iterate over it for the rows.

    Raises
    ------
    ConnectionError
        If the scheduler or all workers are lost. The same call then resumes.

    Examples
    --------
    >>> import tempfile
    >>> study = Study(methods="chebyshev", problems="wave", orders=1, n=32, delta=1e-3, seeds=1, tuning="data")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     print([(row.information, row.error_relative < 0.01) for row in compare(study, folder, jobs=1)])
    [('coefficients', True), ('samples', True)]
    """
    if jobs is not None and scheduler is not None:
        raise ValueError("give jobs or a scheduler, not both: a cluster has its own workers")
    workers = min(thread_limit(), _MOST_USUAL_JOBS) if jobs is None else whole_number("jobs", jobs, 1)
    if workers > _MOST_JOBS:
        raise ValueError(f"jobs can be {_MOST_JOBS} at most; use a scheduler for more")
    limits = Limits(checked_timeout(timeout), None if memory_limit is None else checked_limit(memory_limit))
    folder = Path(out)
    if not isinstance(study, Study):
        with loading_within(timeout):
            study = Study.from_file(study)
    pools = cluster_pool(study.plan, limits, scheduler) if scheduler else local_pool(study.plan, limits, workers)
    key = task_keys(study.plan)
    with open_journal(folder) as journal:
        with pools as pool:
            if verbose and study.note:
                print(study.note, file=sys.stderr)
            reused = run(study.design, study.plan, key, journal, pool, fresh=fresh, progress=verbose)
        outcomes = (journal.get(key(task)) for task in study.design.tasks())
        write_results(folder, study.summary(), outcomes, study._published)
        results = read_results(folder)
        summary = write_report(results)
    if verbose:
        print(fit_for(sys.stdout, summary))
        print(f"{len(study):,} cases, {reused:,} of them reused. Report: {folder / 'report.html'}", file=sys.stderr)
    return results
