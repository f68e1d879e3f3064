"""What the gates say of a mistaken argument."""

import pytest

from ndsbench.testing import assert_error, assert_rate


def test_a_family_is_refused_with_the_names_of_its_members():
    with pytest.raises(ValueError, match=r"'peaks' is a family.*'gaussians', 'lorentzians', 'elution'"):
        assert_error("spline", "peaks", at_most=1)
    with pytest.raises(ValueError, match=r"'smooth' is a family.*'drift'"):
        assert_rate("spline", "smooth", n=[10, 20], at_least=1)
