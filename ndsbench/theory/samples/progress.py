"""A progress bar for work that turns out to be slow."""

from collections.abc import Collection, Iterable

from tqdm import tqdm

_QUIET_SECONDS = 2


def with_progress[Item](
    items: Collection[Item], task: str, unit: str = "point", *, shown: bool = True
) -> Iterable[Item]:
    """The items, with a bar on standard error once they have taken a while."""
    return tqdm(items, desc=task, unit=unit, delay=_QUIET_SECONDS, mininterval=0.5, disable=not shown)
