import pytest

import ndsbench as nds
from ndsbench.execution.runner import task_keys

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
        ({"format": 4}, "upgrade"),
        ({"problems": "kink", "orders": 2}, "no cases"),
        ({"problems": [lambda t, order: t[1:]]}, "one finite value"),
    ],
)
def test_absurd_studies_are_refused(fields, words):
    with pytest.raises(ValueError, match=words):
        nds.Study(methods="chebyshev", **fields)


def test_a_dry_run_counts_and_writes_nothing(cli, tmp_path):
    (tmp_path / "s.toml").write_text('grid = "cross"')
    code, out, _ = cli("compare", tmp_path / "s.toml", "--dry-run", "--methods", "auto", "--out", tmp_path / "o")
    # 17 pairs of problem and order, 2 kinds of data, 6 points, 3 seeds; and 3 adversaries at 3 orders.
    assert (code, out, (tmp_path / "o").exists()) == (0, f"{17 * 2 * 6 * 3 + 3 * 3 * 6} cases\n", False)


def test_a_released_study_file_keeps_its_defaults():
    study = nds.Study()
    cases = list(study.cases())
    expected = {
        "method": {"chebyshev", "legendre", "tikhonov", "finite-difference", "spline", "auto"},
        "tuning": {"oracle", "data", "minimax", "a-priori"},
        "problem": {"class-member", "paper-1", "runge", "chirp", "kink", "moon", "worst-case", "f1", "f2"},
        "information": {"coefficients", "samples"},
        "noise": {"sphere", "adversarial"},
        "order": {0, 1, 2},
        "n": {8, 16, 32, 64},
        "delta": {1e-3, 1e-5, 1e-7},
        "seed": {0, 1, 2},
    }
    assert {field: {getattr(case, field) for case in cases} for field in expected} == expected
    assert len(cases) == 17 * 2 * 12 * 3 * 11 + 3 * 3 * 12 * 6
    assert study.summary()["tracks"] == {"coefficients": "L2", "samples": "L2"}
    assert [found["mu"] for found in study.summary()["setting"].values()] == [2, 5.4, 6.5]


def test_a_cross_grid_tries_named_rules_only_where_its_arms_meet():
    fields = SMALL | {"orders": [0, 1, 2], "tuning": ["data", "gcv"], "grid": "cross"}
    cases = list(nds.Study(methods="spline", **fields).cases())
    assert {(case.n, case.delta) for case in cases} == {(20, 0.01), (40, 0.1), (40, 0.01), (40, 0.001)}
    assert {(case.order, case.n, case.delta) for case in cases if case.tuning == "gcv"} == {(1, 40, 0.01)}


def test_parts_inherit_the_study_s_keys_and_a_change_replaces_them_everywhere(tmp_path):
    (tmp_path / "s.toml").write_text(
        'name = "two"\nmethods = "auto"\ninformation = "samples"\norders = 1\nn = 20\ndelta = 0.1\nseeds = 1\n'
        '[[parts]]\nproblems = "wave"\n'
        '[[parts]]\nproblems = "kinks"\nmethods = {name = "spline", bandwidth = 0.1}\nn = 50'
    )
    study = nds.Study.from_file(tmp_path / "s.toml")
    kinks = {("spline(bandwidth=0.1)", "fixed", problem, 50) for problem in ("rectified", "bounce", "thermostat")}
    assert {(*case[:3], case.n) for case in study.cases()} == {("auto", "data", "wave", 20), *kinks}
    assert repr(study) == "Study('two': 2 methods, 4 problems, 4 cases)"
    changed = nds.Study.from_file(tmp_path / "s.toml", n=9)
    assert ({case.n for case in changed.cases()}, changed.name) == ({9}, None)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"noise": "pink"}, "noise: unknown noise 'pink'"),
        ({"noise": {"name": "ar", "rh": 0.5}}, "did you mean 'rho'"),
        ({"noise": {"name": "ar", "rho": 1}}, "between -1 and 1"),
        ({"noise": {"name": "student", "nu": 2}}, "nu must exceed 2"),
        ({"noise": {"name": "white", "label": "adversarial"}}, "is kept for"),
        ({"noise": lambda values: values}, r"f\(values, delta, rng\)"),
        ({"noise": lambda values, delta, rng: values[1:]}, "one for each value"),
        ({"information": "sample"}, "did you mean 'samples'"),
        ({"rank_by": "relativ"}, "did you mean 'relative'"),
        ({"track": "../up"}, "track: must be"),
        ({"parts": [{"n": 20}, {"n": [20, 30]}]}, "two parts share cases of runge"),
        ({"parts": [{"n": 20}, {"n": 30, "rank_by": "C"}]}, "ranked by L2 and by C"),
        ({"parts": [{"n": 20}, {"setting": {}}]}, r"parts\[1\].setting: unknown key"),
        ({"parts": [{"n": 20}, {"n": 30, "methods": {"name": "spline", "label": "auto"}}]}, "something else"),
        ({"parts": [{"parts": [{"n": 20}, {"n": 0}]}]}, r"parts\[0\].parts\[1\].n: "),
        ({"parts": 3}, "list of tables"),
    ],
)
def test_a_mistake_names_its_cause(fields, words):
    with pytest.raises(ValueError, match=words):
        nds.Study(methods="auto", **SMALL | fields)


def test_a_noise_s_parameters_make_new_cases_under_the_same_label():
    def key(rho):
        study = nds.Study(methods="auto", noise={"name": "ar", "rho": rho, "label": "drift"}, **SMALL)
        return task_keys(study.plan)(next(study.design.tasks()))

    assert key(0.1) == key(0.1) != key(0.95)


def test_a_vast_grid_is_counted_without_being_listed(monkeypatch):
    axes = {"n": range(1, 5001), "delta": [k / 10_000 for k in range(1, 5001)], "orders": 1, "seeds": 1}
    axes |= {"methods": "chebyshev", "problems": ["runge", "f1"], "information": "samples", "tuning": "data"}
    assert sum(1 for _ in nds.Study(**axes, grid="cross").cases()) == 2 * 9999
    monkeypatch.delattr("ndsbench.study.part.Points.__iter__")
    with pytest.raises(ValueError, match="50,000,000 cases, and 2,000,000 is the most"):
        nds.Study(**axes)
    with pytest.raises(ValueError, match="seeds: has too many values"):
        nds.Study(**axes | {"seeds": range(10**30)})


@pytest.mark.parametrize("suite", ["default", "standard"])
def test_the_count_is_that_of_the_cases(suite):
    study = nds.Study.suite(suite)
    assert len(study) == len(set(study.cases()))


def test_a_cross_counts_its_named_rules_once():
    study = nds.Study(methods="chebyshev", problems=["runge", "kink"], tuning=["data", "gcv"], grid="cross")
    assert len(study) == len(set(study.cases()))
    assert {(case.order, case.n, case.delta) for case in study.cases() if case.tuning == "gcv"} == {(1, 64, 1e-5)}
