"""A method or a problem, in a form that can travel to another process, with a fingerprint of its code."""

import atexit
import hashlib
import inspect
import io
import re
import shutil
import sys
import sysconfig
import tempfile
from contextlib import AbstractContextManager, suppress
from functools import cache
from importlib.metadata import packages_distributions, version
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle

from ..plugins.cleaned import Cleaned
from ..plugins.plugin_file import beside, imported_names, with_neighbours
from ..plugins.registry import installed, load, split_suffix
from ..study.results import LIBRARIES

_OUR_CODE, _OUR_METHODS = "ndsbench code", "ndsbench_methods code"  # keys of the environment
_SHORT_DIGEST = 12  # digits
_MOST_FILES = 300  # a larger installed package is known by its version alone
_OUR_MODULES = re.compile(r"ndsbench_methods\.(?!peers\b)")
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))


class Source(NamedTuple):
    """A name for `registry.load` or a pickle; for a file, its text and then that of the neighbours it imports."""

    name: str
    fingerprint: str
    pickled: bytes = b""
    files: tuple[tuple[str, bytes], ...] = ()
    is_ours: bool = False  # a method that comes with ndsbench, and runs no other library's method

    @property
    def is_built_in(self) -> bool:
        """Whether it only names an entry of ndsbench's own tables, whose code the libraries' fingerprint covers."""
        return not self.fingerprint

    def load(self) -> Any:
        """The object that this source stands for."""
        if self.pickled:
            return cloudpickle.loads(self.pickled)
        if self.files:
            return load(f"{_folder_of(self) / self.files[0][0]}:{self.name.rpartition(':')[2]}")
        return load(self.name, family=None)

    def neighbours(self) -> AbstractContextManager[None]:
        """A context in which late imports find this file's own neighbours."""
        folder = _folder_of(self) if self.files else Path()
        return beside(folder, [folder / name for name, _ in self.files[1:]])


@cache
def _folder_of(source: Source) -> Path:
    """The folder to load a file from. One that is absent here, or has changed, is written from its stored text."""
    folder = Path(source.name.rpartition(":")[0]).parent
    if not all((folder / name).is_file() and (folder / name).read_bytes() == text for name, text in source.files):
        folder = Path(tempfile.mkdtemp(prefix="ndsbench-")).resolve()
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        for name, text in source.files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text)
    return folder


def digest(*parts: object) -> str:
    """A short hash of the parts' reprs, which must show them whole."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def environment() -> dict[str, str]:
    """What every measurement depends on: versions, and the code of ndsbench that takes part in it."""
    root = Path(__file__).parents[1]
    parts = ("common", "series", "data", "tuning", "plugins", "theory", "problems", "study", "execution")
    files = [path for part in parts for path in sorted((root / part).rglob("*.py"))]
    return {
        "Python": ".".join(map(str, sys.version_info[:2])),  # a patch version changes neither pickles nor arithmetic
        **{name: version(name) for name in LIBRARIES},
        _OUR_CODE: _digest_of(files),
        _OUR_METHODS: _digest_of(_package_files("ndsbench_methods")),
    }


def mismatch(ours: dict[str, str], theirs: dict[str, str]) -> str:
    """How a worker's environment differs from the client's; empty if it does not."""
    differing = [name for name in ours if theirs.get(name) != ours[name]]
    if "ndsbench" in differing:  # of course its code differs too
        differing = [name for name in differing if name not in (_OUR_CODE, _OUR_METHODS)]
    return "; ".join(f"it has {name} {theirs.get(name, 'missing')}, not {ours[name]}" for name in differing)


def _digest_of(files: list[Path]) -> str:
    """A hash of source files that ignores their line ends, which a checkout on Windows changes."""
    return digest([path.read_bytes().splitlines() for path in files])[:_SHORT_DIGEST]


def library_fingerprint() -> str:
    """A hash of the environment, but for the methods' code, which is in their own fingerprints."""
    return digest([item for item in environment().items() if item[0] != _OUR_METHODS])


