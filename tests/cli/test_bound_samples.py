"""`ndsbench bound` for even samples."""

import json
import threading

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import ndsbench as nds
from ndsbench.cli.bound import coefficients, samples, waiting

JERK = ("bound", "--step", 0.01, "--limit", "3=100")


def answer(cli, *arguments):
    code, out, _ = cli(*arguments, "--json")
    assert code == 0
    return json.loads(out)


def outlast_the_quiet():
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.join(60)


def optimum(step, place, **noise):
    t = step * np.arange(int(2 / step) + 1)
    setting = nds.SampleSetting(t=t, smoothness=3, limit=100, **noise)
    return nds.optimal_error(setting, at=t[t.size // 2] if place == "inside" else 0).upper


def test_the_optimum_and_a_method_s_guarantee(cli):
    found = answer(cli, *JERK, "--sigma", 0.01, "--methods", "savitzky-golay")
    assert found["optimal_error"] == pytest.approx({"inside": 0.07442, "end": 0.2820}, rel=2e-4)
    end = found["methods"][0]["end"]
    method = nds.get_method("savitzky-golay", window=end["value"], **end["others"])
    setting = nds.SampleSetting(t=0.01 * np.arange(found["n"]), smoothness=3, limit=100, sigma=0.01)
    assert end["guarantee"] == pytest.approx(nds.worst_case(method, setting, at=0).upper)
    assert end["over_optimum"] == pytest.approx(end["guarantee"] / 0.2820, rel=2e-4)


@pytest.mark.parametrize(("noise", "target"), [("sigma", 0.15), ("delta", 0.8)])
@pytest.mark.parametrize("place", ["inside", "end"])
def test_a_target_is_met_by_the_step_and_by_the_noise_that_it_names_and_not_by_much_more(cli, noise, target, place):
    needs = answer(cli, *JERK, f"--{noise}", 0.01, "--target", target, "--methods", "")["target"][place]
    assert 0.98 * target < optimum(needs["step"], place, **{noise: 0.01}) <= target * (1 + 1e-4)
    assert 0.98 * target < optimum(0.01, place, **{noise: needs[noise]}) <= target * (1 + 1e-4)


def test_a_target_out_of_reach(cli):
    assert (
        "no rate will do, as none gets below 0.2241" in cli(*JERK, "--delta", 0.01, "--target", 0.2, "--methods", "")[1]
    )
    assert "no noise level will do" in cli(*JERK, "--target", 1e-4)[1]
    assert "any rate" in cli("bound", "-r", 0, "--limit", "2=1", "--delta", 0.01, "--target", 0.02)[1]


def test_a_step_far_too_fine_to_list_follows_the_law_of_averages(cli):
    found = answer(cli, "bound", "--step", 1e-9, "--limit", "3=100", "--sigma", 0.01, "--methods", "")
    assert found["optimal_error"]["inside"] == pytest.approx(0.07442 * 1e-7 ** (2 / 7), rel=1e-3)
    assert found["too_short"]


def test_a_method_without_a_guarantee_says_why(cli):
    out = cli(*JERK, "--delta", 0.01, "-n", 41, "--methods", "gaussian-process")[1]
    assert "gaussian-process, at the ends: the method is not exact on" in out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (JERK, "neither"),
        ((*JERK, "--delta", 1, "--sigma", 1), "both"),
        ((*JERK, "--delta", 1, "-r", 3), "above the order"),
        ((*JERK, "--delta", 1, "--mu", 5), "leave one out"),
        ((*JERK, "--delta", 1, "-n", 2), "--n must be"),
        ((*JERK, "--sigma", "nan"), "--sigma must be"),
        (("bound", "--step", 0, "--limit", "3=1", "--delta", 1), "--step must be"),
        (("bound", "--step", 1, "--limit", "3=fast", "--delta", 1), "a number"),
        (("bound", "--step", 1, "--delta", 1), "give --limit"),
        (("bound", "--limit", "3=1", "--delta", 1), "give --step"),
        (("bound", "--delta", 1), "--mu"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, arguments, words):
    code, out, err = cli(*arguments)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert words in err


@pytest.mark.parametrize(("given", "lacking"), [("--sigma", "--step"), ("--step", "--delta or --sigma")])
def test_a_plan_says_whose_it_is_and_what_the_methods_lack(cli, given, lacking):
    out = cli("bound", "--limit", "3=100", given, 0.01, "--target", 0.5, "--methods", "savitzky-golay")[1]
    assert "0.5, for the best possible method" in out
    assert f"a method's own guarantee needs {lacking}" in out


@pytest.mark.parametrize(("kind", "flags"), [(samples, JERK), (coefficients, ("bound", "--mu", 5.4))])
def test_a_slow_method_is_announced_while_it_runs(cli, monkeypatch, kind, flags):
    def slow(name, *_):
        outlast_the_quiet()
        return {"method": name, "declined": "slow"}

    monkeypatch.setattr(waiting, "QUIET_SECONDS", 0)
    monkeypatch.setattr(kind, "_guarantee", slow)
    code, out, err = cli(*flags, "--delta", 0.01, "-n", 21, "--methods", "spline", "--json")
    assert (code, json.loads(out)["n"], "finding the worst case of spline" in err) == (0, 21, True)


def test_a_slow_plan_is_announced_and_runs_on_one_thread(cli, monkeypatch):
    def slow(*_):
        outlast_the_quiet()
        return {"threads": max(pool["num_threads"] for pool in threadpool_info())}

    monkeypatch.setattr(waiting, "QUIET_SECONDS", 0)
    monkeypatch.setattr(samples, "_needs", slow)
    with threadpool_limits(2):
        _, out, err = cli(*JERK, "--target", 0.05, "--json")
    assert (json.loads(out)["target"]["end"], err) == ({"threads": 1}, "searching for what the target needs ...\n")
