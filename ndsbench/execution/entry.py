"""Building a study's methods, problems and noise models. All this may run foreign code, so it belongs in a sandbox."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ..common.errors import Declined
from ..data.checks import interval
from ..plugins.causal_function import CausalFunction
from ..plugins.cleaned import Cleaned
from ..plugins.families import FAMILIES, FIELDS, SERIES, family_of
from ..plugins.function_method import FunctionMethod
from ..plugins.registry import method_in
from ..problems.catalog import PROBLEMS, Listing, fixed_listing
from ..problems.fields.catalog import field_problem
from ..problems.fields.problem import FieldProblem
from ..problems.noise_model import NoiseModel
from ..problems.own_field import own_field
from ..problems.problem import Problem, Recording
from ..study.case import DATA, DELTA, FIXED
from ..study.field_trial import partials_of
from ..study.part import MethodTraits
from ..study.trial import checkpoints
from ..tuning.base import BaseMethod, is_free, parameter_names
from ..tuning.discrepancy import discrepancy_of
from ..tuning.dispatch import A_PRIORI
from ..tuning.field_method import FieldFunction
from ..tuning.method import Method
from .source import Source
from .state import usual_settings


class Entry(NamedTuple):
    """Code, with the keywords that the study gives it. The source of a built-in problem or noise is just a name."""

    source: Source
    keywords: dict[str, Any]
    family: str | None = None  # of the study's methods; a plain function or a user's problem is read accordingly

    @property
    def fingerprint(self) -> str:
        """A text that changes with the entry's code and with its keywords, whatever its label."""
        if self.source.is_built_in:
            return f"{self.source.name} {sorted(self.keywords.items())}"
        return self.source.fingerprint


def method_of(entry: Entry) -> Any:
    """Load and build the method of an entry."""
    return method_in(FAMILIES.get(entry.family or ""), entry.source.load(), entry.keywords)


@usual_settings()
def describe_method(entry: Entry) -> MethodTraits:
    """Load a method and report on it."""
    method = method_of(entry)
    if isinstance(method, Cleaned):
        traits = _traits(method.method)
        summary = f"{traits.summary} Spikes are removed first, and the data is cut at jumps.".strip()
        return traits._replace(summary=summary, linear=False, takes_delta=False)
    return _traits(method)


def _traits(method: BaseMethod) -> MethodTraits:
    subject: Any = type(method)
    family = family_of(subject) or SERIES
    base: Any = family.base
    parameters = [name for name in parameter_names(subject) if name not in parameter_names(base)]
    if isinstance(method, FunctionMethod | FieldFunction | CausalFunction):
        subject = method.function
        parameters = list(inspect.signature(subject).parameters)[len(family.arguments) :]
    traits = MethodTraits(
        summary=(subject.__doc__ or "").strip().split("\n")[0],
        parameters=tuple(parameters),
        parameter=method.parameter,
        tunable=is_free(method) and method.rule is None,
        tuning=FIXED if method.parameter is not None and not is_free(method) else DATA,
        linear=method.linear,
        takes_delta=False,
    )
    if not isinstance(method, Method):
        return traits
    return traits._replace(
        parameters=traits.parameters + ("setting",) * method.needs_setting,
        tunable=traits.tunable and not discrepancy_of(method),
        tuning=_own_tuning(method),
        takes_delta=method.takes_delta,
    )


def _own_tuning(method: Method) -> str:
    if method.needs_setting or method.rule == A_PRIORI:
        return A_PRIORI
    if method.parameter is not None and not is_free(method):
        return FIXED
    if discrepancy_of(method):
        return DELTA
    return DATA


def problem_of(entry: Entry) -> Listing | Recording | Callable[[int], FieldProblem] | None:
    """Load the problem of an entry. An adversary has none, since its function depends on the method."""
    if entry.family == FIELDS.name:
        return _field_of(entry)
    if entry.source.is_built_in:
        return PROBLEMS.get(entry.source.name)
    found = entry.source.load()
    if isinstance(found, Recording):
        return found
    if not isinstance(found, Problem):
        found = Problem(found, interval(entry.keywords.get("domain", (-1, 1))))
    return fixed_listing(found)


def _field_of(entry: Entry) -> Callable[[int], FieldProblem]:
    """The function from a seed to the entry's field."""
    if entry.source.is_built_in:
        return partial(field_problem, entry.source.name)
    field = own_field(entry.source.load(), entry.keywords.get("domain"))
    return lambda seed: field


@usual_settings()
def check_problem(entry: Entry, orders: list[int]) -> None:
    """Try a user's function once at each order."""
    found = problem_of(entry)
    problem: Any
    tried: list[Any]
    if isinstance(found, Listing):
        problem, tried = found.build(0, 0, 0), sorted({0, *orders})
        points: Any = checkpoints(problem.domain, 0)
    elif callable(found):
        problem, tried = found(0), [each for order in sorted({0, *orders}) for each in partials_of(order)]
        points = problem.axes()
    else:
        return
    for order in tried:
        try:
            problem(points, order)
        except Declined:
            continue
        except Exception as error:
            cure = "raise ndsbench.Declined for an order that it lacks"
            raise ValueError(f"this problem fails at order {order} with {error!r}; {cure}") from None


def noise_of(entry: Entry) -> NoiseModel:
    """Load the noise model of an entry."""
    return NoiseModel(entry.source.name if entry.source.is_built_in else entry.source.load(), entry.keywords)


@usual_settings()
def describe_noise(entry: Entry) -> str:
    """Try a noise model once, and return its description."""
    model = noise_of(entry)
    model.try_out()
    return model.summary
