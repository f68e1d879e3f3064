"""Matching a header's names to columns, and the user's words to those names."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches
from functools import cache
from itertools import permutations
from typing import final

from ..common.errors import unknown

_MOST_OFFERED = 30  # names
_LIKENESS = 0.5  # of a name that is suggested


def aligned(names: list[str], used: list[int]) -> list[str]:
    """A header's names, moved over the `used` columns if there is one name for each."""
    filled = [name for name in names if name]
    if len(filled) != len(used):
        return names
    by_place = dict(zip(used, filled, strict=True))
    return [by_place.get(j, "") for j in range(used[-1] + 1)]


def spanned(headers: list[list[str]], places: list[int]) -> list[list[str]]:
    """Each column's names. One in an upper row spans the empty cells after it, as a merged cell does."""
    parts: list[list[str]] = [[] for _ in places]
    for names in headers:
        name = ""
        for own, j in zip(parts, places, strict=True):
            cell = names[j] if j < len(names) else ""
            name = cell or ("" if names is headers[-1] else name)
            own += [name] if name else []
    return parts


@final
class Directory:
    """Looks up columns by their whole `names`, their `aliases` in the header's lines, or `parts` from `spanned`."""

    def __init__(self, names: list[str], aliases: list[list[str]], parts: list[list[str]]) -> None:
        wholes = [[*own, name] for own, name in zip(aliases, names, strict=True)]
        self._by_form = cache(lambda form: _index(map(form, own) for own in wholes))
        self._by_parts = cache(lambda: _index(map(_combinations, parts)))

    def fitting(self, wanted: str) -> list[int]:
        """The columns that fit best: by a name or all of them, then in any case, without a unit, or by parts."""
        forms: tuple[Callable[[str], str], ...] = (str, _folded, _bare)
        for form in forms:
            if found := self._by_form(form).get(wanted if form is str else _folded(wanted)):
                return found
        return self._by_parts().get(_words(wanted), [])


def unknown_column(wanted: str, names: list[str]) -> str:
    """The message for a word that fits no column. Of many names it offers the nearest, and the first few."""
    if len(names) <= _MOST_OFFERED:
        return unknown("column", wanted, names)
    nearest = get_close_matches(wanted, names, n=1, cutoff=_LIKENESS)
    hint = f"did you mean {nearest[0]!r}? " if nearest else ""
    return f"unknown column {wanted!r}; {hint}The {len(names):,} choices start: {', '.join(names[:_MOST_OFFERED])}, …"


def _index(columns: Iterable[Iterable[str]]) -> dict[str, list[int]]:
    """The columns that go by each name."""
    index: dict[str, list[int]] = {}
    for column, names in enumerate(columns):
        for name in set(names):
            index.setdefault(name, []).append(column)
    return index


def _combinations(names: list[str]) -> Iterator[str]:
    for count in range(2, len(names) + 1):
        for chosen in permutations(names, count):
            yield _words(" ".join(chosen))
            yield _words(" ".join(map(_bare, chosen)))


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _bare(name: str) -> str:
    return _folded(re.split(r"[(\[]| / ", name)[0])


def _words(name: str) -> str:
    return _folded(re.sub("[_./:]", " ", name))
