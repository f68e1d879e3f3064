"""One measurement: what is asked, and what comes back. The fields of `Row` are the columns of results.csv."""

from typing import Any, NamedTuple

from ..tuning.dispatch import A_PRIORI
from ..tuning.rules import DATA_RULES

# How a parameter is chosen, beside the rules.
ORACLE = "oracle"  # from the truth
DATA = "data"  # by the method's default rule
FIXED = "fixed"  # by the user
MINIMAX = "minimax"  # for the least worst case
DELTA = "delta"  # from the data and the norm of their noise
CALIBRATED = "calibrated"  # from the truth on a first stretch, which is not scored
TUNINGS = (ORACLE, DATA, A_PRIORI, *DATA_RULES)
WORST_CASE_TUNINGS = (MINIMAX, DELTA, DATA)

WORST_CASE = "worst-case"
BOUNDED, GAUSSIAN = "bounded", "gaussian"
INSIDE, END = "inside", "end"


class SampleWorstCase(NamedTuple):
    """The kind of noise, and where the error is taken."""

    noise: str
    place: str


WORST_CASE_SAMPLES = "worst-case-samples"  # stands for these four
SAMPLE_WORST_CASES = {
    "worst-bounded-inside": SampleWorstCase(BOUNDED, INSIDE),
    "worst-bounded-ends": SampleWorstCase(BOUNDED, END),
    "worst-gaussian-inside": SampleWorstCase(GAUSSIAN, INSIDE),
    "worst-gaussian-ends": SampleWorstCase(GAUSSIAN, END),
}
COEFFICIENT_ADVERSARIES = (WORST_CASE, "f1", "f2")
WORST_CASE_FIELDS, WORST_CASE_CAUSAL = "worst-case-fields", "worst-case-causal"
ADVERSARIES = (*COEFFICIENT_ADVERSARIES, *SAMPLE_WORST_CASES, WORST_CASE_FIELDS, WORST_CASE_CAUSAL)
ADVERSARIAL = "adversarial"  # their noise
RECORDED = "recorded"  # the information and the noise of a user's own samples
MEASURED = "measured"  # the information of a record from a folder, whose truth is only a reference
PAIRED = "paired"  # the noise of such a record, if its reference was measured apart; a clean one's is RECORDED
TWIN = "twin: "  # starts the label of a simulated stand-in for such samples
DELAY = "delay-"  # starts a causal case's information: the samples up to so many steps after the point

OK = "ok"
SKIPPED = "skipped"
ERROR, TIMEOUT, MEMORY, CRASHED, ABANDONED = FAILURES = ("error", "timeout", "memory", "crashed", "abandoned")

_LONGEST_REASON = 500


class Case(NamedTuple):
    """A method, how it is tuned, and what it is given."""

    method: str
    tuning: str
    problem: str
    information: str
    noise: str
    order: int
    n: int
    delta: float
    seed: int


class Task(NamedTuple):
    """A case in its study: the track that it is ranked in, by which metric, and whether its curves are kept."""

    case: Case
    track: str
    rank_by: str
    drawn: bool = False


class Row(NamedTuple):
    """A case and its outcome. A number that was not measured is None.

    Stored results may lack any column that has a default. New columns go last.
    """

    method: str
    tuning: str
    problem: str
    information: str
    noise: str
    order: int
    n: int
    delta: float
    seed: int
    status: str
    reason: str = ""
    parameter: str = ""
    value: float | None = None
    rule: str = ""
    error_c: float | None = None
    error_l2: float | None = None
    error_rms: float | None = None
    error_c_ends: float | None = None
    error_c_interior: float | None = None
    error_l2_ends: float | None = None
    error_l2_interior: float | None = None
    guarantee: float | None = None
    optimum: float | None = None
    seconds: float | None = None
    params: str = ""
    track: str = ""
    error_relative: float | None = None
    truth_rms: float | None = None
    band_coverage: float | None = None
    band_width: float | None = None
    error_hidden: float | None = None
    error_noiseless: float | None = None
    at_least: float | None = None
    unbounded: str = ""
    floor: float | None = None
    terms: float | None = None

    @property
    def case(self) -> Case:
        """The case that this row answers."""
        return Case(**{name: getattr(self, name) for name in Case._fields})


class Outcome(NamedTuple):
    """A row, and for the few cases that the report draws, its curves."""

    row: Row
    curves: dict[str, Any] | None = None


def draw_of(case: Case | Row) -> tuple[str, str, str, int, int, float, int]:
    """What fixes the data and the truth. Methods are compared on cases that share it."""
    return case.problem, case.information, case.noise, case.order, case.n, case.delta, case.seed


def delay_of(information: str) -> int:
    """The delay of a causal case, in steps."""
    return int(information.removeprefix(DELAY))


def unmeasured(task: Task, status: str, reason: str) -> Outcome:
    """The outcome of a case that was skipped or that failed."""
    text = " ".join(reason.split())[:_LONGEST_REASON].encode(errors="replace").decode()
    return Outcome(Row(*task.case, status=status, reason=text, track=task.track))
