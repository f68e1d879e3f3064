"""The oracle's scan, on costs whose minimum is known."""

from dataclasses import dataclass

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.tuning.scan import at_least_cost, least_of


@pytest.mark.parametrize("count", [1, 7, 64, 300])
def test_the_scan_finds_a_single_minimum_wherever_it_lies(count):
    values = range(count)
    assert [least_of(values, lambda value, at=at: abs(value - at), first_scan=8) for at in values] == list(values)


@dataclass(frozen=True, kw_only=True)
class Varied(nds.Method):
    parameter = "width"
    width: int | None = None
    shape: int = 0

    def fit(self, data, order):
        raise NotImplementedError

    def candidates(self, data, order):
        return range(5)

    def tuning_variants(self, data, order):
        return [self.replace(shape=shape) for shape in range(4)]


@pytest.mark.parametrize("shape", range(4))
def test_the_scan_tries_every_variant(shape):
    def cost(method):
        return abs(method.width - 3) + abs(method.shape - shape)

    best = at_least_cost(Varied(), nds.Samples([0, 1], [0, 1]), 1, cost, first_scan=8)
    assert (best.width, best.shape) == (3, shape)


@pytest.mark.parametrize("seed", range(8))
def test_round_off_does_not_break_a_tie_between_candidates(seed):
    costs = np.maximum(20 - np.arange(64), 1) * (1 + 1e-14 * np.random.default_rng(seed).standard_normal(64))
    assert least_of(range(64), costs.__getitem__, first_scan=8) == 19


def test_a_difference_beyond_round_off_is_no_tie():
    assert least_of(range(2), [1 + 1e-7, 1].__getitem__, first_scan=8) == 1


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("tied", "simplest"), [((1, 2), 1), ((3, 4), 3), ((4, 6), 4)])
def test_a_tie_between_variants_goes_to_the_lower_degree_even_from_the_default(tied, simplest, seed):
    rng = np.random.default_rng(seed)
    data = nds.Samples(np.arange(41), np.zeros(41))

    def cost(method):
        return 1 + ((method.degree or 4) not in tied) + 1e-14 * rng.standard_normal()

    best = at_least_cost(nds.get_method("savitzky-golay"), data, 1, cost, first_scan=8)
    assert best.recover(data).params["degree"] == simplest
