"""Loading a study's methods, problems and noise models, and fingerprinting their code. A user's load in a sandbox."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Any, final

from ..common.errors import unknown
from ..data.checks import interval, positive_number, whole_number
from ..execution.entry import Entry, check_problem, describe_method, describe_noise
from ..execution.sandbox import Hung, Sandbox
from ..execution.source import Source, digest, local_code_loaded, source_of
from ..plugins.families import CAUSAL, FIELDS, SERIES, Family
from ..plugins.registry import full_name
from ..problems.catalog import PROBLEMS
from ..problems.fields.catalog import FIELD_PROBLEMS
from ..problems.problem import Recording
from ..problems.suites import RECORD_FOLDERS
from ..study.case import (
    ADVERSARIAL,
    ADVERSARIES,
    COEFFICIENT_ADVERSARIES,
    RECORDED,
    SAMPLE_WORST_CASES,
    WORST_CASE_CAUSAL,
    WORST_CASE_FIELDS,
)
from ..study.fields import Mistakes
from ..study.kinds.adversarial import Adversarial
from ..study.kinds.causal_worst_case import CausalWorstCase
from ..study.kinds.field_worst_case import FieldWorstCase
from ..study.kinds.kind import Kind
from ..study.kinds.recorded import Recorded
from ..study.kinds.sample_worst_case import SampleWorstCases
from ..study.kinds.simulated import Simulated
from ..study.kinds.simulated_field import SimulatedField
from ..study.kinds.streamed import Streamed
from ..study.labels import Named, unpacked
from ..study.part import MethodTraits
from ..tuning.dispatch import A_PRIORI
from .expansion import ALL_REFUSED, GROUPS, expanded, methods_of, problems_of
from .record_folder import Record
from .records import read_record

DEFAULT_TIMEOUT = 300.0
LOADING_TIME = 30.0  # seconds that a plug-in may take to import, however short the timeout
_LONGEST_TIMEOUT = 1e7  # timers overflow not far beyond
_timeout = ContextVar("timeout", default=DEFAULT_TIMEOUT)
_SIMULATED = {name: Simulated(listing.highest_order, listing.family) for name, listing in PROBLEMS.items()}
_BUILT_IN_KINDS: dict[Family, dict[str, Kind]] = {
    SERIES: {
        **_SIMULATED,
        **dict.fromkeys(COEFFICIENT_ADVERSARIES, Adversarial()),
        **dict.fromkeys(SAMPLE_WORST_CASES, SampleWorstCases()),
    },
    FIELDS: {**{name: SimulatedField(name) for name in FIELD_PROBLEMS}, WORST_CASE_FIELDS: FieldWorstCase()},
    CAUSAL: {**{name: Streamed(kind) for name, kind in _SIMULATED.items()}, WORST_CASE_CAUSAL: CausalWorstCase()},
}


def checked_timeout(timeout: float) -> float:
    """A timeout in seconds, which must be positive, cut to what a timer can hold."""
    return min(positive_number("timeout", timeout), _LONGEST_TIMEOUT)


@contextmanager
def loading_within(timeout: float) -> Iterator[None]:
    """The timeout for studies that are read inside. It belongs to a run, and so is no key of a study."""
    token = _timeout.set(checked_timeout(timeout))
    try:
        yield
    finally:
        _timeout.reset(token)


@final
class Roster:
    """What the parts of a study list, by label. A label stands for the same thing in every part."""

    def __init__(self, folder: Path, sandbox: Sandbox, family: Family) -> None:
        self._family = family
        self._folder = folder
        self._sandbox = sandbox
        self._listed_as: dict[tuple[str, str], str] = {}
        self.methods: dict[str, Entry] = {}
        self.problems: dict[str, Entry] = {}
        self.noises: dict[str, Entry] = {}
        self.method_traits: dict[str, MethodTraits] = {}
        self.kinds: dict[str, Kind] = {}
        self.noise_summaries: dict[str, str] = {}

    def enrol(self, fields: dict[str, Any], orders: list[int], mistakes: Mistakes) -> dict[str, Any]:
        """Load what one part lists, and return the labels."""
        methods = expanded("methods", fields["methods"], methods_of, mistakes)
        problems = expanded("problems", fields["problems"], partial(problems_of, folder=self._folder), mistakes)
        return {
            "methods": self._labels("methods", methods, self._add_method, mistakes),
            "problems": self._labels("problems", problems, lambda item: self._add_problem(item, orders), mistakes),
            "noise": self._labels("noise", fields["noise"], self._add_noise, mistakes),
        }

    def _labels(self, key: str, items: Any, add: Callable[[Named], None], mistakes: Mistakes) -> list[str]:
        taken: dict[str, str] = {}

        def label_of(item: Any) -> str:
            named = _labelled_record(item) or unpacked(item, taken)
            listing = repr(named)
            if named.label in taken and (key != "noise" or taken[named.label] != listing):  # a noise may repeat
                raise ValueError(f"{named.label!r} is listed twice; remove one, or give it a label")
            if (key, named.label) not in self._listed_as:
                add(named)
            if self._listed_as.setdefault((key, named.label), listing) != listing:
                raise ValueError(f"{named.label!r} stands for something else in an earlier part; give it a label")
            taken[named.label] = listing
            return named.label

        return [] if items is ALL_REFUSED else mistakes.each(key, items, label_of)

    def _add_method(self, method: Named) -> None:
        thing = full_name(method.thing, self._family) if isinstance(method.thing, str) else method.thing
        keywords = dict(method.keywords)
        from_theory = str(keywords.get("rule")) == A_PRIORI and self._family is SERIES
        if from_theory:  # each case brings the setting that this rule needs
            del keywords["rule"]
        entry = Entry(source_of(thing, self._folder), keywords, self._family.name)
        is_ours = isinstance(method.thing, str) and entry.source.is_ours
        traits = _here(describe_method, entry) if is_ours else self._call(describe_method, entry)
        if from_theory:
            traits = traits._replace(tunable=False, tuning=A_PRIORI)
        self.method_traits[method.label] = traits
        self.methods[method.label] = self._with_fingerprint(entry, "") if is_ours else self._fingerprinted(entry)

    def _add_problem(self, problem: Named, orders: list[int]) -> None:
        name = problem.thing if isinstance(problem.thing, str) else ""
        if problem.label != name and (problem.label in ADVERSARIES or name in ADVERSARIES):
            _refuse_other_keys(problem, [])
            raise ValueError(f"{', '.join(ADVERSARIES)} keep their own labels, and no other problem may take one")
        is_recorded = isinstance(problem.thing, Record | Recording) or "truth" in problem.keywords
        if is_recorded and self._family is FIELDS:
            raise ValueError(f"{problem.label} is a record in one variable; run it in a study without fields")
        if isinstance(problem.thing, Record):
            self.problems[problem.label] = Entry(source_of(problem.thing.recording, self._folder), {})
            self.kinds[problem.label] = self._for_the_family(problem.thing.kind)
        elif is_recorded:
            self._add_recording(problem)
        elif name and ":" not in name:
            self._add_built_in(problem)
        else:
            self._add_function(problem, orders)

    def _add_function(self, problem: Named, orders: list[int]) -> None:
        _refuse_other_keys(problem, ["domain"])
        kind: Kind = SimulatedField(problem.label)
        if self._family is not FIELDS:
            interval(problem.keywords.get("domain", (-1, 1)))
            kind = self._for_the_family(Simulated())
        entry = Entry(source_of(problem.thing, self._folder), problem.keywords, self._family.name)
        self._call(check_problem, entry, orders)
        self.problems[problem.label] = self._fingerprinted(entry)
        self.kinds[problem.label] = kind

    def _add_built_in(self, problem: Named) -> None:
        name = problem.thing
        kinds = _BUILT_IN_KINDS[self._family]
        if name not in kinds:
            if any(name in others for others in _BUILT_IN_KINDS.values()):
                raise ValueError(f"{name} is no problem for {self._family.noun}; run it in a study of its own")
            if (self._folder / name).is_file():
                raise ValueError(f'{name} needs the column of its true derivative: {{name = "{name}", truth = "COL"}}')
            if name in GROUPS:
                raise ValueError(f"{name} is a family of problems, and takes no label; list it by its name alone")
            groups = [group for group, members in GROUPS.items() if set(members) <= set(kinds)]
            records = [] if self._family is FIELDS else list(RECORD_FOLDERS)
            raise ValueError(unknown("problem", name, (*kinds, *groups, *records)))
        _refuse_other_keys(problem, [])
        self.problems[problem.label] = Entry(Source(name, ""), {}, self._family.name)
        self.kinds[problem.label] = kinds[name]

    def _for_the_family(self, kind: Kind) -> Kind:
        """A kind of study on samples, as this study's methods meet it."""
        return Streamed(kind) if self._family is CAUSAL else kind

    def _add_recording(self, problem: Named) -> None:
        """Add recorded samples. They travel with the study, so an edit to their file makes new cases."""
        options = dict(problem.keywords)
        order = options.pop("order", None)
        recording = problem.thing
        if not isinstance(recording, Recording):
            recording = read_record(self._folder / Path(recording).expanduser(), options)
        self.problems[problem.label] = Entry(source_of(recording, self._folder), problem.keywords)
        kind = Recorded(
            n=recording.t.size - 1,
            order=None if order is None else whole_number("order", order),
            redrawn=recording.scatter is not None,
        )
        self.kinds[problem.label] = self._for_the_family(kind)

    def _add_noise(self, noise: Named) -> None:
        if noise.label in (ADVERSARIAL, RECORDED):
            raise ValueError(f"the label {noise.label!r} is kept for problems that bring their own noise")
        if isinstance(noise.thing, str) and ":" not in noise.thing:
            entry = Entry(Source(noise.thing, ""), noise.keywords)
            self.noise_summaries[noise.label] = _here(describe_noise, entry)
            self.noises[noise.label] = entry
        else:
            entry = Entry(source_of(noise.thing, self._folder), noise.keywords)
            self.noise_summaries[noise.label] = self._call(describe_noise, entry)
            self.noises[noise.label] = self._fingerprinted(entry)

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return self._sandbox.call(max(_timeout.get(), LOADING_TIME), function, *arguments)
        except Hung as error:
            raise Hung(f"loading it was {error}; if it needs longer, raise --timeout") from None

    def _fingerprinted(self, entry: Entry) -> Entry:
        """The entry, with a fingerprint that also covers whatever local code loading it drew in."""
        if loaded := self._call(local_code_loaded):
            self._sandbox.close()  # or the next entry would seem to need it too
        return self._with_fingerprint(entry, loaded)

    def _with_fingerprint(self, entry: Entry, loaded_code: str) -> Entry:
        keywords = source_of(sorted(entry.keywords.items()), self._folder).fingerprint
        fingerprint = digest(entry.source.fingerprint, keywords, loaded_code)
        return entry._replace(source=entry.source._replace(fingerprint=fingerprint))


def _here(function: Callable[[Entry], Any], entry: Entry) -> Any:
    """Describe built-in code in this process, which saves the second that a sandbox takes to start."""
    try:
        return function(entry)
    except ValueError, TypeError:
        raise
    except Exception as error:  # a keyword of the wrong kind is a mistake like any other
        raise ValueError(repr(error)) from None


def _labelled_record(item: Any) -> Named | None:
    """The item with its file's name as its label, if it is a record; else None."""
    if isinstance(item, Record):
        return unpacked({"name": item.recording, "label": item.name})._replace(thing=item)
    if isinstance(item, dict) and "truth" in item and isinstance(item.get("name"), str | Path):
        return unpacked({"label": Path(item["name"]).stem} | item | {"name": str(item["name"])})
    return None


def _refuse_other_keys(problem: Named, allowed: list[str]) -> None:
    for key in problem.keywords:
        if key not in allowed:
            raise ValueError(unknown("key", key, ["name", "label", *allowed]))
