"""Lines among the rows that record an event, such as `12.5,valve opened`, and hold no measurement."""

import re
from collections import Counter

from .cells import DAMAGED, TEXT, VALUE, kind
from .dates import looks_dated

_MARKER = re.compile(r"\W*(event|evt|mark(er)?|note|comment|remark|msg|message|annotation|trigger)\b", re.IGNORECASE)
_PHRASE = re.compile(r"[^\W\d]{2}[^\s]*\s.*[^\W\d]{2}")
_STAMP = re.compile(r"\s\d+(\.\d+)?(\s|$)")
_SEARCHED = 200  # characters
_MOST = 0.75  # of the rows


def is_marker(cell: str) -> bool:
    """Whether a cell starts with a word that announces an event."""
    return bool(_MARKER.match(cell))


def may_be_event(pattern: str, usual: str) -> bool:
    """Whether a line of this pattern has words, and lacks a value that the `usual` rows have."""
    return TEXT in pattern and bool(_lacking(pattern, usual))


def is_event(cells: list[str], pattern: str, usual: str) -> bool:
    """Whether a line has words and at most a time stamp, or has a marker where the `usual` rows have a value.

    A row in which a single word has replaced a number is damaged, and is no event.
    """
    if not may_be_event(pattern, usual):
        return False
    words = [cell for cell, own in zip(cells, pattern, strict=False) if own == TEXT and re.match(r"\W*[^\W\d_]", cell)]
    lacking = _lacking(pattern, usual)
    if VALUE in pattern and any(is_marker(cells[place]) for place in lacking if place < len(cells)):
        return True
    values = [cell for cell in cells if kind(cell) in (VALUE, DAMAGED)]
    stamps = sum(not looks_dated(cell) for cell in values) + any(map(looks_dated, values))
    if not words or stamps > 1:
        return False
    if any(is_marker(word) or _PHRASE.search(word[:_SEARCHED]) for word in words):
        return True
    # "OVER,OVER" stands for lost readings.
    return len(set(words)) == len(words) and (len(lacking) > 1 or len(pattern) > len(usual))


def is_stamped(line: str) -> bool:
    """Whether a line of words has a number of its own among them, as names of columns seldom do."""
    return bool(_STAMP.search(line[:_SEARCHED]))


def among_one_type(labels: list[str]) -> list[int]:
    """The places of markers among the first cells of rows, if all the others, and most, name one type such as DATA."""
    counts = Counter(labels)
    others = [label for label in counts if not is_marker(label)]
    if len(others) != 1 or counts[others[0]] < _MOST * len(labels):
        return []
    return [place for place, label in enumerate(labels) if label != others[0]]


def _lacking(pattern: str, usual: str) -> list[int]:
    return [place for place, own in enumerate(usual) if own == VALUE and pattern[place : place + 1] != VALUE]
