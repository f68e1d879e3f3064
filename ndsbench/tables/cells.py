"""Splitting lines into cells, and telling what kind each cell is."""

import csv
import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

SPACES = " "  # as a delimiter: any run of white space
MISSING_WORDS = frozenset(
    ["", "nan", "-nan", "na", "n/a", "n.a.", "#n/a", "#nv", "null", "none", "nat", "-", "--", "?", "."]
)
EMPTY, VALUE, MISSING, DAMAGED, TEXT = " ", "v", "m", "d", "t"
UNCOMPUTED = "#FORMULA!"  # stands in a workbook's cell for a formula that has no stored value
UNCOMPUTED_PROBLEM = "is a formula without a stored value; open the workbook in a spreadsheet program and save it again"

COMMENT_MARK = re.compile(r"^\s*(#+|%+|//|!) ?")

MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
DAY_PREFIX = r"(?:a\.?d\.?|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?)[ ]+"  # the era, or the day of the week
SIGN_AND_DAYS = r"(?:t?[-+−])?(?:\d+(?:\.|[ ]?d[ ]|[ ]days?,?[ ])[-+]?)?"  # before the hours of a duration
_DAY = rf"\d+[-/.]\d+[-/.]\d+|\d+(?:[-/. ]|\. ){MONTH}[-/ ,]+\d+|\d+{MONTH}\d+|{MONTH}[-/ ]\d+,?[-/ ]\d+"
CLOCK = r"\d+:\d+(?::\d+)?(?:[.,]\d+)?(?:\s?[ap]\.?m\.?)?(?:\s?(?:z|[a-z]{3,4}|[+-]\d+(?::\d+)?))?"
_NUMBER = r"[-+−–]?(?:(?:\d|[.,]\d)(?:[\d.,'’\u00a0\u202f\u2009]| \d)*(?:[ed][-+−]?\d+)?|inf(?:inity)?)"
_ISO_BASIC = r"\d+(?:-\d+-\d+)?[t_]\d[\d:.,]*(?:z|[+-][\d:]+)?"
_VALUE = re.compile(
    rf"{_NUMBER}|(?:{DAY_PREFIX})?(?:{_DAY})(?:(?:[t_]|,? +){CLOCK})?|{SIGN_AND_DAYS}{CLOCK}|\d+-\d+|{_ISO_BASIC}",
    re.IGNORECASE,
)
_DAMAGED = re.compile(r"[-+(<>~$€£']?\d(?:[^\sa-z]|(?<![a-z]{2})[a-z])*|#[a-z/\d]+[!?]|#{3,}", re.IGNORECASE)
_RUN_TOGETHER = re.compile(r"[-+\d.,e]*\d[\s;|]+(?!\d{3}(?:[ .,]\d|$))[-+\d.,e\s;|]+", re.IGNORECASE)
_DAY_AND_CLOCK = re.compile(r"(19|20)\d{6} \d{6}( ?[+-]\d{4})?")  # which is not two numbers run together
_TOKEN = re.compile(
    rf"\"([^\"]*)\"|((?:{_DAY})(?: +\d+:\S+(?: [ap]m\b)?)?(?=\s|$)|\S+:\S+ [ap]m\b|[^ \t]+)", re.IGNORECASE
)
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, unquoted and trimmed, without a remark at its end."""
    if "#" in line and '"' not in line:
        line = re.sub(r"(?<=\d)\s+#(?!N/A|NV|[A-Z/\d]+[!?]|##).*", "", line)
    if delimiter == SPACES:
        if re.search(r"[\":]|[a-zA-Z]{3}", line):
            return [(quoted or bare).strip() for quoted, bare in _TOKEN.findall(line)]
        return line.split()
    try:
        cells = (
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            if '"' in line
            else line.split(delimiter)
        )
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def word_spans(line: str) -> list[tuple[int, int]]:
    """Where each cell starts and stops, if the line is split at spaces."""
    return [found.span() for found in _TOKEN.finditer(line)]


def shapes(text: str) -> str:
    """The text with each run of digits as one 0. A million lines have few shapes, and `kind` needs only the shape."""
    codes = np.frombuffer(text.encode(errors="replace").translate(_DIGITS_TO_ZERO), np.uint8)
    is_digit = codes == ord("0")
    repeats = np.zeros(codes.size, bool)
    np.logical_and(is_digit[1:], is_digit[:-1], out=repeats[1:])
    return codes[~repeats].tobytes().decode()


@lru_cache(maxsize=1 << 14)
def kind(cell: str) -> str:
    """The letter for a cell's kind. A `VALUE` looks like a number or a date, but reading it may still fail."""
    if not cell:
        return EMPTY
    if len(cell) > 80:
        return TEXT
    if cell.lower() in MISSING_WORDS:
        return MISSING
    return VALUE if _VALUE.fullmatch(cell) else DAMAGED if _DAMAGED.fullmatch(cell) else TEXT


def is_comment(line: str) -> bool:
    """Whether a line is a comment. A spreadsheet's error value, such as #N/A, starts as one does but is a cell."""
    line = line.lstrip(' \t"')
    return line.startswith(("#", "%", "//", "!")) and not re.match(r"#(N/A|NV|[A-Z/\d]+[!?])", line)


def find_delimiter(lines: list[str]) -> str:
    """The first of the usual delimiters that puts nearly as many digits into clean values as any."""
    sample = [line[:2000] for line in (*lines[:300], *lines[300 :: 1 + len(lines) // 700]) if not is_comment(line)]
    trials = [(delimiter, 2) for delimiter in "\t;|,"] + [(SPACES, 1)] + [(delimiter, 1) for delimiter in "\t;,"]
    scores = [_score((split(line, delimiter) for line in sample), least) for delimiter, least in trials]
    if not any(scores) and not any(re.search("[\t;|,]", line) for line in sample):  # all cells may touch
        return SPACES
    return next(
        delimiter
        for (delimiter, _), score in zip(trials, scores, strict=True)
        if score >= min(0.6 * max(scores), max(scores))
    )


def _score(rows: Iterable[list[str]], least: int) -> int:
    total = 0
    for cells in rows:
        filled = [cell for cell in cells if cell]
        for cell in filled if len(filled) >= least else ():
            sign = -1 if len(cell) < 200 and _RUN_TOGETHER.fullmatch(cell) else kind(cell) == VALUE
            if _DAY_AND_CLOCK.fullmatch(cell):
                sign = 1
            total += sign * sum(map(str.isdigit, cell))
    return total


def join_quoted(lines: list[str], delimiter: str) -> None:
    """Join the lines of a quoted cell that holds line breaks, leaving blanks so that line numbers stay true.

    A stray quote must not swallow data, so a line that starts with a value and a delimiter is never taken.
    """
    for i, line in enumerate(lines):
        if line.count('"') % 2 and re.search(rf'(^|{re.escape(delimiter)})\s*"(?:[^"]|"")*$', line[-2000:]):
            for j in range(i + 1, min(i + 10, len(lines))):
                if delimiter in lines[j].split('"')[0] and kind(lines[j].split(delimiter)[0].strip()) == VALUE:
                    break
                if lines[j].count('"') % 2:
                    lines[i : j + 1] = [" ".join(lines[i : j + 1]), *["#"] * (j - i)]
                    break
