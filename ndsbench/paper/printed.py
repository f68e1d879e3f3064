"""The figures in the paper's four tables, digit for digit."""

from decimal import Decimal
from typing import NamedTuple


class Printed(NamedTuple):
    """A number as it is printed, so that its last digit is known."""

    text: str

    @property
    def value(self) -> float:
        """The printed number as a float."""
        return float(self.text)

    def meets(self, low: float, high: float) -> bool:
        """Whether some value from `low` to `high` prints as this. The paper rounds some figures and cuts others."""
        last_digit = 10.0 ** int(Decimal(self.text).as_tuple().exponent)
        return high >= self.value - last_digit / 2 and low < self.value + last_digit


class Column(NamedTuple):
    """A column of a table. `n` is that of the quadrature rule, where the noise is the rule's error."""

    delta: float
    degree: int
    uniform: Printed
    l2: Printed
    n: int | None = None


class Experiment(NamedTuple):
    """One derivative of one function: its table and its figure, by their printed names."""

    table: str
    figure: str | None
    subject: str
    problem: str
    order: int
    columns: tuple[Column, ...]


EXPERIMENTS = (
    Experiment(
        table="Table 1",
        figure="Figure 1",
        subject="f_1′",
        problem="paper-1",
        order=1,
        columns=(
            Column(1e-4, 6, Printed("2.3e-4"), Printed("5.8e-5")),
            Column(1e-5, 9, Printed("9e-5"), Printed("2e-5")),
            Column(1e-6, 12, Printed("2.6e-5"), Printed("5.3e-6")),
        ),
    ),
    Experiment(
        table="Table 1",
        figure="Figure 2",
        subject="f_1″",
        problem="paper-1",
        order=2,
        columns=(
            Column(1e-4, 6, Printed("0.0221"), Printed("0.0068")),
            Column(1e-5, 9, Printed("0.0066"), Printed("0.0014")),
            Column(1e-6, 12, Printed("0.0051"), Printed("0.001")),
        ),
    ),
    Experiment(
        table="Table 2",
        figure="Figure 3",
        subject="f_2",
        problem="paper-2",
        order=0,
        columns=(
            Column(1e-2, 8, Printed("0.16"), Printed("0.0021")),
            Column(1e-3, 29, Printed("0.0314"), Printed("0.00045")),
            Column(1e-4, 49, Printed("0.024"), Printed("0.0002")),
        ),
    ),
    Experiment(
        table="Table 3",
        figure=None,
        subject="f_3″",
        problem="paper-3",
        order=2,
        columns=(
            Column(1e-5, 6, Printed("5e-4"), Printed("2e-4")),
            Column(1e-6, 7, Printed("2.79e-5"), Printed("8.69e-6")),
            Column(1e-7, 10, Printed("6e-7"), Printed("1.59e-7")),
        ),
    ),
    Experiment(
        table="Table 4",
        figure="Figure 4",
        subject="f_3″",
        problem="paper-3",
        order=2,
        columns=(
            Column(1e-5, 7, Printed("5.6e-4"), Printed("2.25e-4"), n=6),
            Column(1e-6, 9, Printed("1.9e-5"), Printed("5.9e-6"), n=9),
            Column(1e-7, 13, Printed("8.3e-7"), Printed("2.32e-7"), n=13),
        ),
    ),
)
