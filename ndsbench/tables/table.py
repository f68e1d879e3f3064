"""One table of a user's file, with its columns by name or number."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import compress
from typing import final

import numpy as np

from ..common.types import Array
from .cells import DAMAGED, EMPTY, MISSING_WORDS, SPACES, TEXT, UNCOMPUTED, UNCOMPUTED_PROBLEM, VALUE, kind
from .clocks import NO_CLOCK, named_form
from .counting import counts_rows
from .dates import UNKNOWN_FORM, are_dates, has_zone, is_clock, looks_dated, read_dates, resembles_date
from .days import COMPACT_DAY
from .finder import Block, Layout, Sheet, header_cells
from .names import Directory, aligned, spanned, unknown_column
from .numbers import ErrorAt, decimal_mark, read_decimals, read_numbers
from .offsets import Offsets, needs_origin, offsets_of
from .packed import CLOCK_FORMS, is_padded, names_a_clock, packed_form, ticks_steadily, with_colons
from .splitting import split_columns

_WIDE = 4  # columns
_MOST_LISTED = 8
_LONGEST_PREAMBLE = 100  # lines that are searched for a spacing


@final
class Table:
    """A block of rows with named columns, which count from 0 here.

    Only columns that are asked for are read, so the others may hold anything. A column that is empty and has no name
    is left out, but the numbers that the user sees count it, as a spreadsheet does.
    """

    def __init__(self, sheet: Sheet, block: Block, layout: Layout) -> None:
        self.sheet, self.rows, self.layout, self.notes = sheet, block.rows, layout, list[str]()
        self._patterns = patterns = Counter(map(sheet.patterns.__getitem__, block.rows))
        headers = block.listed or [header_cells(sheet, line, block.pattern) for line in block.header]
        filled = {len(pattern.replace(EMPTY, "")) for pattern in patterns}
        named = max((sum(map(bool, names)) for names in headers), default=0)
        # Tabs that only align cells vary in number, while the filled cells do not.
        is_tabbed_text = sheet.delimiter == "\t" and not sheet.page.delimiter
        self._skips_empty = (
            is_tabbed_text and len(filled) == 1 and named in (0, *filled) and len(set(map(len, patterns))) > 1
        )
        width = max(filled) if self._skips_empty else max(map(len, patterns))
        self._check_widths(patterns, block, max((len(_without_end(names)) for names in headers), default=0))
        used = [j for j in range(width) if self._skips_empty or any(p[j : j + 1].strip() for p in patterns)]
        headers = [aligned(names, used) for names in headers]
        self._places = sorted({*used, *(j for names in headers for j, name in enumerate(names) if name)})
        self._aliases = [[names[j] for names in headers if j < len(names) and names[j]] for j in self._places]
        self._gathered: dict[int, list[str]] = {}
        self.is_zoned = False  # whether the dates that `abscissa` read had a time zone
        self.ordinals = [place + 1 for place in self._places]  # the numbers that the user gives and sees
        self.names = [" ".join(own) or f"column {k}" for k, own in zip(self.ordinals, self._aliases, strict=True)]
        self.directory = Directory(self.names, self._aliases, spanned(headers, self._places))
        self.header, self._usual_width = block.header, block.pattern.rfind(VALUE) + 1
        # Names that are fewer than the columns may belong to any of them.
        self._names_fit = not 0 < named < block.values or any(len(names) >= len(block.pattern) for names in headers)

    def _check_widths(self, patterns: Counter[str], block: Block, header_width: int) -> None:
        """Refuse a row with a cell too many, or between spaces too few: it cannot be matched to the columns."""
        usual, delimiter = len(block.pattern), self.sheet.delimiter
        if (
            delimiter == ","
            and 0 < header_width < usual - 1 + (block.pattern[0] == VALUE)
            and VALUE in block.pattern[header_width:]
        ):
            usual = header_width
        for pattern in () if self._skips_empty else patterns:
            extra = pattern[max(usual, header_width) :].strip()
            short = delimiter == SPACES and 0 < len(pattern) < usual and VALUE in block.pattern[len(pattern) :]
            if short or (extra[:1] in (VALUE, DAMAGED) and (delimiter in (",", SPACES) or header_width)):
                row = next(row for row in block.rows if self.sheet.patterns[row] == pattern)
                raise ValueError(
                    f"line {row + 1} has {len(pattern)} cells where {usual} are expected "
                    f"({self.sheet.lines[row][:60]!r}); mend it, or check --delimiter"
                )

    def find(self, wanted: str, flag: str) -> int:
        """The index of a column, from its name, with or without its unit and in any case, or its number from 1."""
        found = self.directory.fitting(wanted)
        if len(found) > 1:
            listed = ", ".join(f"{self.ordinals[i]} ({self.names[i]})" for i in found[:_MOST_LISTED])
            raise ValueError(f"{flag} {wanted!r} fits columns {listed}; give more of its name, or its number")
        if found and not self._names_fit:
            raise ValueError(f"{flag} {wanted!r}: the header has fewer names than the rows have cells; give a number")
        if found:
            return found[0]
        if not wanted.isdecimal():
            raise ValueError(f"{flag}: {unknown_column(wanted, self.names)}")
        if not 1 <= int(wanted) <= self.ordinals[-1]:
            raise ValueError(f"{flag} {wanted}: columns count from 1, and this table has {self.ordinals[-1]}")
        if int(wanted) not in self.ordinals:
            raise ValueError(f"{flag} {wanted}: that column is empty")
        return self.ordinals.index(int(wanted))

    def settle_numbers(self, words: Sequence[str], taken: Sequence[int] = ()) -> None:
        """Decide whether the numbers among these words count empty columns, and say so if it matters.

        Releases 0.1 and 0.2 did not count them. That still holds where a number would name an empty column, or one
        of those that are `taken`.
        """
        names = [name for word in words for name in self.listed(word)]
        numbers = {int(name) for name in names if name.isdecimal() and not self.directory.fitting(name)}
        empty = next((k for k, own in enumerate(self.ordinals, 1) if k != own), None)
        if empty is None or max(numbers, default=0) < empty:
            return
        free = {own for column, own in enumerate(self.ordinals) if column not in taken}
        if numbers <= free or max(numbers) > len(self.names):
            self.notes.append(f"column {empty} is empty, and counts, as in a spreadsheet")
        else:
            self.ordinals = list(range(1, len(self.names) + 1))
            self.notes.append(
                f"warning: column {empty} is empty, and the numbers given fit only if empty columns are not counted, "
                "so they were not; count them, as a spreadsheet does"
            )

    def listed(self, word: str) -> list[str]:
        """The names in a word. One that is no column's name may be a list, as in "a,b"."""
        if "," in word and not self.directory.fitting(word):
            return [name.strip() for name in word.split(",")]
        return [word]

    def has(self, word: str) -> bool:
        """Whether each name or number that a word lists fits some column."""
        return all(
            self.directory.fitting(name) or (name.isdecimal() and 1 <= int(name) <= self.ordinals[-1])
            for name in self.listed(word)
        )

    def gather(self, columns: Iterable[int]) -> None:
        """Take out these columns in one pass over the rows, for `cells` to return."""
        new = [column for column in columns if column not in self._gathered]
        self._gathered.update(zip(new, self._columns(new, self.rows), strict=True))

    def cells(self, column: int, rows: Sequence[int] | None = None) -> list[str]:
        """The text of a column's cells, in these lines of the sheet or else in all rows."""
        if rows is not None:
            return self._columns([column], rows)[0]
        self.gather([column])
        return self._gathered[column]

    def _columns(self, columns: list[int], rows: Sequence[int]) -> list[list[str]]:
        places = [self._places[column] for column in columns]
        return split_columns(self.sheet.lines, rows, self.sheet.delimiter, places, skips_empty=self._skips_empty)

    def first_cell(self, column: int) -> str:
        """A column's first cell that is not missing, among the first rows; "" if there is none."""
        return next((cell for cell in self.cells(column, self.rows[:1000]) if cell.lower() not in MISSING_WORDS), "")

    def numbers(self, column: int) -> Array:
        """A column as floats; NaN where a value is missing."""
        cells = self.cells(column)
        return read_numbers(
            cells, self.layout.missing, self.layout.decimal, self._likely_mark, self._error_at(column, cells)
        )

    def has_time_beside(self, column: int) -> bool:
        """Whether this column holds dates, and the next their times."""
        first = self.first_cell(column)
        if not (looks_dated(first) or re.fullmatch(COMPACT_DAY, first)) or ":" in first:
            return False
        if column + 1 >= len(self.names):
            return False
        if self._clock_form(column + 1) in CLOCK_FORMS:
            return True
        days = self.cells(column, self.rows[:1000])
        named = re.search(r"time|clock|zeit|heure|hor[ae]|ora\b|utc|^column", self.names[column + 1], re.IGNORECASE)
        return is_clock(self.first_cell(column + 1)) and (bool(named) or len(set(days)) < len(days))

    def abscissa(self, column: int) -> np.ndarray:
        """A column as x: numbers, dates or times. A number given to --missing stays, since it may be a real x."""
        cells = self.cells(column)
        if timed := self.has_time_beside(column):
            self.notes.append(f"x takes its times of day from {self.names[column + 1]!r}")
            clocks = self.cells(column + 1)
            if (form := self._clock_form(column + 1)) in CLOCK_FORMS and not is_clock(self.first_cell(column + 1)):
                clocks = with_colons(clocks, form, self._error_at(column + 1, clocks))
            cells = [f"{day} {clock}" if day and clock else "" for day, clock in zip(cells, clocks, strict=True)]
        error_at = self._error_at(column, cells)
        first = self.first_cell(column)
        form = self._clock_form(column)
        if form == NO_CLOCK and not timed and re.fullmatch(r"[\d.,]+", first) and not looks_dated(first):
            return self._plain_x(column, cells, error_at)
        if timed or are_dates(cells, first):
            return self._dates_or_times(column, cells, form, error_at)
        if form in CLOCK_FORMS and first:
            return self._dates_or_times(column, with_colons(cells, form, error_at), form, error_at)
        if self.layout.clock not in (None, NO_CLOCK):
            raise error_at(0, f"is not a time of the form {form}; choose the times with -x, or leave out --clock")
        x = self._plain_x(column, cells, error_at)
        form = packed_form(x)
        if form in CLOCK_FORMS and is_padded(cells, form):
            # Depths and frames are padded too, so the zeros prove nothing alone.
            is_unnamed = self.names[column].casefold() == "x" or not self._aliases[column]
            is_steady = ticks_steadily(x)
            if names_a_clock(self.names[column]) or (is_unnamed and is_steady):
                if is_unnamed or not is_steady:
                    self.notes.append(f"warning: x was taken for a clock ({form}); for numbers, pass --clock none")
                return self._dates_or_times(column, with_colons(cells, form, error_at), form, error_at)
            if not is_steady:
                form = None
        self._warn_if_no_measurement(column, x, form)
        return x

    def offsets(self, column: int, x: np.ndarray) -> Offsets | None:
        """The column's `abscissa` x, measured from its least value; None if x is precise enough as it is."""
        if not needs_origin(x):
            return None
        cells = list(compress(self.cells(column), ~np.isnan(x)))
        decimals = read_decimals(cells, self.layout.decimal, self._likely_mark, self._error_at(column, cells))
        return offsets_of(x, decimals, from_floats=self.sheet.page.holds_floats)

    def time_rounding(self, column: int) -> float:
        """The seconds by which the file's own storage may have moved a date or a time of this column."""
        columns = [column, column + 1] if self.has_time_beside(column) else [column]
        return sum(self.sheet.page.time_rounding.get(self._places[own], 0.0) for own in columns)

    def _plain_x(self, column: int, cells: list[str], error_at: ErrorAt) -> np.ndarray:
        """The cells as floats, or as whole numbers if floats could not hold those."""
        words = [mark for mark in self.layout.missing if kind(mark) != VALUE]
        if (first := self.first_cell(column)) not in words:
            self._check_not_text(column, cells, first)
        x = read_numbers(cells, words, self.layout.decimal, self._likely_mark, error_at)
        if 2**53 < np.abs(x).max() < 9e18 and all(cell.isdecimal() for cell in cells):
            return np.array(list(map(int, cells)))
        return x

    def _clock_form(self, column: int) -> str | None:
        return self.layout.clock or named_form(self.names[column])

    def _dates_or_times(self, column: int, cells: list[str], form: str | None, error_at: ErrorAt) -> np.ndarray:
        moments, notes = read_dates(cells, self.names[column], self.layout.dates, form, error_at)
        self.is_zoned = has_zone(next(cell for cell in cells if cell.lower() not in MISSING_WORDS))
        if form in CLOCK_FORMS and moments.dtype.kind == "m":
            notes.insert(0, f"times read as {form}")
        warnings = [note for note in notes if note.startswith("warning")]
        plain = [note for note in notes if note not in warnings]
        self.notes += ["; ".join(["x is in dates or times, so derivatives are per second", *plain]), *warnings]
        return moments

    def _check_not_text(self, column: int, cells: list[str], first: str) -> None:
        """Refuse an x in which no cell is a number. The fault is then in the column, and not in one cell."""
        if not first or first == UNCOMPUTED or any(kind(cell) == VALUE for cell in cells):
            return
        error_at = self._error_at(column, cells)
        if resembles_date(first):
            raise error_at(cells.index(first), UNKNOWN_FORM)
        if kind(first) == TEXT:
            cure = ", or if the series lie in rows, give each a column" if len(self.names) > _WIDE else ""
            raise error_at(
                cells.index(first), f"is a label, as is the rest of its column; choose another with -x{cure}"
            )

    def _warn_if_no_measurement(self, column: int, x: Array, form: str | None) -> None:
        """Warn of an x that is in numbers, but likely does not measure what the user thinks."""
        name = self.names[column]
        unnamed = bool(self.header) and not self._aliases[column]
        above = self.sheet.lines[max(self.rows[0] - _LONGEST_PREAMBLE, 0) : self.rows[0]]
        if form:
            what, cure = ("a clock", f"pass --clock {form}") if form in CLOCK_FORMS else ("dates", "write 2024-01-31")
            self.notes.append(
                f"warning: x looks like {what} ({form}), but is read as a plain number, which jumps where a field "
                f"turns; if so, {cure}, and if not, --clock none"
            )
        elif counts_rows(x, name, unnamed, above):
            self.notes.append(
                f"warning: x ({name!r}) only counts the rows, so derivatives are per row; give their spacing with "
                "--step H and the values with -y, or choose another -x"
            )

    def short_rows(self) -> list[int]:
        """The lines, from 1, that end early. Their last cells count as missing, though another may be the one."""
        width = self._usual_width
        if self._skips_empty or not self.sheet.origin.endswith("text"):
            return []
        short = {pattern for pattern in self._patterns if 0 < len(pattern) < width}
        rows = (row for row in self.rows if self.sheet.patterns[row] in short) if short else ()
        return [row + 1 for row in rows if len(self.sheet.cells(row)) < width]

    def skipped(self) -> list[int]:
        """The lines, from 1, that hold something and are neither rows nor header."""
        is_other = np.full(len(self.sheet.lines), True)
        is_other[self.rows + self.header] = False
        return [line + 1 for line in np.flatnonzero(is_other).tolist() if self.sheet.patterns[line]]

    @cached_property
    def _likely_mark(self) -> str | None:
        sample = [cell for row in self.rows[:: 1 + len(self.rows) // 200] for cell in self.sheet.cells(row)[:50]]
        return decimal_mark(sample) or (
            ","
            if self.sheet.delimiter == ";" and not any("." in cell and not looks_dated(cell) for cell in sample)
            else None
        )

    def _error_at(self, column: int, cells: list[str]) -> ErrorAt:
        def error_at(row: int, problem: str) -> ValueError:
            fault = f"the cell {UNCOMPUTED_PROBLEM}" if UNCOMPUTED in cells[row] else f"{cells[row][:60]!r} {problem}"
            where = f"line {self.rows[row] + 1}, column {self.ordinals[column]} ({self.names[column]})"
            return ValueError(f"{where}: {fault}")

        return error_at


def _without_end(names: list[str]) -> list[str]:
    return names[: max((j + 1 for j, name in enumerate(names) if name), default=0)]
