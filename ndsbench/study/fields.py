"""Checking the fields of a study, so that every mistake is reported at once."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, final

import numpy as np

from ..common.errors import unknown
from ..data.checks import one_of, positive_number, whole_number
from ..plugins.families import CAUSAL
from ..theory.coefficients.setting import Setting
from ..theory.samples.setting import MOST_SMOOTHNESS, SampleSetting
from ..tuning.stream import MOST_LAG, ORDERS
from .case import DELAY, WORST_CASE_TUNINGS
from .design import MOST_CASES
from .metrics import METRICS
from .vocabulary import PART_DEFAULTS, Vocabulary

FORMAT = 3  # of study files and of stored results
_MOST_N = 10**7

_STUDY_KEYS = ("format", "name", "setting")  # these a part cannot have
_PAPER_MU = {0: 2.0, 1: 5.4, 2: 6.5}
_CLASS_KEYS = ("mu", "s", "p", "metric")
_SAMPLE_CLASS_KEYS = ("smoothness", "limit")
_USUAL_EXCESS = 2  # of the smoothness over the order
_USUAL_GROWTH = 10.0  # of the limit, with each order of smoothness


@final
class Mistakes:
    """Collects what is wrong, each under its key."""

    def __init__(self) -> None:
        self.found: list[str] = []
        self.prefix = ""  # which part is being checked

    def note(self, key: str, text: str) -> None:
        """Note one mistake. One that several parts inherit is noted once."""
        if not any(earlier.endswith(f"{key}: {text}") for earlier in self.found):
            self.found.append(f"{self.prefix}{key}: {text}")

    @contextmanager
    def under(self, key: str) -> Iterator[None]:
        """Note a failed check instead of raising it."""
        try:
            yield
        except (ValueError, TypeError, OSError) as error:
            self.note(key, str(error))

    def each(self, key: str, values: Any, check: Callable[[Any], Any]) -> list[Any]:
        """The distinct values that pass. A single value stands for a list of one."""
        items = values if isinstance(values, list | tuple | range | np.ndarray) else [values]
        if len(items[: MOST_CASES + 1]) > MOST_CASES:  # a range can be too long for `len`
            self.note(key, f"has too many values: a study can have {MOST_CASES:,} cases")
            return []
        if not len(items):
            self.note(key, "is empty; list at least one, or leave the key out")
        passed = []
        for index, item in enumerate(items):
            with self.under(f"{key}[{index}]" if len(items) > 1 else key):
                passed.append(check(item))
        return list(dict.fromkeys(passed))

    def unknown_keys(self, given: Mapping[str, Any], allowed: Any, prefix: str = "") -> None:
        """Note the keys that are not allowed."""
        for key in given:
            if key not in allowed:
                self.note(f"{prefix}{key}", unknown("key", key, allowed))

    def raise_any(self) -> None:
        """Raise all the mistakes as one error, if there are any."""
        if len(self.found) > 1:
            listed = " ".join(f"({i}) {text}." for i, text in enumerate(self.found, 1))
            raise ValueError(f"the study has {len(self.found)} mistakes: {listed}")
        if self.found:
            raise ValueError(self.found[0])


def fields_of_parts(given: Mapping[str, Any], vocabulary: Vocabulary, mistakes: Mistakes) -> Iterator[dict[str, Any]]:
    """The fields of each part that has no `parts` of its own, with those that it inherits."""
    mistakes.unknown_keys(given, [*PART_DEFAULTS, "parts", *_STUDY_KEYS])
    with mistakes.under("format"):
        check_format(given.get("format", FORMAT))
    yield from _leaves(given, vocabulary.defaults, "", mistakes)
    mistakes.prefix = ""


def given_to_parts(given: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The fields that each part is given or inherits, without defaults, and unchecked."""
    return _leaves(given, {}, "", Mistakes())


def _leaves(
    table: Mapping[str, Any], inherited: dict[str, Any], path: str, mistakes: Mistakes
) -> Iterator[dict[str, Any]]:
    mistakes.prefix = path
    fields = inherited | {key: value for key, value in table.items() if key in PART_DEFAULTS}
    if "parts" not in table:
        yield fields
        return
    parts = table["parts"]
    if not (isinstance(parts, list | tuple) and parts and all(isinstance(part, Mapping) for part in parts)):
        mistakes.note("parts", "must be a list of tables, each under [[parts]]")
        return
    for index, part in enumerate(parts):
        mistakes.prefix = own_path = f"{path}parts[{index}]."
        mistakes.unknown_keys(part, [*PART_DEFAULTS, "parts"])
        yield from _leaves(part, fields, own_path, mistakes)


