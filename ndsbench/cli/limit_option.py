"""The flag `--limit M=L`, which `bound` and `diff` share."""

from collections.abc import Sequence

from ..theory.samples.setting import MOST_SMOOTHNESS


def split_limit(texts: Sequence[str], order: int) -> tuple[int, str]:
    """The order M and the text of the bound L, from the values given to `--limit M=L`."""
    smoothness, equals, limit = texts[0].partition("=")
    if len(texts) > 1 or not equals or not smoothness.strip().isdecimal():
        raise ValueError(
            f"give --limit once, as M=L: 3=100 says that the third derivative stays within 100; got {' '.join(texts)}"
        )
    if not order < int(smoothness) <= MOST_SMOOTHNESS:
        raise ValueError(
            f"--limit must be on a derivative above the order, {order}, and up to {MOST_SMOOTHNESS}; got {texts[0]}"
        )
    return int(smoothness), limit
