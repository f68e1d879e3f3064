"""`ndsbench compare` says which defaults a study file takes."""

import tomllib

import pytest

NOTE = "the study takes these defaults: "
SMALL = 'methods = "chebyshev"\nproblems = "wave"\ninformation = "samples"\norders = 1\nn = 16\ndelta = 0.01\n'


@pytest.fixture
def compare(cli, tmp_path, quick_studies):
    def run(text, *flags):
        (tmp_path / "s.toml").write_text(text)
        return cli("compare", tmp_path / "s.toml", "--out", tmp_path / "out", *flags)

    return run


def defaults_in(err):
    (line,) = err.splitlines()
    return tomllib.loads(f"taken = {{{line.removeprefix(NOTE)}}}")["taken"]


def test_a_minimal_file_is_told_its_defaults_and_stating_them_changes_nothing(compare):
    minimal = 'methods = ["spline", "auto"]\nproblems = ["peaks"]\n'
    _, out, err = compare(minimal, "--dry-run")
    taken = defaults_in(err)
    assert (out, taken["n"], taken["rank_by"]) == ("1944 cases\n", [8, 16, 32, 64], "L2")
    stated = "".join(f"{key} = {value!r}\n" for key, value in taken.items())
    assert compare(minimal + stated, "--dry-run") == (0, out, "")


def test_only_defaults_that_bear_on_a_case_are_named(compare):
    err = compare('orders = 1\n[[parts]]\nproblems = "worst-case"\nn = 8\n', "--dry-run", "--methods", "spline")[2]
    assert list(defaults_in(err)) == ["delta"]


def test_a_run_names_its_defaults_and_its_metric(compare):
    _, out, err = compare(SMALL + 'seeds = 1\ntuning = "data"\n', "--jobs", 1)
    assert f'{NOTE}noise = ["sphere"], rank_by = "L2"\n' in err
    assert "Ranking on samples, tuned from the data, by the L2 error" in out