def checked_axes(fields: Mapping[str, Any], vocabulary: Vocabulary, mistakes: Mistakes) -> dict[str, Any]:
    """A part's fields, but for the methods, problems and noise, which may be code."""
    axes: dict[str, Any] = {"grid": None, "rank_by": None, "track": None}
    allowed = {
        "information": vocabulary.information,
        "tuning": vocabulary.tunings,
        "worst_case_tuning": WORST_CASE_TUNINGS,
    }
    for key, choices in allowed.items():
        axes[key] = mistakes.each(key, fields[key], partial(one_of, key, choices=choices))
    axes["orders"] = sorted(mistakes.each("orders", fields["orders"], partial(whole_number, "an order")))
    if vocabulary.family is CAUSAL:
        delays = sorted(mistakes.each("delay_steps", fields["delay_steps"], _delay))
        axes["information"] = [f"{DELAY}{steps}" for steps in delays]
        if not set(axes["orders"]) <= set(ORDERS):
            mistakes.note("orders", "a causal study takes orders 1 and 2")
    axes["n"] = sorted(mistakes.each("n", fields["n"], _size))
    axes["delta"] = sorted(mistakes.each("delta", fields["delta"], _level), reverse=True)
    axes["seeds"] = _seeds(fields["seeds"], mistakes)
    with mistakes.under("grid"):
        axes["grid"] = one_of("grid", fields["grid"], ("full", "cross"))
    with mistakes.under("rank_by"):
        if fields["rank_by"] is not None:
            axes["rank_by"] = one_of("rank_by", fields["rank_by"], METRICS)
    with mistakes.under("track"):
        axes["track"] = checked_name(fields["track"])
    return axes


def checked_name(value: Any) -> str | None:
    """The name of a track or of a study. A track's goes into the names of files."""
    if value is not None and not (isinstance(value, str) and re.fullmatch(r"[a-z0-9][a-z0-9-]{0,39}", value)):
        raise ValueError(f"must be up to 40 small letters, digits and hyphens; got {value!r}")
    return value


def check_format(number: Any) -> None:
    """Refuse a format from the future."""
    if whole_number("format", number, 1) > FORMAT:
        raise ValueError(f"format {number} is newer than this ndsbench, which reads up to {FORMAT}; upgrade it")


def _size(value: Any) -> int:
    if whole_number("n", value, 1) > _MOST_N:
        raise ValueError(f"n can be {_MOST_N:,} at most; got {value:,}")
    return int(value)


def _delay(value: Any) -> int:
    if whole_number("a delay, in steps,", value) > MOST_LAG:
        raise ValueError(f"a delay can be {MOST_LAG:,} steps at most; got {value:,}")
    return int(value)


def _level(value: Any) -> float:
    if positive_number("delta", value) >= 1:
        raise ValueError(f"delta must be below 1, the radius of the class; got {value}")
    return float(value)


def _seeds(value: Any, mistakes: Mistakes) -> range | list[int]:
    if isinstance(value, list | tuple | range | np.ndarray):
        return mistakes.each("seeds", value, lambda seed: whole_number("a seed", seed))
    with mistakes.under("seeds"):
        if whole_number("the number of seeds", value, 1) > MOST_CASES:
            raise ValueError(f"{value:,} seeds are too many: a study can have {MOST_CASES:,} cases; use fewer")
        return range(int(value))
    return []


def checked_classes(given: Any, orders: list[int], mistakes: Mistakes) -> dict[int, dict[str, Any]]:
    """For each order, the keywords of its `Setting`, all but δ."""
    if not isinstance(given, Mapping):
        mistakes.note("setting", f"must be a table of mu, s, p, metric, smoothness and limit; got {given!r}")
        return {}
    mistakes.unknown_keys(given, (*_CLASS_KEYS, *_SAMPLE_CLASS_KEYS), "setting.")
    keywords: dict[str, Any] = {key: given[key] for key in _CLASS_KEYS if key in given}
    if keywords.get("p") == "inf":
        keywords["p"] = math.inf
    mu = _by_order("mu", keywords.pop("mu", {}), orders, mistakes)
    classes = {}
    for order in orders:
        with mistakes.under(f"setting (order {order})"):
            usual = _PAPER_MU.get(order, 2 * order + 2.5)
            setting = Setting(order=order, mu=mu.get(order, usual), delta=0.5, **keywords)  # any δ will do
            classes[order] = {key: getattr(setting, key) for key in _CLASS_KEYS}
    return classes


def checked_sample_classes(given: Any, orders: list[int], mistakes: Mistakes) -> dict[int, dict[str, Any]]:
    """For each order, the smoothness and the limit of its `SampleSetting`."""
    if not isinstance(given, Mapping):  # `checked_classes` notes that
        return {}
    smoothness, limits = (_by_order(key, given.get(key, {}), orders, mistakes) for key in _SAMPLE_CLASS_KEYS)
    classes = {}
    for order in orders:
        with mistakes.under(f"setting (order {order})"):
            m = whole_number("smoothness", smoothness.get(order, min(order + _USUAL_EXCESS, MOST_SMOOTHNESS)), 1)
            limit = limits.get(order, _USUAL_GROWTH ** (min(m, MOST_SMOOTHNESS) - 1))
            any_grid = np.arange(MOST_SMOOTHNESS)
            setting = SampleSetting(t=any_grid, order=order, smoothness=m, limit=limit, delta=1)
            classes[order] = {key: getattr(setting, key) for key in _SAMPLE_CLASS_KEYS}
    return classes


def _by_order(key: str, given: Any, orders: list[int], mistakes: Mistakes) -> dict[int, Any]:
    """One value for every order, or a table that has some of them."""
    if not isinstance(given, Mapping):
        return dict.fromkeys(orders, given)
    by_name = {str(name): value for name, value in given.items()}
    for name in by_name:
        if not name.isdecimal():
            mistakes.note(f"setting.{key}.{name}", "must be an order, such as 1")
    return {order: by_name[str(order)] for order in orders if str(order) in by_name}
