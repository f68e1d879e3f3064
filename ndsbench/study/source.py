"""A method or a problem, in a form that can travel to another process and be fingerprinted there or here."""

import ast
import atexit
import hashlib
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.metadata import packages_distributions, version
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from ..core.registry import installed, load

LIBRARIES = ("ndsbench", "numpy", "scipy", "numba")
_MOST_FILES = 300  # a larger installed package is known by its version alone


class Source(NamedTuple):
    """A name for `registry.load` or a pickle; for a file, its text and that of the neighbours that it imports."""

    name: str
    fingerprint: str
    pickled: bytes = b""
    files: tuple[tuple[str, bytes], ...] = ()

    def load(self) -> Any:
        """The object. A file that is absent here, or that has changed, is run from the text that came along."""
        if self.pickled:
            return cloudpickle.loads(self.pickled)
        path, _, attribute = self.name.rpartition(":")
        folder = Path(path).parent
        if all((folder / name).is_file() and (folder / name).read_bytes() == text for name, text in self.files):
            return load(self.name)
        folder = Path(tempfile.mkdtemp(prefix="ndsbench-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        for name, text in self.files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text)
        return load(f"{folder / Path(path).name}:{attribute}")


def digest(*parts: object) -> str:
    """A short hash of the parts' reprs."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def library_fingerprint() -> str:
    """The libraries' versions, and the code of ndsbench that takes part in a measurement."""
    root = Path(__file__).parents[1]
    parts = ("series", "core", "theory", "problems", "study")
    code = [path.read_bytes() for part in parts for path in sorted((root / part).glob("*.py"))]
    return digest(sys.version_info[:3], [version(name) for name in LIBRARIES], code)


def source_of(thing: Any, folder: Path) -> Source:
    """Names are resolved without importing anything. A relative file is taken from `folder`."""
    if not isinstance(thing, str):
        return _pickled(thing)
    where, _, attribute = thing.rpartition(":")
    if thing in installed() or not where.endswith(".py"):
        module = installed()[thing].value if thing in installed() else thing
        return Source(thing, digest(module, _code_of(_package_files(re.split("[.:]", module)[0]), None)))
    path = (folder / Path(where).expanduser()).resolve()
    if not path.is_file():
        raise ValueError(f"there is no file {where}")
    texts, versions = _code_of([path], path.parent)
    files = tuple(
        (str(file.relative_to(path.parent)), text) for file, text in texts.items() if path.parent in file.parents
    )
    return Source(f"{path}:{attribute}", digest(attribute, list(texts.values()), versions), files=files)


def _pickled(thing: Any) -> Source:
    """Code outside installed packages is pickled by value, so the pickle itself shows any change to it."""
    module = sys.modules.get(getattr(thing, "__module__", None) or "")
    file = Path(getattr(module, "__file__", None) or "")
    own = module is not None and file.is_file() and not _is_installed(file) and not _is_ours(module.__name__)
    if own:
        cloudpickle.register_pickle_by_value(module)
    try:
        pickled = cloudpickle.dumps(thing)
    except Exception as error:
        raise ValueError(f"it cannot be sent to a worker process ({error}); give it as file.py:name") from None
    finally:
        if own:
            cloudpickle.unregister_pickle_by_value(module)
    code = _code_of([file], file.parent) if file.is_file() and not _is_ours(str(module and module.__name__)) else ()
    # cloudpickle tags each class with a random 32-digit id.
    return Source("", digest(re.sub(rb"\x8c [0-9a-f]{32}", b"", pickled), code), pickled)


def _is_ours(module: str) -> bool:
    return module.split(".")[0] == "ndsbench"


def _is_installed(path: Path) -> bool:
    return bool({"site-packages", "dist-packages"} & set(path.parts))


def _package_files(name: str, beside: Path | None = None) -> list[Path]:
    with suppress(ImportError, ValueError):
        spec = find_spec(name) or (PathFinder.find_spec(name, [str(beside)]) if beside else None)
        if spec and spec.submodule_search_locations:
            return sorted(path for root in spec.submodule_search_locations for path in Path(root).rglob("*.py"))
        if spec and spec.origin and spec.origin.endswith(".py"):
            return [Path(spec.origin)]
    return []


def _imports(text: bytes) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.split(".")[0]


@cache
def _distributions() -> Any:
    return packages_distributions()


def _code_of(start: list[Path], beside: Path | None) -> tuple[dict[Path, bytes], list[str]]:
    """The text of these files and of all local code that they import, and the versions of the rest."""
    texts: dict[Path, bytes] = {}
    versions, seen, waiting = [], {*LIBRARIES, *sys.stdlib_module_names}, start[:_MOST_FILES]
    while waiting:
        path = waiting.pop(0)
        texts[path] = path.read_bytes()
        for name in sorted(set(_imports(texts[path])) - seen):
            seen.add(name)
            files = _package_files(name, beside)
            if files and not _is_installed(files[0]):
                waiting += [file for file in files if file not in texts]
            else:
                versions += [f"{owner} {version(owner)}" for owner in _distributions().get(name, [])]
    return texts, sorted(versions)
