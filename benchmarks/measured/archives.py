"""Fetches a pinned package with pip or apt, and reads checked files out of it. Nothing is installed."""

import hashlib
import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from functools import cache
from pathlib import Path

from .sources import Source

# Every pinned wheel exists for this Python, whichever one runs the script.
WHEEL_PYTHON = "3.11"
PIP_DOWNLOAD = [sys.executable, "-m", "pip", "download", "--no-deps"]
PATTERNS = {"wheel": "*.whl", "sdist": "*.tar.gz", "debian-binary": "*.deb", "debian-source": "*.orig.tar.xz"}


class SourceError(Exception):
    """A package cannot be fetched, or is not the one that was pinned."""


@cache
def _members(archive: Path, paths: tuple[str, ...]) -> dict[str, bytes]:
    if archive.suffix == ".whl":
        with zipfile.ZipFile(archive) as wheel:
            return {path: wheel.read(path) for path in set(paths) & set(wheel.namelist())}
    if archive.suffix == ".deb":
        content = _run(["dpkg-deb", "--fsys-tarfile", archive.name], archive.parent)
    else:
        content = archive.read_bytes()
    with tarfile.open(fileobj=io.BytesIO(content)) as tar:
        # Paths are given without the one folder at the top of the archive.
        return {path: tar.extractfile(item).read() for item in tar if (path := item.name.partition("/")[2]) in paths}


def read(source: Source, path: str, downloads: Path) -> bytes:
    """A file of the package, which is fetched into `downloads` unless it is there."""
    archive = _archive(source, downloads / f"{source.name}-{source.version}")
    content = _members(archive, tuple(source.files)).get(path)
    if content is None:
        raise SourceError(f"{archive} has no {path}")
    if (found := hashlib.sha256(content).hexdigest()) != source.files[path]:
        raise SourceError(f"{path} in {archive} has the SHA-256 {found}, not {source.files[path]}")
    return content


def _archive(source: Source, folder: Path) -> Path:
    pattern = PATTERNS[source.form]
    if not any(folder.glob(pattern)):
        print(f"Fetching {source.label} {source.version}", file=sys.stderr)
        folder.mkdir(parents=True, exist_ok=True)
        # Moved into place when whole, so that an interrupted download is not taken for an archive.
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            try:
                _fetch(source, Path(scratch).resolve())
            except SourceError as error:
                raise SourceError(f"{error}. You may put {pattern} of {source.label} in {folder} yourself") from None
            shutil.move(next(Path(scratch).glob(pattern)), folder)
    return next(folder.glob(pattern))


def _fetch(source: Source, folder: Path) -> None:
    pin = f"{source.name}=={source.version}"
    match source.form:
        case "wheel":
            _run([*PIP_DOWNLOAD, "--only-binary", ":all:", "--python-version", WHEEL_PYTHON, pin], folder)
        case "sdist":
            # pip runs an sdist's build backend to learn its metadata. Given a hash, it checks the archive first.
            (folder / "pin.txt").write_text(f"{pin} --hash=sha256:{source.archive_sha256}\n")
            _run([*PIP_DOWNLOAD, "--no-binary", source.name, "--requirement", "pin.txt"], folder)
        case "debian-binary":
            _run(["apt-get", "download", f"{source.name}={source.version}"], folder)
        case "debian-source":
            _fetch_debian_source(source, folder)


def _fetch_debian_source(source: Source, folder: Path) -> None:
    """Few systems list source packages, so apt gets lists of its own for the system's mirrors, and needs no root."""
    mirrors = _run(["apt-get", "indextargets", "--format", "deb-src $(REPO_URI) $(RELEASE) main"], folder)
    (folder / "sources.list").write_bytes(b"\n".join(sorted(set(mirrors.splitlines()))) + b"\n")
    (folder / "lists" / "partial").mkdir(parents=True)
    (folder / "parts").mkdir()
    places = {"Etc::SourceList": "sources.list", "Etc::SourceParts": "parts", "State::Lists": "lists", "Cache": "."}
    apt = ["apt-get", *(f"--option=Dir::{setting}={folder / place}" for setting, place in places.items())]
    _run([*apt, "update"], folder)
    _run([*apt, "source", "--download-only", f"{source.name}={source.version}"], folder)


def _run(command: list[str], folder: Path) -> bytes:
    try:
        return subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout
    except FileNotFoundError:
        raise SourceError(f"{command[0]} is not installed") from None
    except subprocess.CalledProcessError as error:
        last_line = error.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise SourceError(f"{Path(command[0]).name} failed: {last_line}") from None
