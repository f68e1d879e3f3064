"""The built-in study files, and the measured records. A released version never changes; see docs/suite.md."""

from pathlib import Path

from ...data.checks import one_of

_HERE = Path(__file__).parent
_FILES = {
    "standard": "standard-1.toml",
    "standard-1": "standard-1.toml",
    "measured": "measured-1.toml",
    "measured-1": "measured-1.toml",
    "fields": "fields-1.toml",
    "fields-1": "fields-1.toml",
    "causal": "causal-1.toml",
    "causal-1": "causal-1.toml",
    "default": "default.toml",
}
RECORD_FOLDERS = {"measured-1": _HERE / "measured-1"}  # each name stands for its records, in a study's problems


def suite_file(name: str) -> Path:
    """The study file of a suite."""
    return _HERE / _FILES[one_of("suite", name, _FILES)]
