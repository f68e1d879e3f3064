"""All that a worker needs to measure any case of a study."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, final

from ..common.errors import Declined
from ..study.case import ERROR, MEMORY, SKIPPED, Case, Outcome, Task, draw_of, unmeasured
from ..study.kinds.kind import Kind, Materials
from .entry import Entry, method_of, noise_of, problem_of
from .state import usual_settings


@final
@dataclass(frozen=True)
class Plan:
    """A study's code by label, and the kind of study that each problem belongs to.

    `classes` has, for each class of functions that a kind can name and for each order, the keywords of its setting.
    """

    methods: dict[str, Entry]
    problems: dict[str, Entry]
    noises: dict[str, Entry]
    kinds: dict[str, Kind]
    classes: dict[str, dict[int, dict[str, Any]]]
    _built: dict[tuple[Callable[[Entry], Any], str], Any] = field(default_factory=dict, compare=False)
    _last_trial: dict[Any, Any] = field(default_factory=dict, compare=False)

    def entries(self, case: Case) -> list[Entry]:
        """The code that a case runs."""
        return [self.methods[case.method], *self._data_entries(case)]

    def class_of(self, case: Case) -> dict[str, Any]:
        """The keywords of the class that the case's outcome can depend on."""
        return self.classes[self.kinds[case.problem].function_class].get(case.order, {})

    def group_of(self, method: str) -> str:
        """The group of methods that may share a process: ours are one, whose name is empty, and any other is alone.

        There is no undoing all that a method can do to its process.
        """
        return "" if self.methods[method].source.is_ours else method

    def prepare(self, case: Case) -> None:
        """Load what the case needs."""
        self._once(method_of, self.methods, case.method)
        with usual_settings():
            self._materials(case)

    def run(self, task: Task) -> Outcome:
        """Measure a case. Whatever goes wrong becomes its status."""
        try:
            return self._measured(task)
        except MemoryError as error:
            return unmeasured(task, MEMORY, f"MemoryError: {error}")
        except Declined as reason:
            return unmeasured(task, SKIPPED, str(reason))
        except (Exception, SystemExit) as error:
            return unmeasured(task, ERROR, f"{type(error).__name__}: {error}")

    def _measured(self, task: Task) -> Outcome:
        case = task.case
        method = self._once(method_of, self.methods, case.method)
        trial = self._trial(case)
        with self.methods[case.method].source.neighbours():
            return self.kinds[case.problem].measure(method, trial, task)

    def _trial(self, case: Case) -> Any:
        """The case's trial. Methods take their turns on one draw, so the last is kept."""
        draw = draw_of(case)
        if draw not in self._last_trial:
            self._last_trial.clear()
            with usual_settings(), ExitStack() as stack:  # no method's settings reach the data, nor the reverse
                materials = self._materials(case)
                for entry in self._data_entries(case):
                    stack.enter_context(entry.source.neighbours())
                self._last_trial[draw] = self.kinds[case.problem].trial(case, materials)
        return self._last_trial[draw]

    def _materials(self, case: Case) -> Materials:
        problem = self._once(problem_of, self.problems, case.problem)
        noise = self._once(noise_of, self.noises, case.noise) if case.noise in self.noises else None
        return Materials(problem, noise, self.class_of(case))

    def _data_entries(self, case: Case) -> list[Entry]:
        """The problem, and the noise model unless the problem brings its own noise."""
        noise = [self.noises[case.noise]] if case.noise in self.noises else []
        return [self.problems[case.problem], *noise]

    def _once(self, build: Callable[[Entry], Any], entries: dict[str, Entry], label: str) -> Any:
        """The entry with this label, built once in a process."""
        if (build, label) not in self._built:
            self._built[build, label] = build(entries[label])
        return self._built[build, label]
