"""The phrases that a report's sentences, titles and captions share."""

from collections.abc import Iterable

import numpy as np

from ..problems.field_information import FIELD_INFORMATION
from ..study.case import CALIBRATED, DATA, DELAY, ORACLE, delay_of
from ..tuning.dispatch import A_PRIORI
from .matrix import Paired
from .table import number

_TUNED = {
    DATA: "tuned from the data",
    ORACLE: "tuned by an oracle that knows the truth",
    CALIBRATED: "calibrated on a first stretch",
    A_PRIORI: "tuned by the a-priori rule",
}


def tuned(tuning: str) -> str:
    """A tuning, in words."""
    return _TUNED.get(tuning, f"tuned by the rule {tuning}")


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """The items as a phrase: "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 seed", or "2 seeds"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def information_text(information: str) -> str:
    """A kind of information, in a sentence."""
    if information.startswith(DELAY):
        return f"samples with a delay of {counted(delay_of(information), 'step')}"
    return FIELD_INFORMATION[information].title if information in FIELD_INFORMATION else information


def level_text(delta: float, *, as_share: bool) -> str:
    """A noise level; as a percentage where it is a share of the signal."""
    return f"{100 * delta:g}%" if as_share else f"{delta:g}"


def interval_text(pair: Paired) -> str:
    """A ratio with its interval, if it has one."""
    if np.isnan(pair.low):
        return number(pair.ratio)
    return f"{number(pair.ratio)} [{number(pair.low)}, {number(pair.high)}]"


def times_text(ratio: float) -> str:
    """A factor as one would say it: 1.13, 2.4, 38, 965 or 143,000."""
    if not np.isfinite(ratio) or ratio >= 1e7:
        return number(ratio)
    if ratio < 2:
        return f"{ratio:.2f}"
    digits = 2 if ratio < 100 else 3  # 960 would read as another figure than a table's 965
    return f"{float(f'{ratio:.{digits}g}'):,.7g}"


def derivative_text(order: int) -> str:
    """f, f′, f″ and so on."""
    primes = ("", "′", "″", "‴")
    return "f" + (primes[order] if order < len(primes) else f"^({order})")
