"""How one record is made, and what the index says of it."""

from collections.abc import Callable
from dataclasses import dataclass

from .references import Samples
from .sources import SOURCES, Source

Make = Callable[..., Samples]


@dataclass(frozen=True)
class Recipe:
    """`make` takes the bytes of each of `paths`. It gives the record its name, and its docstring opens `processing`.

    `terms` is for data that state terms of their own. Other data come under their package's licence.
    """

    make: Make
    package: str
    paths: tuple[str, ...]
    field: str
    units: str
    credit: str
    caveat: str = ""
    terms: str = ""

    @property
    def name(self) -> str:
        return self.make.__name__

    @property
    def source(self) -> Source:
        return SOURCES[self.package]

    @property
    def description(self) -> str:
        return " ".join(self.make.__doc__.split())

    @property
    def licence(self) -> str:
        return self.terms or f"{self.source.licence} (the package's licence, in {self.source.notice})"


def recipe(package: str, *paths: str, **about: str) -> Callable[[Make], Recipe]:
    """Turns a function into the `Recipe` of a record."""
    return lambda make: Recipe(make, package, paths, **about)
