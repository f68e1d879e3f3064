"""Where the columns of fixed-width rows lie: between the gutters that all leave blank, and where cells touch."""

import re
from collections.abc import Iterable
from itertools import pairwise

from .cells import MISSING_WORDS, TEXT, VALUE, kind, word_spans
from .dates import looks_dated
from .numbers import is_number

Span = tuple[int, int]  # of characters in a line

_SIGNED = re.compile(r"[-+]?(?:[eEdD][-+]|[^-+])+")
_RUN_TOGETHER = re.compile(r"[-+\d.,]+(?:[eEdD][-+][-+\d.,]+)*")
_DIGITS_TO_ONE = str.maketrans("0123456789", "1" * 10)  # many rows have few shapes


def find_columns(rows: list[str], titles: list[str]) -> list[Span]:
    """The span of each column; none if the rows are not aligned. The `titles` may show where touching cells part."""
    shapes = list({row.translate(_DIGITS_TO_ONE) for row in rows})
    columns = []
    for start, stop in _merged({span for shape in shapes for span in word_spans(shape)}, least_gap=1):
        texts = list({shape[start:stop].ljust(stop - start) for shape in shapes})
        edges = _edges(texts, [title[start:stop] for title in titles])
        if not edges:
            return []
        columns += [(start + left, start + right) for left, right in pairwise(edges)]
    return columns


def _edges(texts: list[str], titles: list[str]) -> list[int] | None:
    """The edges of the columns in the rows' texts between two gutters; None if there are several, but not aligned."""
    width = len(texts[0])
    spans = [_cell_spans(text) for text in texts]
    words = [[text[start:stop] for start, stop in own] for text, own in zip(texts, spans, strict=True)]
    is_run_together = any(_RUN_TOGETHER.fullmatch(word) and not is_cell(word) for own in words for word in own)
    witness = max(spans, key=len)
    if all(kind(own[0]) == TEXT for own in words if own) and not all(VALUE in map(kind, own) for own in words):
        return [0, width]  # labels or remarks, with spaces of their own
    cells = [span for text, own in zip(texts, spans, strict=True) for span in own if is_cell(text[slice(*span)])]
    if not is_run_together and min(map(len, spans)) > 1:  # rows that are merely ragged would seem to have blanks
        cells = []
    # The columns show in one row that has them all apart, or in all rows together, or in a title.
    for parts in [witness, _merged(cells, least_gap=0), *(word_spans(title) for title in titles if is_run_together)]:
        to_right = [0, *(stop for _, stop in parts[:-1]), width]
        to_left = [0, *(start for start, _ in parts[1:]), width]
        for edges, side in ((to_right, -1), (to_left, 0)):
            if len(parts) > 1 and all(_is_column(texts, *span, side) for span in pairwise(edges)):
                return edges
    return [0, width] if len(witness) == 1 else None


def _merged(spans: Iterable[Span], least_gap: int) -> list[Span]:
    """The spans in order, with those that are less than this gap apart made one."""
    merged: list[Span] = []
    for start, stop in sorted(spans):
        if merged and start < merged[-1][1] + least_gap:
            merged[-1] = merged[-1][0], max(stop, merged[-1][1])
        else:
            merged.append((start, stop))
    return merged


def _cell_spans(text: str) -> list[Span]:
    """The spans of a text's words, with numbers parted where a sign starts the next."""
    spans = []
    for start, stop in word_spans(text):
        parts = list(_SIGNED.finditer(text, start, stop))
        if not looks_dated(text[start:stop]) and parts and all(kind(part[0]) == VALUE for part in parts):
            spans += [part.span() for part in parts]
        else:
            spans.append((start, stop))
    return spans


def _is_column(texts: list[str], start: int, stop: int, side: int) -> bool:
    """Whether each text has one cell there or none, flush with this `side`, and with as many decimals if it is cut."""
    decimals: dict[bool, set[int]] = {True: set(), False: set()}
    for text in texts:
        if not (cell := text[start:stop].strip()):
            continue
        if text[start:stop][side] == " " or not is_cell(cell):
            return False
        is_cut = any(re.fullmatch(r"\S[\d.,]", text[max(edge - 1, 0) : edge + 1]) for edge in (start, stop))
        if is_number(cell):
            decimals[is_cut].add(len(re.sub(r"^[^.,]*", "", cell)))
    return decimals[True] <= decimals[False] or (not decimals[False] and len(decimals[True]) == 1)


def is_cell(text: str) -> bool:
    """Whether a text is one number, date or word."""
    return len(word_spans(text)) == 1 and (
        is_number(text) or looks_dated(text) or text.lower() in MISSING_WORDS or not re.search(r"\d", text)
    )
