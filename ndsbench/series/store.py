"""Machine code on disk. Any fault is a miss: never a failure, and never the wrong code.

Numba's own store keeps an index of numbered files. It writes the index first, without a lock, and never checks that
a file fits its key, so a failed save or a race serves another's code. Here each entry is one file, which is replaced
atomically and holds its own key and a checksum. Numba still chooses the folder, and packs and unpacks the code.

Every use of Numba's internals is in this file, and `cache.py` does without it if one is gone.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, final

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache, NullCache
from numba.core.cpu import CPUTargetOptions
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from ..common import compiling
from ..common.files import replacing

INNER_OPTIONS = "_kernel_options"  # the attribute that marks a plain function which kernels compile in
OPTIONS = {"no_cfunc_wrapper": True} if hasattr(CPUTargetOptions, "no_cfunc_wrapper") else {}

_QUICK_VERSIONS = {(0, 68)}  # of Numba, where loading without its compiler has been tested
_SETTINGS = ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT")  # of Numba, that change the code
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_NAME_DIGITS = 16  # Windows limits the length of a path


def attach(dispatcher: Any) -> bool:
    """Give a Numba function this cache. False if the attributes that it replaces or calls are gone."""
    has_methods = all(hasattr(FunctionCache, name) for name in ("load_overload", "_load_overload", "save_overload"))
    if not (has_methods and hasattr(dispatcher, "_cache") and hasattr(rtsys, "initialize")):
        return False
    try:
        dispatcher._cache = _Cache(dispatcher)
    except RuntimeError, OSError:  # no folder is writable, or the function has no file
        dispatcher._cache = _NoCache()
    except Exception:
        return False
    return True


@final
class _NoCache(NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> None:
        compiling.report()


@final
class _Cache(FunctionCache):
    """Numba forgives only a PermissionError, and only on Windows. This forgives every fault on every system."""

    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher.py_func)
        self._cache_file: Any = _Entries(Path(self.cache_path), dispatcher)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            if (found := self._load(sig, target_context)) is not None:
                return found
        compiling.report()
        return None

    def _load(self, sig: Any, target_context: Any) -> Any:
        if numba.version_info.short not in _QUICK_VERSIONS:
            return super().load_overload(sig, target_context)
        # The usual way first imports Numba's whole compiler, which would double the start-up time.
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


@final
class _Entries:
    """The files of one kernel. Numba's key holds the arguments' types, the processor's features and any closure."""

    def __init__(self, folder: Path, dispatcher: Any) -> None:
        code = dispatcher.py_func.__code__
        source = Path(code.co_filename)
        self._folder = folder
        self._dispatcher = dispatcher
        self._stem = f"{source.stem}.{code.co_name.strip('<>')}-{code.co_firstlineno}"
        self._source = _checksum(source.read_bytes())  # now, since the file may be edited while this process runs

    def load(self, key: Any) -> Any:
        path = self._path(key)
        stored = path.read_bytes()
        content = stored[_CHECKSUM_BYTES:]
        if stored[:_CHECKSUM_BYTES] != self._seal(path, content):
            return None
        stored_key, code = pickle.loads(content)
        return code if stored_key == key else None

    def save(self, key: Any, code: Any) -> None:
        content = dumps((key, code))
        path = self._path(key)
        with replacing(path) as temporary:
            temporary.write_bytes(self._seal(path, content) + content)

    def flush(self) -> None:
        with suppress(OSError):
            for path in list(self._folder.iterdir()):
                if path.name.startswith(f"{self._stem}."):
                    path.unlink()

    def _path(self, key: Any) -> Path:
        """Processors and environments that share a folder each have their own files."""
        versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        name = _checksum(repr((key, versions, settings)).encode()).hex()[:_NAME_DIGITS]
        return self._folder / f"{self._stem}.{name}.nbc"

    def _seal(self, path: Path, content: bytes) -> bytes:
        """It fits only if the entry is whole, has its own name, and was compiled from this very code."""
        definition = repr([path.name, *_definition(self._dispatcher, set())])
        return _checksum(self._source + definition.encode() + content)


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()


def _definition(value: Any, seen: set[Callable]) -> Iterator[Any]:
    """What Numba freezes into machine code: bytecode, options, constants and callees, whichever file they are in."""
    if hasattr(value, "targetoptions") and hasattr(value, "py_func"):
        yield from _kernel_definition(value.py_func, value.targetoptions, seen)
    elif isinstance(value, FunctionType) and hasattr(value, INNER_OPTIONS):
        yield from _kernel_definition(value, getattr(value, INNER_OPTIONS), seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names
        yield from _definition(value.co_consts, seen)
    elif isinstance(value, tuple):
        yield len(value)
        for item in value:
            yield from _definition(item, seen)
    elif isinstance(value, set | frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, np.ndarray | np.generic):
        yield value.dtype, value.shape, _checksum(value.tobytes())
    elif isinstance(value, int | float | complex | str | bytes | None):
        yield value


def _kernel_definition(function: Any, options: dict[str, Any], seen: set[Callable]) -> Iterator[Any]:
    yield function.__module__, function.__qualname__  # loading the code imports the module by this name
    if function in seen:
        return
    seen.add(function)
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _definition((function.__code__, function.__defaults__, *sorted(options.items()), *closure), seen)
    names = sorted(_names(function.__code__))
    used = _named(names, function.__globals__)
    modules = [value for value in used if isinstance(value, ModuleType)]
    for value in chain(used, *(_named(names, vars(module)) for module in modules)):
        yield from _definition(value, seen)


def _named(names: list[str], namespace: dict[str, Any]) -> list[Any]:
    return [namespace[name] for name in names if name in namespace]


def _names(code: CodeType) -> set[str]:
    """The globals and attributes that the code names, in its inner functions too."""
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)
