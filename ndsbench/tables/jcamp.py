"""Spectra in JCAMP-DX, whose lines hold an x and several y, often compressed."""

import re
from decimal import Decimal, InvalidOperation

import numpy as np

from ..common.types import Array

Lines = list[tuple[int, str]]  # each with its number in the file

_DATA_LABEL = re.compile(r"^[ \t]*##[ \t]*(XY ?DATA|XY ?POINTS|PEAK ?TABLE|DATA ?TABLE)[ \t]*=", re.I | re.MULTILINE)
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_PLAIN = re.compile(rf"{_NUMBER}|[^\s,;]")
_COMPRESSED = re.compile(r"[-+@%A-Za-s]?(?:\d+\.?\d*|\.\d+)|[^\s,;]")
_IS_COMPRESSED = re.compile(r"[@%A-DF-Za-df-s]")
_MOST_POINTS = 10**7
_MOST_MISS = 1.5  # steps, or units of x as written, between a line's x and its place

# A letter stands for a number's sign and first digit, and says what the number is.
_VALUE, _DIFFERENCE, _COUNT = "value", "difference", "count"
_LETTERS = {
    letter: (meaning, f"{sign}{digit}")
    for meaning, sign, first, letters in (
        (_VALUE, "", 0, "@ABCDEFGHI"),
        (_VALUE, "-", 1, "abcdefghi"),
        (_DIFFERENCE, "", 0, "%JKLMNOPQR"),
        (_DIFFERENCE, "-", 1, "jklmnopqr"),
        (_COUNT, "", 1, "STUVWXYZs"),
    )
    for digit, letter in enumerate(letters, first)
}


def is_jcamp(text: str) -> bool:
    """Whether the text holds a JCAMP-DX table."""
    return "##" in text and bool(_DATA_LABEL.search(text))


def read_spectra(text: str) -> list[str]:
    """Each spectrum as a line of names and a line for each point, with cells between tabs."""
    spectra = []
    header: dict[str, str] = {}
    for label, value, lines in _records(text):
        if label == "TITLE":
            header = {}
        header[label] = value
        form = "".join(value.split()).upper()
        if label == "XYDATA" and re.fullmatch(r"\(X\+\+\((\w)\.\.\1\)\)?", form):
            x, y = _even_points(header, lines)
        elif label != "DATATABLE" and (found := re.fullmatch(r"\((XY\w?)\.\.\1\)", form)):
            x, y = _listed_points(header, lines, len(found[1]))
        elif _DATA_LABEL.match(f"##{label}="):
            raise _fault(f"holds ##{label}={value[:40]}, a form that is not read")
        else:
            continue
        factor = _number(header, "YFACTOR", 1)
        names = [f"{axis} ({header.get(f'{axis.upper()}UNITS', '')})".removesuffix(" ()") for axis in "xy"]
        rows = (f"{place!r}\t{float(own * factor)!r}" for place, own in zip(x.tolist(), y, strict=True))
        spectra.append("\n".join(["\t".join(names), *rows]))
    return spectra


def _records(text: str) -> list[tuple[str, str, Lines]]:
    """Each label, the rest of its line, and the lines that follow it."""
    records: list[tuple[str, str, Lines]] = []
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("$$")[0].strip()
        if line.startswith("##"):
            label, _, value = line[2:].partition("=")
            records.append((re.sub(r"[-\s/_]", "", label).upper(), " ".join(value.split()), []))
        elif line and records:
            records[-1][2].append((number, line))
    return records


def _listed_points(header: dict[str, str], lines: Lines, width: int) -> tuple[Array, list[Decimal]]:
    """The points of a table that gives each its x, its y and perhaps more, `width` numbers in all."""
    numbers = [_decimal(word, number) for number, line in lines for word in _PLAIN.findall(line)]
    if len(numbers) % width:
        raise _fault("ends in the middle of a point")
    _check_count(header, len(numbers) // width)
    factor = _number(header, "XFACTOR", 1)
    return np.array([x * factor for x in numbers[::width]], float), numbers[1::width]


def _even_points(header: dict[str, str], lines: Lines) -> tuple[Array, list[Decimal]]:
    """The points of a table whose lines give only their first x. Those serve as a check, since they may be rounded."""
    words = _COMPRESSED if any(_IS_COMPRESSED.search(line) for _, line in lines) else _PLAIN
    factor = _number(header, "XFACTOR", 1)
    y: list[Decimal] = []
    starts, written = [], []
    is_check_due = False
    for number, line in lines:
        x, *rest = words.findall(line) or [line]
        values, ends_in_difference = _decoded(rest, number, _MOST_POINTS - len(y))
        starts.append(len(y) - is_check_due)
        written.append(float(_decimal(x, number) * factor))
        is_dummy = number == lines[-1][0] and values == [0]  # as some programs end
        if is_check_due and values[:1] != y[-1:] and not is_dummy:
            raise _fault(f"fails its check of y on line {number}")
        y += values[is_check_due:]
        is_check_due = ends_in_difference  # the next line then starts with the last y again
    if starts == list(range(len(y))):  # each point has its own x
        return np.array(written), y
    _check_count(header, len(y))

    first = _number(header, "FIRSTX", written[0])
    last = _number(header, "LASTX", first + (len(y) - 1) * _number(header, "DELTAX", 0))
    if first == last:
        raise _fault("lacks ##LASTX")
    points = np.array([first + (last - first) * index / (len(y) - 1) for index in range(len(y))], float)
    step = float(last - first) / (len(y) - 1)
    misses = np.abs(float(first) + step * np.array(starts) - written)
    if (wrong := misses > _MOST_MISS * max(abs(step), abs(float(factor)))).any():
        raise _fault(f"has an x on line {lines[wrong.argmax()][0]} that does not fit ##FIRSTX and ##LASTX")
    return points, y


def _decoded(words: list[str], line: int, room: int) -> tuple[list[Decimal], bool]:
    """The values that a line's words stand for, and whether the last was given as a difference."""
    values: list[Decimal] = []
    difference = None
    for word in words:
        meaning, lead = _LETTERS.get(word[0], (_VALUE, word[0]))
        amount = _decimal(lead + word[1:], line)
        if meaning == _VALUE:
            values.append(amount)
            difference = None
        elif not values or (meaning == _COUNT and len(values) + amount > room):
            raise _fault(f"cannot be decoded at {word[:20]!r} on line {line}")
        elif meaning == _DIFFERENCE:
            values.append(values[-1] + amount)
            difference = amount
        else:  # the count includes the first time
            values += [values[-1] + k * (difference or 0) for k in range(1, int(amount))]
    return values, difference is not None


def _check_count(header: dict[str, str], count: int) -> None:
    if count < 2 or count != _number(header, "NPOINTS", count):
        raise _fault(f"holds {count} points, and its ##NPOINTS is {header.get('NPOINTS', 'absent')}")


def _decimal(word: str, line: int) -> Decimal:
    try:
        return Decimal("NaN" if word == "?" else word)
    except InvalidOperation:
        raise _fault(f"cannot be decoded at {word[:20]!r} on line {line}") from None


def _number(header: dict[str, str], label: str, default: float | Decimal) -> Decimal:
    """The number that a label gives, or the default if there is none."""
    text = header.get(label, "").replace(",", ".") or str(default)
    if not re.fullmatch(_NUMBER, text):
        raise _fault(f"has ##{label}={text[:20]}, which is no number")
    return Decimal(text)


def _fault(problem: str) -> ValueError:
    return ValueError(f"the JCAMP-DX file {problem}; export the spectrum as CSV")
