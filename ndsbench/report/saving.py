"""Saving a page's figures, which is most of a report's time. A second process takes a share if there are many."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from ..drawing.style import quietly_styled, warn_of_glyphs
from ..execution.sandbox import PATIENCE, Sandbox
from ..series.threads import thread_limit
from .figure import Picture, save

_WORTH_A_PROCESS = 8  # figures; starting one takes as long as saving two or three


class Drawing(NamedTuple):
    """A figure, before it is saved."""

    figure: Figure
    name: str
    caption: str


def save_all(drawings: Sequence[Drawing], folder: Path) -> dict[str, Picture]:
    """Write each as SVG and PDF, and return them by name."""
    waiting = deque(drawings)
    saved: dict[str, Picture] = {}
    missing: set[str] = set()

    def take_turns(save_one: Callable[[Drawing, Path], tuple[Picture, set[str]]]) -> None:
        while True:
            try:
                drawing = waiting.popleft()
            except IndexError:
                return
            saved[drawing.name], glyphs = save_one(drawing, folder)
            missing.update(glyphs)

    def help_from(sandbox: Sandbox) -> None:
        with suppress(ChildProcessError):  # what it fails to save is saved below, where an error shows as itself
            take_turns(lambda *arguments: sandbox.call(PATIENCE, _saved, *arguments))

    if len(drawings) >= _WORTH_A_PROCESS and thread_limit() > 1:
        with ThreadPoolExecutor(1) as thread, closing(Sandbox()) as sandbox:
            helping = thread.submit(help_from, sandbox)
            try:
                take_turns(_saved)
            finally:
                waiting.clear()
            helping.result()
    waiting.extend(drawing for drawing in drawings if drawing.name not in saved)
    take_turns(_saved)
    warn_of_glyphs(missing)
    return saved


def _saved(drawing: Drawing, folder: Path) -> tuple[Picture, set[str]]:
    with quietly_styled() as missing:
        return save(drawing.figure, folder, drawing.name, drawing.caption), missing
