import os
import warnings
from pathlib import Path

import pytest
from hypothesis import settings

# BLAS threads only get in each other's way on these small matrices.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture
def shared_data():
    """The folder of other people's files, which the project may not copy."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the third-party data files are not beside this checkout, in ../shared/data")
    return folder


@pytest.fixture
def cli(capsys):
    """Run the command line in this process; returns the exit code, standard output and standard error."""
    from ndsbench.cli import main
    from ndsbench.common.compiling import NOTICE

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return stop.value.code, out, err.replace(f"{NOTICE}\n", "")  # which test compiles depends on their order

    return run


@pytest.fixture
def absurd_parameters():
    """For a test that sweeps a parameter to its extremes, where results rightly warn that they are absurd."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the (fit|derivative of order).*use another method")
        yield


@pytest.fixture
def no_report(monkeypatch):
    """For a test that reads only a study's rows. Drawing takes longer than most studies here do."""
    monkeypatch.setattr("ndsbench.comparison.run.write_report", lambda results: "")


@pytest.fixture
def blank_figures(monkeypatch):
    """For a test that reads a report's text and tables. Its figures are built, but not laid out or saved."""
    from ndsbench.report.figure import Picture

    def save_all(drawings, folder):
        return {drawing.name: Picture(drawing.name, drawing.caption, "<svg/>", 1) for drawing in drawings}

    monkeypatch.setattr("ndsbench.report.page.save_all", save_all)


@pytest.fixture
def loaded_here(monkeypatch):
    """Spare a study the subprocess that checks its plug-ins, which takes a second. Cases still run in a sandbox."""
    from ndsbench.execution.sandbox import Sandbox

    class ThisProcess(Sandbox):
        def call(self, timeout, function, *arguments):
            return function(*arguments)

    monkeypatch.setattr("ndsbench.comparison.study.Sandbox", ThisProcess)
    monkeypatch.setattr("ndsbench.comparison.roster.local_code_loaded", lambda: "")  # it would find the tests
