"""A table, and its forms as text, Markdown and LaTeX. Whatever is in a cell stays text in each."""

import math
import re
import textwrap
from itertools import zip_longest
from typing import NamedTuple

from .latex import CODE_POINT, DEFINE_CODE_POINT, escaped, fitted, stacked

_GAP = "  "  # between columns
_LATEX_CHARACTERS = 80  # about what a line of an article holds, in small type
_NARROWEST_TEXT = 18  # characters; names as long as this stay on one line


class Table(NamedTuple):
    """A table, with the `name` of its files. The first `labels` columns are text, and the rest numbers."""

    name: str
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    labels: int = 1

    def text(self, width: int | None = None) -> str:
        """The table aligned for a terminal. Given a width, long text is wrapped to keep within it."""
        lines = [self.header, *self.rows]
        if width:
            wrapped = self._wrapped(lines, width)
            lines = [list(line) for cells in wrapped for line in zip_longest(*cells, fillvalue="")]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]

        def aligned(cells: list[str]) -> str:
            padded = (
                c.ljust(w) if i < self.labels else c.rjust(w)
                for i, (c, w) in enumerate(zip(cells, widths, strict=True))
            )
            return _GAP.join(padded).rstrip()

        return "\n".join([self.title, *map(aligned, lines)])

    def _wrapped(self, rows: list[list[str]], width: int) -> list[list[list[str]]]:
        """Each cell as lines. The widest columns of text give way first, and numbers never do."""
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        room = width - sum(widths[self.labels :]) - len(_GAP) * (len(widths) - 1)
        most = width
        while most > _NARROWEST_TEXT and sum(min(most, own) for own in widths[: self.labels]) > room:
            most -= 1
        return [[_lines(cell, most) if i < self.labels else [cell] for i, cell in enumerate(row)] for row in rows]

    def markdown(self) -> str:
        """A pipe table."""
        rule = ["---" if i < self.labels else "--:" for i in range(len(self.header))]
        lines = [map(_markdown, self.header), rule, *(map(_markdown, row) for row in self.rows)]
        body = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
        return f"**{_markdown(self.title)}**\n\n{body}\n\n{_markdown(self.note)}".rstrip() + "\n"

    def latex(self) -> str:
        """A `table` environment that fits the line and needs no package. Its label is tab:`name`."""
        columns = "l" * self.labels + "r" * (len(self.header) - self.labels)

        def line(cells: list[list[str]], level: str) -> str:
            return " & ".join(stacked(cell, side, level) for cell, side in zip(cells, columns, strict=True)) + r" \\"

        rows = self._wrapped(self.rows, _LATEX_CHARACTERS)
        header = line(self._latex_header(rows), "b")
        tabular = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline"]
        tabular += [*(line(row, "t") for row in rows), r"\hline", r"\end{tabular}"]
        caption = rf"\caption{{{escaped(f'{self.title}. {self.note}'.strip())}}}"
        label = rf"\label{{tab:{re.sub('[^A-Za-z0-9.-]', '-', self.name)}}}"
        body = [r"\centering\small", caption, label, *fitted(tabular)]
        if any(CODE_POINT in line for line in body):
            body.insert(0, DEFINE_CODE_POINT)
        return "\n".join([r"\begin{table}", *body, r"\end{table}", ""])

    def _latex_header(self, rows: list[list[list[str]]]) -> list[list[str]]:
        """Each heading as lines, wrapped to the cells below it if the table is too wide."""
        below = [max((len(line) for row in rows for line in row[i]), default=1) for i in range(len(self.header))]
        pairs = list(zip(self.header, below, strict=True))
        if sum(max(len(heading), width) + len(_GAP) for heading, width in pairs) <= _LATEX_CHARACTERS:
            return [[heading] for heading in self.header]
        return [_lines(heading, max([width, *map(len, re.split("(?<=-)| ", heading))])) for heading, width in pairs]


def _lines(text: str, width: int) -> list[str]:
    """A text wrapped between words, but never inside an equation such as r = 1."""
    if len(text) <= width:
        return [text]
    lines = textwrap.wrap(text.replace(" = ", "\xa0=\xa0"), max(width, 1), break_long_words=False)
    return [line.replace("\xa0=\xa0", " = ") for line in lines] or [""]


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def number(value: float | None) -> str:
    """Three significant digits, or a dash."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞"
    if value == 0 or 0.01 <= abs(value) < 999.5:
        return f"{value:#.3g}".rstrip(".")
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.2e}")
