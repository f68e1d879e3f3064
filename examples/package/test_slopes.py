"""The library's accuracy gates."""

from slopes import gradient

from ndsbench.testing import assert_conforms, assert_error, assert_rate


def test_error() -> None:
    assert_error(gradient, "runge", n=400, at_most=2e-3)


def test_second_order_convergence() -> None:
    assert_rate(gradient, "wave", n=[100, 200, 400], at_least=1.9)


def test_the_entry_point_conforms() -> None:
    assert_conforms("gradient")
