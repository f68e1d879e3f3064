"""Finding methods: by entry point, as `file.py:name`, or as `module:name`."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, final

from ..common.errors import unknown
from ..tuning.base import DATACLASS_HINT, BaseMethod, parameter_names
from ..tuning.causal_method import CausalMethod
from ..tuning.field_method import FieldMethod
from ..tuning.method import Method
from .cleaned import SUFFIX, Cleaned
from .families import CAUSAL, FAMILIES, FIELDS, SERIES, Family, family_of
from .function_method import is_to_tune
from .plugin_file import run_file

DEFAULT_METHOD = "auto"  # of each family: what `differentiate`, `differentiate_field` and `stream` run
BUILT_IN = "ndsbench_methods."  # starts the name of each built-in method's module


class Unavailable(ValueError):
    """A method exists but cannot be loaded: its file is broken, or a package that it needs is absent."""


@cache
def installed(family: Family | None = SERIES) -> dict[str, EntryPoint]:
    """A family's installed methods by full name, or for None every family's. None of them is imported yet.

    A plug-in cannot displace a built-in.
    """
    if family is None:
        return {name: point for each in FAMILIES.values() for name, point in installed(each).items()}
    points = sorted(entry_points(group=family.group), key=lambda point: point.module.startswith(BUILT_IN))
    return dict(sorted({family.prefix + point.name: point for point in points}.items()))


def get_method(name: str | BaseMethod | Callable[..., Any], **params: Any) -> Any:
    """A method, by its name and with its parameters.

    Parameters
    ----------
    name : str, Method, Method subclass or callable
        An installed name, "file.py:name" or "module:name"; or the thing itself. A callable is a function
        ``f(t, y, order)`` that returns the derivative at `t`. A name that ends in "+clean" runs the method behind a
        step that removes spikes and cuts at jumps. A method for fields is named "fields/NAME", and a causal one
        "causal/NAME"; the prefix may be left out where no other method has the name.
    **params
        The method's parameters. A regularisation parameter that is left out is chosen by a rule. So is one
        keyword of a plain function, if it is given as ``{"tune": [5, 11, 21]}``.

    Returns
    -------
    Method, FieldMethod or CausalMethod

    Examples
    --------
    >>> get_method("chebyshev", degree=12).params
    {'degree': 12}
    """
    return method_in(None, name, params)


def get_series_method(name: Any, /, **params: Any) -> Method:
    """As `get_method`, but a field method or a causal one is refused."""
    return method_in(SERIES, name, params)


def get_field_method(name: Any, /, **params: Any) -> FieldMethod:
    """As `get_method`, among the methods for fields."""
    return method_in(FIELDS, name, params)


def get_causal_method(name: Any, /, **params: Any) -> CausalMethod:
    """As `get_method`, among the causal methods."""
    return method_in(CAUSAL, name, params)


def method_in(family: Family | None, name: Any, params: dict[str, Any]) -> Any:
    """A method of this family, or for None of any. A plain function is then taken to be for series."""
    found = load(name, family) if isinstance(name, str) else name
    if isinstance(found, _ToClean | Cleaned) and family not in (None, SERIES):
        raise TypeError(f"{SUFFIX} is for methods that differentiate a whole series; leave it out")
    if isinstance(found, _ToClean):
        return found(**params)
    if isinstance(found, Cleaned):
        return Cleaned(method=get_series_method(found.method, **params))
    kind = type(found) if isinstance(found, BaseMethod) else found
    if isinstance(kind, type) and (own_family := family_of(kind)):
        if family not in (None, own_family):
            raise TypeError(own_family.refusal(kind.__name__, family))
        _check_parameters(kind, params)
        if not isinstance(found, BaseMethod):
            return kind(**params)
        return found.replace(**params) if params else found
    family = family or SERIES
    if isinstance(found, type) or not callable(found):
        call = f"f({', '.join(family.arguments)})"
        raise TypeError(f"a method is a name, a {family.base.__name__} subclass or a function {call}; got {found!r}")
    return family.from_function(found, params)


def is_of_family(thing: Any, family: Family) -> bool:
    """Whether `get_method` would make a method of this family of a name, a class or an instance."""
    found = load(thing, None) if isinstance(thing, str) else thing
    return family_of(found if isinstance(found, type) else type(found)) is family


def _check_parameters(kind: type, params: dict[str, Any]) -> None:
    for key, value in params.items():
        if key not in parameter_names(kind):
            hint = f". {DATACLASS_HINT}" if hasattr(kind, key) else ""
            raise TypeError(f"{kind.__name__}: {unknown('parameter', key, parameter_names(kind))}{hint}")
        if is_to_tune(value):
            raise TypeError(f"only a plain function's keyword takes tune; leave {key} out, or sweep it")


@final
class _ToClean:
    """What "NAME+clean" stands for until it has its parameters. Its signature is that of NAME."""

    def __init__(self, found: Any) -> None:
        self._found = found
        self.__wrapped__ = type(found) if isinstance(found, Method) else found

    def __call__(self, **params: Any) -> Method:
        return Cleaned(method=get_series_method(self._found, **params))


def split_suffix(name: str) -> tuple[str, str]:
    """A method's name without "+clean", and that suffix or nothing."""
    if name.endswith(SUFFIX) and name not in installed(None):
        return name.removesuffix(SUFFIX), SUFFIX
    return name, ""


def full_name(name: str, family: Family | None = SERIES) -> str:
    """The name with its family's prefix, if it is installed. This imports nothing.

    A name is refused unless it is installed in this family (for None, in any), or has the form `where:name`.
    """
    plain, suffix = split_suffix(name)
    if suffix and plain.endswith(suffix):
        raise ValueError(f"{name} would clean twice; write {suffix} once")
    owners = [each for each in FAMILIES.values() if {plain, each.prefix + plain} & installed(each).keys()]
    if not owners and ":" in plain:
        return name
    if not owners:
        cure = f"name the function too, as {plain}:NAME" if plain.endswith(".py") else None
        raise ValueError(cure or unknown("method", plain, _names_in(family)))
    if family is None:
        if len(owners) > 1 and SERIES not in owners:
            raise ValueError(f"{plain} names two methods; write {' or '.join(each.prefix + plain for each in owners)}")
        family = owners[0]
    if family not in owners:
        raise ValueError(f"{owners[0].refusal(plain, family)}. The choices are: {', '.join(_names_in(family))}")
    return name if plain in installed(family) else family.prefix + name


def _names_in(family: Family | None) -> list[str]:
    return [name.removeprefix(family.prefix if family else "") for name in installed(family)]


def load(name: str, family: Family | None = SERIES) -> Any:
    """The object that a name stands for."""
    name = full_name(name, family)
    if name in installed(None):
        return _guarded(name, installed(None)[name].load)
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
