import pytest

import ndsbench as nds

SMALL = {
    "problems": "runge",
    "information": "samples",
    "orders": 1,
    "n": [20, 40],
    "delta": [0.1, 0.01, 0.001],
    "seeds": 2,
}


def test_cases_are_the_product_of_the_axes():
    study = nds.Study(methods=["chebyshev", {"name": "spline", "rule": "a-priori"}, "auto"], **SMALL)
    cases = list(study.cases())
    assert len(study) == len(set(cases)) == 4 * 2 * 3 * 2
    assert {case[:2] for case in cases} == {
        ("chebyshev", "oracle"),
        ("chebyshev", "data"),
        ("spline(rule=a-priori)", "a-priori"),
        ("auto", "data"),
    }
    assert len(nds.Study(methods="auto", grid="cross", **SMALL)) == 4 * 2


def test_every_mistake_is_reported_with_its_key_and_a_suggestion(tmp_path):
    (tmp_path / "s.toml").write_text(
        'methods = ["chebychev", {name = "spline", bandwith = 0.1}, "gone.py:f", "auto", "auto"]\n'
        'problems = ["rung"]\nseed = 3\nn = [16, -1]\ndelta = "small"\n[setting]\nmu = 2\n'
    )
    with pytest.raises(ValueError) as caught:
        nds.Study.from_file(tmp_path / "s.toml")
    expected = [
        "methods[0]",
        "'chebyshev'?",
        "methods[1]",
        "'bandwidth'?",
        "gone.py",
        "listed twice",
        "'runge'?",
        "'seeds'?",
        "n[1]",
        "delta:",
        "setting (order 1)",
    ]
    assert [words for words in expected if words not in str(caught.value)] == []


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"seeds": 10**12}, "too many"),
        ({"seeds": 10**5}, "is the most"),
        ({"format": 2}, "upgrade"),
        ({"problems": "kink", "orders": 2}, "no cases"),
        ({"problems": [lambda t, order: t[1:]]}, "one finite value"),
    ],
)
def test_absurd_studies_are_refused(fields, words):
    with pytest.raises(ValueError, match=words):
        nds.Study(methods="chebyshev", **fields)


def test_a_dry_run_counts_and_writes_nothing(cli, tmp_path):
    code, out, _ = cli("compare", "--dry-run", "--methods", "auto", "--out", tmp_path / "o")
    # 17 pairs of problem and order, 2 kinds of data, 6 points, 3 seeds; and 3 adversaries at 3 orders.
    assert (code, out, (tmp_path / "o").exists()) == (0, f"{17 * 2 * 6 * 3 + 3 * 3 * 6} cases\n", False)
