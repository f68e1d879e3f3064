"""A study as its user describes it: read, checked, and turned into a design and a plan."""

import tomllib
from collections.abc import Collection, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, final

from ..execution.plan import Plan
from ..execution.sandbox import Sandbox
from ..problems.suites import suite_file
from ..study.case import TUNINGS, Case
from ..study.defaults import defaults_note
from ..study.design import Design
from ..study.fields import (
    Mistakes,
    checked_axes,
    checked_classes,
    checked_name,
    checked_sample_classes,
    fields_of_parts,
    given_to_parts,
)
from ..study.kinds.kind import COEFFICIENT_CLASS, SAMPLE_CLASS, Kind
from ..study.part import Part
from ..study.published import Published, published_beside
from ..study.vocabulary import vocabulary_of
from .roster import Roster

_LISTED_AXES = ("information", "noise", "tuning", "orders", "n", "delta", "seeds")


@final
class Study:
    """Which methods meet which problems. ``len(study)`` is the number of cases.

    Parameters
    ----------
    folder : path
        Where the files that it names are found.
    **fields
        The keys of a study file, which docs/studies.md lists: `methods`, `problems`, `information`, `delay_steps`,
        `noise`, `orders`, `n`, `delta`, `seeds`, `tuning`, `worst_case_tuning`, `grid`, `rank_by`, `track`, `parts`,
        `setting`, `name` and `format`. Methods, problems and noise models may also be objects.

    Raises
    ------
    ValueError
        With all the mistakes together.

    Examples
    --------
    >>> Study(methods="auto", problems="peaks", information="samples", noise=["white", {"name": "ar", "rho": 0.9}],
    ...       orders=1, n=300, delta=0.01, seeds=5)
    Study(1 method, 3 problems, 30 cases)
    """

    def __init__(self, folder: Path | str = ".", /, **fields: Any) -> None:
        mistakes = Mistakes()
        parts = []
        vocabulary = vocabulary_of(given_to_parts(fields))
        self._family = vocabulary.family
        with closing(Sandbox()) as sandbox:
            roster = Roster(Path(folder), sandbox, vocabulary.family)
            for own in fields_of_parts(fields, vocabulary, mistakes):
                axes = checked_axes(own, vocabulary, mistakes)
                parts.append(Part(**axes, **roster.enrol(own, axes["orders"], mistakes)))
        classes = _checked_classes(fields.get("setting", {}), parts, roster.kinds, mistakes)
        with mistakes.under("name"):
            self.name = checked_name(fields.get("name"))
        mistakes.raise_any()
        self.design = Design(parts, roster.method_traits, roster.kinds)
        self.plan = Plan(roster.methods, roster.problems, roster.noises, roster.kinds, classes)
        self._noise_summaries = roster.noise_summaries
        self.note = ""  # for its user, before it runs
        self._published = Published()

    @classmethod
    def from_file(cls, path: Path | str, **changes: Any) -> Study:
        """Read a study file. The files that it names are found beside it.

        Parameters
        ----------
        path : path
            A TOML file.
        **changes
            Keys that replace the file's, in every part. With any but `methods`, the study loses its name.

        Returns
        -------
        Study

        Examples
        --------
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = Path(folder, "study.toml")
        ...     _ = path.write_text('problems = "worst-case"')
        ...     print(Study.from_file(path, methods="chebyshev"))
        Study(1 method, 1 problem, 36 cases)
        """
        try:
            fields = tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            raise ValueError(f"{path} is not a TOML file in UTF-8: {error}") from None
        fields = _changed(fields, changes)
        study = cls(Path(path).parent, **fields)
        study.note = defaults_note(fields, study.design)
        return study

    @classmethod
    def suite(cls, name: str = "standard", **changes: Any) -> Study:
        """A built-in study. The cases of a numbered version never change.

        Parameters
        ----------
        name : str
            The latest suite of made-up signals ("standard"), of measured records ("measured"), of "fields", or for
            "causal" methods; a version of one, such as "standard-1"; or "default" for what a plain
            ``ndsbench compare`` runs.
        **changes
            As for `from_file`. With `methods` it runs those alone on the suite's data. If any is a newcomer, the
            report ranks it among the built-in methods' published results.

        Returns
        -------
        Study

        Examples
        --------
        >>> Study.suite("standard", methods="auto").name
        'standard-1'
        """
        fields = tomllib.loads(suite_file(name).read_text(encoding="utf-8"))
        study = cls(**_changed(fields, changes))
        if study.name and "methods" in changes:
            study._published = published_beside(study.name, study.plan.methods)
        return study

    @classmethod
    def default(cls, **changes: Any) -> Study:
        """The study of a plain ``ndsbench compare``.

        Parameters
        ----------
        **changes
            `methods` replaces its methods. Any other key describes a single part, so it changes a study file's
            defaults instead, on a cross grid and with every tuning.

        Returns
        -------
        Study

        Examples
        --------
        >>> Study.default(methods="auto", problems="wave")
        Study(1 method, 1 problem, 108 cases)
        """
        if set(changes) <= {"methods"}:
            return cls.suite("default", **changes)
        return cls(**{"grid": "cross", "tuning": TUNINGS} | changes)

    def __len__(self) -> int:
        return len(self.design)

    def __repr__(self) -> str:
        counts = {"method": len(self.plan.methods), "problem": len(self.plan.problems), "case": len(self)}
        contents = ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
        return f"Study({self.name!r}: {contents})" if self.name else f"Study({contents})"

    def cases(self) -> Iterator[Case]:
        """Every case, one at a time."""
        return (task.case for task in self.design.tasks())

    def is_drawn(self, case: Case) -> bool:
        """Whether this case's curves are kept for the report."""
        return any(task.drawn for task in self.design.tasks() if task.case == case)

    @property
    def centre(self) -> tuple[int, float]:
        """The largest N and the middle δ of the first part."""
        return self.design.parts[0].centre

    @property
    def axes(self) -> dict[str, Any]:
        """The values of each axis, over all parts."""
        parts = self.design.parts
        listed = {key: list(dict.fromkeys(x for part in parts for x in getattr(part, key))) for key in _LISTED_AXES}
        first_metric = next(iter(self.design.tracks.values()))
        return listed | {
            "grid": parts[0].grid,
            "rank_by": first_metric,
            "setting": self.plan.classes[COEFFICIENT_CLASS],
        }

    def summary(self) -> dict[str, Any]:
        """The description as plain data, to store beside the results."""
        problems = [
            {"label": label, "keywords": entry.keywords, **self.design.kinds[label].facts}
            for label, entry in self.plan.problems.items()
        ]
        return {
            "name": self.name,
            "family": self._family.name,
            "methods": [{"label": label, "keywords": entry.keywords} for label, entry in self.plan.methods.items()],
            "problems": problems,
            **self.axes,
            "sample_setting": self.plan.classes[SAMPLE_CLASS],
            "centre": self.centre,
            "noise_summaries": self._noise_summaries,
            "tracks": self.design.tracks,
            "parts": [part._asdict() | {"seeds": list(part.seeds)} for part in self.design.parts],
        }


