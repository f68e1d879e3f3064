"""A study's design: the cases that its axes stand for. It knows methods, problems and noise by their labels."""

import itertools
import math
from collections.abc import Iterator

from .case import Task
from .kinds.kind import Kind
from .part import Block, MethodTraits, Part

MOST_CASES = 2_000_000


class Design:
    """The parts of a study, which share no case.

    `kinds` has the kind of study that each problem belongs to, and `tracks` the metric that each track is ranked by.
    """

    def __init__(self, parts: list[Part], methods: dict[str, MethodTraits], kinds: dict[str, Kind]) -> None:
        self.parts = parts
        self.methods = methods
        self.kinds = kinds
        self._count = sum(math.prod(map(len, block.axes)) for part in parts for block in self._blocks(part))
        if self._count > MOST_CASES:
            raise ValueError(
                f"the study has {self._count:,} cases, and {MOST_CASES:,} is the most; "
                "use fewer seeds, sizes or noise levels, or split it"
            )
        if not self._count:
            raise ValueError("the study has no cases: none of its problems has a derivative of its orders")
        self._refuse_shared_cases()
        self.tracks = self._tracks()

    def __len__(self) -> int:
        return self._count

    def tasks(self) -> Iterator[Task]:
        """Every case, one at a time, in the order of the results."""
        first_parts: dict[tuple[str, str, int], Part] = {}
        for part in self.parts:
            for problem in part.problems:
                kind = self.kinds[problem]
                blocks = kind.blocks_in_order(problem, part, self.methods)
                for case in itertools.chain.from_iterable(block.cases() for block in blocks):
                    track = part.track_of(case.information)
                    is_first = first_parts.setdefault((track, problem, case.order), part) is part
                    drawn = kind.is_drawn(case, part, self.methods[case.method], is_first)
                    yield Task(case, track, part.metric_of(case.information), drawn)

    def _blocks(self, part: Part) -> Iterator[Block]:
        for problem in part.problems:
            yield from self.kinds[problem].blocks(problem, part, self.methods)

    def _refuse_shared_cases(self) -> None:
        blocks = [list(self._blocks(part)) for part in self.parts] if len(self.parts) > 1 else []
        for earlier, later in itertools.combinations(blocks, 2):
            for ours, theirs in itertools.product(earlier, later):
                if ours.meets(theirs):
                    raise ValueError(f"two parts share cases of {ours.problem}; give them different axes")

    def _tracks(self) -> dict[str, str]:
        tracks: dict[str, str] = {}
        unranked: dict[str, str] = {}  # no metric conflicts with theirs
        for part in self.parts:
            for block in self._blocks(part):
                for information in block.information:
                    track, metric = part.track_of(information), part.metric_of(information)
                    if not self.kinds[block.problem].is_ranked:
                        unranked[track] = metric
                    elif metric not in (metrics := self.kinds[block.problem].metrics):
                        raise ValueError(f"{block.problem} has no {metric} error; set rank_by to {', '.join(metrics)}")
                    elif tracks.setdefault(track, metric) != metric:
                        raise ValueError(
                            f"the track {track} is ranked by {tracks[track]} and by {metric}; set one rank_by"
                        )
        return tracks | {track: metric for track, metric in unranked.items() if track not in tracks}
