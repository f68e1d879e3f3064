"""What a kind of study does: it lists its blocks of cases, makes a trial, and measures a method on it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from typing import Any, ClassVar, NamedTuple

from ...theory.coefficients.setting import Setting
from ..case import Case, Outcome, Task
from ..metrics import METRICS
from ..part import Block, MethodTraits, Part

# The classes of functions that a study's `setting` describes, each for every order.
COEFFICIENT_CLASS = "coefficients"  # by the decay of Chebyshev coefficients, as in `Setting`
SAMPLE_CLASS = "samples"  # by a limit on a derivative, as in `SampleSetting`


class Materials(NamedTuple):
    """What a trial is made from. `problem` and `noise` are loaded code, or None where the kind brings its own."""

    problem: Any
    noise: Any
    class_keywords: dict[str, Any]


class Kind(ABC):
    """How cases are made of one problem. An instance holds what planning must know of the problem, and no code."""

    axes: ClassVar[frozenset[str]]  # the keys of a study file that bear on its cases
    function_class: ClassVar[str] = COEFFICIENT_CLASS
    is_ranked: ClassVar[bool] = True  # by its track's metric
    metrics: ClassVar[Collection[str]] = METRICS  # those that it measures

    @property
    def facts(self) -> dict[str, Any]:
        """What the stored results say of the problem. Problems of one `family`, or from one `source`, are alike."""
        return {"family": "", "source": ""}

    @abstractmethod
    def blocks(self, problem: str, part: Part, methods: Mapping[str, MethodTraits]) -> Iterator[Block]:
        """The problem's cases in this part. The blocks are few however many cases they have, so counting is quick."""

    def blocks_in_order(self, problem: str, part: Part, methods: Mapping[str, MethodTraits]) -> Iterator[Block]:
        """The cases of `blocks`, in the order of the results."""
        return self.blocks(problem, part, methods)

    def is_drawn(self, case: Case, part: Part, method: MethodTraits, is_first: bool) -> bool:
        """Whether the case's curves are kept. `is_first` is true if no earlier part has its problem at its order."""
        return False

    @abstractmethod
    def trial(self, case: Case, materials: Materials) -> Any:
        """What every method meets in this case: data and their truth, or a class in which to seek its worst case."""

    @abstractmethod
    def measure(self, method: Any, trial: Any, task: Task) -> Outcome:
        """Tune the method as the case says, and run it on the trial. Other methods then get the same trial."""


def setting_of(case: Case, materials: Materials) -> Setting:
    """The study's class of coefficients, at the case's order and with its noise."""
    return Setting(order=case.order, delta=case.delta, **materials.class_keywords)
