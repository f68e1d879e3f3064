"""The built-in methods' results on the suites, which ship with the package, so that a newcomer need not run them.

Each suite has a folder, with about.json and a compressed results.csv for each method. `benchmarks/publish.py` makes it.
"""

import json
import lzma
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from .case import Row
from .rows import read_rows

FOLDER = Path(__file__).with_name("data")


class Published(NamedTuple):
    """Some methods' results on a suite. For each label, `about` has its file and when and on what it was run."""

    suite: str = ""
    about: dict[str, dict[str, Any]] = {}  # noqa: RUF012 (never changed)

    def rows(self) -> Iterator[Row]:
        """Every row, one method after another."""
        for about in self.about.values():
            path = FOLDER / self.suite / about["file"]
            with lzma.open(path, "rt", encoding="utf-8", newline="") as file:
                yield from read_rows(file, path)


def published(suite: str) -> Published:
    """All that ships for a suite; nothing, for any other name."""
    path = FOLDER / suite / "about.json"
    return Published(suite, json.loads(path.read_text(encoding="utf-8")) if path.is_file() else {})


def published_beside(suite: str, labels: Collection[str]) -> Published:
    """The results to rank these methods among: those of all others, if any of these is a newcomer."""
    whole = published(suite)
    if set(labels) <= set(whole.about):
        return Published()
    return whole._replace(about={label: about for label, about in whole.about.items() if label not in labels})