def _checked_classes(setting: Any, parts: list[Part], kinds: dict[str, Kind], mistakes: Mistakes) -> dict[str, Any]:
    """The keywords of each class of functions, by order. That of coefficients is always checked, and is stored."""

    def orders_of(chosen: list[Part]) -> list[int]:
        return sorted({order for part in chosen for order in part.orders})

    on_samples = [part for part in parts if any(kinds[name].function_class == SAMPLE_CLASS for name in part.problems)]
    return {
        COEFFICIENT_CLASS: checked_classes(setting, orders_of(parts), mistakes),
        SAMPLE_CLASS: checked_sample_classes(setting, orders_of(on_samples), mistakes),
    }


def _changed(fields: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A study's fields with some changed. It keeps its name only if it keeps its data."""
    fields = dict(fields)
    if set(changes) - {"methods"}:
        fields.pop("name", None)
    return _without(fields, changes) | changes


def _without(table: Any, keys: Collection[str]) -> Any:
    """A table and its parts without these keys. What is no table is left for the checks to refuse."""
    if not isinstance(table, dict):
        return table
    kept = {key: value for key, value in table.items() if key not in keys}
    if isinstance(kept.get("parts"), list):
        kept["parts"] = [_without(part, keys) for part in kept["parts"]]
    return kept
