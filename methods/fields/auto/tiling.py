"""What the levels need of patches laid over the data, be it a grid or scattered points."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple, Protocol

from ndsbench.toolkit import Array

from .cover import Cover
from .equations import Design
from .series import cell_means, contract, interpolation, polynomials

type Patch = tuple[int, ...]  # its interval along each axis
type Basis = Callable[[int, Array], Array]  # from an axis and places on [-1, 1], to functions' values in columns


class Observed(NamedTuple):
    """The data of a patch: their Legendre moments, their sum of squares, and their sum in each bin.

    The patch `is_even` if it is a whole block of an even grid.
    """

    design: Design
    moments: Array
    energy: float
    sums: Array
    is_even: bool = False

    @classmethod
    def from_nodes(cls, design: Design, at_nodes: Array, energy: float) -> Observed:
        """From the sum of the data at each node of the design."""
        moments = contract(at_nodes, [own.T for own in design.polynomials])
        return cls(design, moments.ravel(), energy, contract(at_nodes, design.binning).ravel())


class Tiling(Protocol):
    """The products of some covers, at some points. An array "by patch" has the shape of the covers' lengths."""

    covers: Sequence[Cover]

    @property
    def coarse(self) -> Tiling:
        """The same patches at fewer points, each for a block of these. That is enough for sums with a window."""

    def block_sums(self, at_points: Array) -> Array:
        """The sum over the block of each point of `coarse`."""

    def blend(self, by_patch: Array) -> Array:
        """Σ window × number over the patches, at each point."""

    def pool(self, at_points: Array) -> Array:
        """Σ window × value over the points, by patch."""

    def evaluate(self, patches: Sequence[Patch], coefficients: Iterable[Array], basis: Basis) -> Array:
        """Σ window × series over these patches, which are in order, at each point."""

    def observe(self, values: Array, patches: Sequence[Patch]) -> Iterable[Observed]:
        """The data of these patches, which are in order and not empty. NaN is masked."""


def node_count(terms: int) -> int:
    """Many points can hand their weights and values to so many Gauss points, and change no product of two series."""
    return 2 * terms - 1


@cache
def at_gauss_nodes(terms: int, bins: int) -> tuple[Array, Array]:
    """The polynomials at those points, and the binning, in which each bin is its projection on the polynomials."""
    table = polynomials(interpolation(node_count(terms))[0], terms)
    return table, cell_means(bins, terms) @ table.T / bins
