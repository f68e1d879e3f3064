"""Which method to use for differentiating noisy data, how wrong it can be, and how much data it needs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import adapters, testing, toolkit
    from .common.errors import DataWarning, Declined
    from .comparison.run import compare
    from .comparison.study import Study
    from .data.approximation import Approximation
    from .data.coefficients import Coefficients
    from .data.field import Field
    from .data.field_approximation import FieldApproximation
    from .data.samples import Samples
    from .differentiation import differentiate
    from .field_differentiation import differentiate_field
    from .plugins.registry import get_method
    from .streaming import stream
    from .theory import adversaries
    from .theory.coefficients.setting import Setting
    from .theory.fields.setting import FieldSetting
    from .theory.questions import optimal_error, worst_case
    from .theory.samples.enclosure import enclose
    from .theory.samples.setting import SampleSetting
    from .tuning.causal_method import CausalMethod
    from .tuning.field_method import FieldMethod
    from .tuning.method import Method

__version__ = "0.3.0"

__all__ = [
    "Approximation",
    "CausalMethod",
    "Coefficients",
    "DataWarning",
    "Declined",
    "Field",
    "FieldApproximation",
    "FieldMethod",
    "FieldSetting",
    "Method",
    "SampleSetting",
    "Samples",
    "Setting",
    "Study",
    "adapters",
    "adversaries",
    "compare",
    "differentiate",
    "differentiate_field",
    "enclose",
    "get_method",
    "optimal_error",
    "stream",
    "testing",
    "toolkit",
    "worst_case",
]

# Names load on first use, so that `ndsbench --help` does not wait for Numba.
_HOMES = {
    "Approximation": "data.approximation",
    "CausalMethod": "tuning.causal_method",
    "Coefficients": "data.coefficients",
    "DataWarning": "common.errors",
    "Declined": "common.errors",
    "Field": "data.field",
    "FieldApproximation": "data.field_approximation",
    "FieldMethod": "tuning.field_method",
    "FieldSetting": "theory.fields.setting",
    "Method": "tuning.method",
    "SampleSetting": "theory.samples.setting",
    "Samples": "data.samples",
    "Setting": "theory.coefficients.setting",
    "Study": "comparison.study",
    "adapters": "adapters",
    "adversaries": "theory.adversaries",
    "compare": "comparison.run",
    "differentiate": "differentiation",
    "differentiate_field": "field_differentiation",
    "enclose": "theory.samples.enclosure",
    "get_method": "plugins.registry",
    "optimal_error": "theory.questions",
    "stream": "streaming",
    "testing": "testing",
    "toolkit": "toolkit",
    "worst_case": "theory.questions",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ndsbench' has no attribute {name!r}")
    module = import_module(f".{_HOMES[name]}", __name__)
    globals()[name] = getattr(module, name, module)  # a name that its module lacks is the module itself
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
