"""Which method to use for differentiating noisy data, how wrong it can be, and how much data it needs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import testing
    from .comparison import compare
    from .core.approximation import Approximation
    from .core.coefficients import Coefficients
    from .core.differentiate import differentiate
    from .core.errors import DataWarning, Declined
    from .core.method import Method
    from .core.registry import get_method
    from .core.samples import Samples
    from .study.description import Study
    from .theory import adversaries
    from .theory.optimum import optimal_error
    from .theory.setting import Setting
    from .theory.worst_case import worst_case

__all__ = [
    "Approximation",
    "Coefficients",
    "DataWarning",
    "Declined",
    "Method",
    "Samples",
    "Setting",
    "Study",
    "adversaries",
    "compare",
    "differentiate",
    "get_method",
    "optimal_error",
    "testing",
    "worst_case",
]

# Names load on first use, so that `ndsbench --help` does not wait for Numba.
_HOMES = {
    "Approximation": "core.approximation",
    "Coefficients": "core.coefficients",
    "DataWarning": "core.errors",
    "Declined": "core.errors",
    "Method": "core.method",
    "Samples": "core.samples",
    "differentiate": "core.differentiate",
    "get_method": "core.registry",
    "Study": "study.description",
    "compare": "comparison",
    "Setting": "theory.setting",
    "adversaries": "theory.adversaries",
    "optimal_error": "theory.optimum",
    "testing": "testing",
    "worst_case": "theory.worst_case",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ndsbench' has no attribute {name!r}")
    module = import_module(f".{_HOMES[name]}", __name__)
    globals()[name] = getattr(module, name, module)  # a name that its module lacks is the module itself
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
