"""The pinned packages of sources.toml."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Source:
    """A package, with the SHA-256 of each file that is read from it. sources.toml explains the fields."""

    name: str
    version: str
    form: Literal["wheel", "sdist", "debian-binary", "debian-source"]
    files: dict[str, str]
    licence: str = ""
    notice: str = ""
    archive_sha256: str = ""

    @property
    def label(self) -> str:
        """As in the index: records with one label count as one in confidence intervals."""
        if self.form.startswith("debian"):
            return f"debian:{self.name}"
        return f"pypi:{self.name}"


_PINS = tomllib.loads(Path(__file__).with_name("sources.toml").read_text(encoding="utf-8"))
SOURCES = {name: Source(name, **fields) for name, fields in _PINS.items()}
