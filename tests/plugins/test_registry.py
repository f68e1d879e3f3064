from dataclasses import dataclass

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.common.files import replacing

DATA = nds.Samples([3, 0, 1, 1, 2], [9, 0, 0, 2, 4])


def test_a_function_gets_sorted_distinct_points_and_its_keywords():
    def echo(t, y, order, factor=1):
        assert (t.tolist(), order) == ([0, 1, 2, 3], 1)
        return factor * y

    assert nds.get_method(echo, factor=2).recover(DATA)([1, 1.5]) == pytest.approx([2, 4.5])


@pytest.mark.parametrize(
    ("function", "words"),
    [(lambda t, y, order: y[1:], "shape"), (lambda t, y, order: y * np.nan, "NaN"), (lambda t, y, order: None, "real")],
)
def test_a_function_s_wrong_answer_is_refused(function, words):
    with pytest.raises(ValueError, match=words):
        nds.get_method(function).recover(DATA)


def test_an_edited_file_is_loaded_again(tmp_path):
    path = tmp_path / "mine.py"
    for value in (1, 2):
        path.write_text(f"def f(t, y, order): return 0 * y + {value}")
        assert nds.get_method(f"{path}:f").recover(DATA)(1) == value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("def g(t, y, order): pass", "did you mean|choices are: g"),
        ("def f(:", "SyntaxError"),
        ("def f(y): pass", r"f\(t, y, order\)"),
        ("raise SystemExit", "SystemExit"),
    ],
)
def test_a_broken_file_names_its_fault(tmp_path, text, words):
    (tmp_path / "mine.py").write_text(text)
    with pytest.raises((ValueError, TypeError), match=words):
        nds.get_method(f"{tmp_path / 'mine.py'}:f")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")
    with pytest.raises(OSError, match="full"), replacing(path) as temporary:
        temporary.write_text("half")
        raise OSError("the disk is full")
    assert [(item.name, item.read_text()) for item in tmp_path.iterdir()] == [("out.txt", "old")]


class OwnInit(nds.Method):
    linear = True

    def __init__(self, degree=3):
        self.kept = degree

    def fit(self, data, order):
        return nds.get_method("chebyshev", degree=self.kept).recover(data, order)


def test_a_method_is_never_rebuilt_with_other_parameters():
    setting = nds.Setting(mu=5.4, delta=1e-6)
    assert nds.worst_case(OwnInit(13).replace(setting=setting), setting, 24).upper == pytest.approx(
        4.12299e-4, rel=1e-5
    )
    with pytest.raises(TypeError, match="keep it as an attribute"):
        OwnInit(13).replace(degree=5)


@dataclass(frozen=True, kw_only=True)
class AsReleased(nds.Method):
    """It overrides every hook that the first release had, and leans on the inherited ones."""

    parameter = "terms"
    default_rule = "own"
    linear = vectorized = True
    most_exact_degree = 3
    terms: int | None = None

    def fit(self, data, order):
        return nds.get_method("chebyshev", degree=self.terms - 1).recover(data, order)

    def candidates(self, data, order):
        return range(1, 20)

    def resolving(self, degree, data, order):
        return degree + 1

    def own_choice(self, data, order):
        return self.at(7)

    def exact_for(self, degree, data, order):
        return super().exact_for(degree, data, order) or self.at(degree + 3)

    def path(self, data, order):
        path = super().path(data, order)
        return path._replace(deviance=np.abs(np.array(path.values) - 11))


@pytest.mark.parametrize(
    ("params", "degree", "terms"),
    [
        ({}, 30, 7),
        ({"setting": nds.Setting(mu=5.4, delta=1e-6)}, 30, 14),
        ({"rule": "likelihood"}, 30, 11),
        ({"rule": "likelihood"}, 3, 6),
        ({"rule": "likelihood"}, 4, 5),
    ],
)
def test_a_subclass_written_for_the_first_release_keeps_every_hook(params, degree, terms):
    t = np.linspace(0, 1, 41)
    assert AsReleased(**params).recover(nds.Samples(t, t**degree)).params["terms"] == terms


def test_a_name_is_found_in_any_family_and_a_series_method_keeps_its_name():
    families = {
        "optimal": nds.Method,
        "causal/optimal": nds.CausalMethod,
        "levant": nds.CausalMethod,
        "gaussian-filter": nds.FieldMethod,
        "fields/gaussian-filter": nds.FieldMethod,
    }
    assert [name for name, base in families.items() if not isinstance(nds.get_method(name), base)] == []
    with pytest.raises(ValueError, match="did you mean 'causal/kalman'"):
        nds.get_method("causal/kalmann")


def test_diff_refuses_a_method_of_another_family(cli, tmp_path):
    (tmp_path / "a.csv").write_text("t,y\n" + "".join(f"{i},{i * i}\n" for i in range(9)))
    code, _, err = cli("diff", tmp_path / "a.csv", "--method", "levant")
    assert (code, "levant is a causal method" in err) == (2, True)
