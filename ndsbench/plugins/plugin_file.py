"""Importing a user's file, with the modules beside it kept apart from everyone else's."""

import ast
import hashlib
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.util import cache_from_source
from pathlib import Path
from types import ModuleType

_imported_beside: dict[Path, dict[str, ModuleType]] = {}


@lru_cache(maxsize=1024)  # each built-in method of a study is fingerprinted from the same files
def imported_names(text: bytes) -> frozenset[str]:
    """The top-level names that this code imports, wherever in it."""
    names: set[str] = set()
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                names |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.add(node.module.split(".")[0])
    return frozenset(names - {"ndsbench", *sys.stdlib_module_names})


def with_neighbours(path: Path) -> dict[Path, bytes]:
    """The text of a file, and of the modules in its folder that it imports, directly or not."""
    texts = {}
    waiting = [path]
    while waiting:
        file = waiting.pop(0)
        texts[file] = file.read_bytes()
        for name in sorted(imported_names(texts[file])):
            found = [path.parent / f"{name}.py", *sorted((path.parent / name).rglob("*.py"))]
            waiting += [other for other in found if other.is_file() and other not in (*texts, *waiting)]
    return texts


@contextmanager
def beside(folder: Path, files: Collection[Path]) -> Iterator[None]:
    """A context in which these files' modules are the ones in `folder`, even if others have the same names."""
    names = {file.relative_to(folder).parts[0].removesuffix(".py") for file in files}

    def take_out() -> dict[str, ModuleType]:
        return {key: sys.modules.pop(key) for key in list(sys.modules) if key.partition(".")[0] in names}

    if not names:
        yield
        return
    others = take_out()
    sys.modules.update(_imported_beside.pop(folder, {}))
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        _imported_beside[folder] = take_out()
        sys.modules.update(others)


def run_file(path: Path) -> ModuleType:
    """Import a file under a name made from its text and its neighbours', so that no edit is served from a cache."""
    path = path.expanduser().resolve()
    texts = with_neighbours(path)
    name = f"_ndsbench_plugin_{hashlib.sha256(repr(texts).encode()).hexdigest()[:16]}"
    if name not in sys.modules:
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))  # for imports that happen later, inside its functions
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        _imported_beside.pop(path.parent, None)
        try:
            with beside(path.parent, list(texts)[1:]):
                # Python's own bytecode cache misses an edit of the same length within the same second.
                for neighbour in list(texts)[1:]:
                    with suppress(OSError):
                        Path(cache_from_source(str(neighbour))).unlink()
                exec(compile(texts[path], path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
