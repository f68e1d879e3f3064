"""Finding methods: by entry point, as `file.py:name`, or as `module:name`."""

import inspect
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, final

from ..common.errors import unknown
from ..tuning.base import DATACLASS_HINT, parameter_names
from ..tuning.method import Method
from .cleaned import SUFFIX, Cleaned
from .function_method import function_method, is_to_tune
from .plugin_file import run_file

GROUP = "ndsbench.methods"
DEFAULT_METHOD = "auto"  # what `differentiate` and `ndsbench diff` run
BUILT_IN = "ndsbench_methods."  # starts the name of each built-in method's module


class Unavailable(ValueError):
    """A method exists but cannot be loaded: its file is broken, or a package that it needs is absent."""


@cache
def installed() -> dict[str, EntryPoint]:
    """The installed methods by name, none of them imported yet. A plug-in cannot displace a built-in."""
    points = sorted(entry_points(group=GROUP), key=lambda point: point.module.startswith(BUILT_IN))
    return dict(sorted({point.name: point for point in points}.items()))


def get_method(name: str | Method | Callable[..., Any], **params: Any) -> Method:
    """A method, by its name and with its parameters.

    Parameters
    ----------
    name : str, Method, Method subclass or callable
        An installed name, "file.py:name" or "module:name"; or the thing itself. A callable is a function
        ``f(t, y, order)`` that returns the derivative at `t`. A name that ends in "+clean" runs the method behind a
        step that removes spikes and cuts at jumps.
    **params
        The method's parameters. A regularisation parameter that is left out is chosen by a rule. So is one
        keyword of a plain function, if it is given as ``{"tune": [5, 11, 21]}``.

    Returns
    -------
    Method

    Examples
    --------
    >>> get_method("chebyshev", degree=12).params
    {'degree': 12}
    """
    found = load(name) if isinstance(name, str) else name
    if isinstance(found, _ToClean):
        return found(**params)
    if isinstance(found, Cleaned):
        return Cleaned(method=get_method(found.method, **params))
    kind = type(found) if isinstance(found, Method) else found
    if isinstance(kind, type) and issubclass(kind, Method):
        for key, value in params.items():
            if key not in parameter_names(kind):
                hint = f". {DATACLASS_HINT}" if hasattr(kind, key) else ""
                raise TypeError(f"{kind.__name__}: {unknown('parameter', key, parameter_names(kind))}{hint}")
            if is_to_tune(value):
                raise TypeError(f"only a plain function's keyword takes tune; leave {key} out, or sweep it")
        if not isinstance(found, Method):
            return kind(**params)
        return found.replace(**params) if params else found
    if isinstance(found, type) or not callable(found):
        raise TypeError(f"a method is a name, a Method subclass or a function f(t, y, order); got {found!r}")
    try:
        inspect.signature(found).bind("t", "y", "order", **params)
    except TypeError as error:
        raise TypeError(f"{getattr(found, '__name__', name)} cannot be called as f(t, y, order): {error}") from None
    return function_method(found, params)


@final
class _ToClean:
    """What "NAME+clean" stands for until it has its parameters. Its signature is that of NAME."""

    def __init__(self, found: Any) -> None:
        self._found = found
        self.__wrapped__ = type(found) if isinstance(found, Method) else found

    def __call__(self, **params: Any) -> Method:
        return Cleaned(method=get_method(self._found, **params))


def split_suffix(name: str) -> tuple[str, str]:
    """A method's name without "+clean", and that suffix or nothing."""
    if name.endswith(SUFFIX) and name not in installed():
        return name.removesuffix(SUFFIX), SUFFIX
    return name, ""


def check_name(name: str) -> None:
    """Refuse a name that is neither installed nor of the form `where:name`. This imports nothing."""
    name, suffix = split_suffix(name)
    if suffix and name.endswith(suffix):
        raise ValueError(f"{name}{suffix} would clean twice; write {suffix} once")
    if ":" not in name and name not in installed():
        cure = f"name the function too, as {name}:NAME" if name.endswith(".py") else None
        raise ValueError(cure or unknown("method", name, installed()))


def load(name: str) -> Any:
    """The object that a name stands for."""
    if name in installed():
        return _guarded(name, installed()[name].load)
    check_name(name)
    plain, suffix = split_suffix(name)
    if suffix:
        return _ToClean(load(plain))
    source, _, attribute = name.rpartition(":")
    module = _guarded(name, lambda: run_file(Path(source)) if source.endswith(".py") else import_module(source))
    if not hasattr(module, attribute):
        defined = [key for key, item in vars(module).items() if getattr(item, "__module__", "") == module.__name__]
        raise ValueError(f"{source}: {unknown('name', attribute, defined)}")
    return getattr(module, attribute)


def _guarded(name: str, loader: Callable[[], Any]) -> Any:
    try:
        return loader()
    except (Exception, SystemExit) as error:
        raise Unavailable(f"{name} cannot be loaded: {type(error).__name__}: {error}") from error
