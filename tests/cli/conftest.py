import pytest

from ndsbench.execution.sandbox import Sandbox


class _ThisProcess(Sandbox):
    def call(self, timeout, function, *arguments):
        return function(*arguments)


@pytest.fixture
def quick_studies(monkeypatch):
    """Spare a study the subprocess that loads its methods, and its page of figures. Cases still run in a sandbox."""
    monkeypatch.setattr("ndsbench.comparison.study.Sandbox", _ThisProcess)
    monkeypatch.setattr("ndsbench.report.comparison.write_page", lambda *_: None)