def source_of(thing: Any, folder: Path) -> Source:
    """The `Source` of a name or an object. It imports nothing, and takes a relative file from `folder`."""
    if not isinstance(thing, str):
        return _pickled(thing)
    plain, suffix = split_suffix(thing)
    if suffix:
        source = source_of(plain, folder)
        return source._replace(name=source.name + suffix, fingerprint=digest(source.fingerprint, suffix))
    where, _, attribute = thing.rpartition(":")
    if thing in installed(None) or not where.endswith(".py"):
        module = installed(None)[thing].value if thing in installed(None) else thing
        fingerprint = digest(module, _code_of(_package_files(re.split("[.:]", module)[0])))
        return Source(thing, fingerprint, is_ours=bool(_OUR_MODULES.match(module)))
    path = (folder / Path(where).expanduser()).resolve()
    if not path.is_file():
        raise ValueError(f"there is no file {where}")
    texts = with_neighbours(path)
    files = tuple((str(file.relative_to(path.parent)), text) for file, text in texts.items())
    return Source(f"{path}:{attribute}", digest(attribute, _code_of(list(texts))), files=files)


def local_code_loaded() -> str:
    """A fingerprint of the user's modules in this process, or nothing. It catches those found by a changed path."""
    files = sorted(filter(None, map(_local_file, list(sys.modules.values()))))
    return digest(_code_of(files)) if files else ""


class _ModuleCollector(cloudpickle.Pickler):
    """Notes the user's modules that an object draws on."""

    def __init__(self) -> None:
        super().__init__(io.BytesIO())
        self.modules: dict[ModuleType, Path] = {}

    def persistent_id(self, item: Any) -> None:
        module = sys.modules.get(item.__module__) if inspect.isfunction(item) or inspect.isclass(item) else None
        if module and (file := _local_file(module)):
            self.modules[module] = file


def _pickled(thing: Any) -> Source:
    """The `Source` of an object. The user's code is pickled by value, so that it travels with its globals."""
    collector = _ModuleCollector()
    registered = []
    try:
        collector.dump(thing)
        for module in collector.modules:
            cloudpickle.register_pickle_by_value(module)
            registered.append(module)
        pickled = cloudpickle.dumps(thing)
    except Exception as error:
        raise ValueError(f"it cannot be sent to a worker process ({error}); give it as file.py:name") from None
    finally:
        for module in registered:
            cloudpickle.unregister_pickle_by_value(module)
    method = thing.method if isinstance(thing, Cleaned) else thing
    named = (item for item in (method, getattr(method, "function", None)) if hasattr(item, "__module__"))
    packages = {str(item.__module__).partition(".")[0] for item in named} - {
        "__main__",
        "ndsbench",
        *sys.stdlib_module_names,
    }
    code = _code_of(
        [*collector.modules.values(), *(file for name in sorted(packages) for file in _package_files(name))]
    )
    # cloudpickle tags each class with a random 32-digit id.
    fingerprint = digest(re.sub(rb"\x8c [0-9a-f]{32}", b"", pickled), code)
    return Source("", fingerprint, pickled, is_ours=bool(_OUR_MODULES.match(str(getattr(method, "__module__", "")))))


def _local_file(module: Any) -> Path | None:
    """The file of a module that is the user's own, and that no `Source` already holds."""
    name, file = getattr(module, "__name__", ""), getattr(module, "__dict__", {}).get("__file__")
    if (
        not isinstance(file, str)
        or not file.endswith(".py")
        or re.match(r"ndsbench(_methods)?\b|_ndsbench_plugin", name)
    ):
        return None
    path = Path(file)
    return None if _is_installed(path) or _STANDARD_LIBRARY in path.parents or not path.is_file() else path


def _is_installed(path: Path) -> bool:
    return bool({"site-packages", "dist-packages"} & set(path.parts))


def _package_files(name: str) -> list[Path]:
    with suppress(ImportError, ValueError):
        spec = find_spec(name)
        if spec and spec.submodule_search_locations:
            return sorted(path for root in spec.submodule_search_locations for path in Path(root).rglob("*.py"))
        if spec and spec.origin and spec.origin.endswith(".py"):
            return [Path(spec.origin)]
    return []


@cache
def _distributions() -> Any:
    return packages_distributions()


def _code_of(start: list[Path]) -> tuple[list[bytes], list[str]]:
    """The text of these files and of all local code that they import, and the versions of the rest."""
    texts: dict[Path, bytes] = {}
    versions = []
    seen = {*LIBRARIES, *(path.stem for path in start)}
    waiting = start[:_MOST_FILES]
    while waiting:
        path = waiting.pop(0)
        texts[path] = path.read_bytes()
        for name in sorted(imported_names(texts[path]) - seen):
            seen.add(name)
            files = _package_files(name)
            if files and not _is_installed(files[0]):
                waiting += [file for file in files if file not in texts]
            else:
                versions += [f"{owner} {version(owner)}" for owner in _distributions().get(name, [])]
    return list(texts.values()), sorted(versions)
