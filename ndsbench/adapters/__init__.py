"""ndsbench as a part of other libraries. Each adapter imports its library when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .scikit_learn import DerivativeTransformer
    from .sindy import SINDyDifferentiation

__all__ = ["DerivativeTransformer", "SINDyDifferentiation"]

# The module of each, and the package that it needs.
_HOMES = {"DerivativeTransformer": ("scikit_learn", "scikit-learn"), "SINDyDifferentiation": ("sindy", "pysindy")}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ndsbench.adapters' has no attribute {name!r}")
    module, package = _HOMES[name]
    try:
        return getattr(import_module(f".{module}", __name__), name)
    except ModuleNotFoundError as error:
        raise ImportError(f"{name} needs {package}, and {error.name} is not installed; pip install {package}") from None


def __dir__() -> list[str]:
    return __all__
