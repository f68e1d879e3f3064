"""Command lines give the answers that the releases gave."""

import json

import pytest

from .answers import GROUPS, HERE, LISTING, answer_to, differences

RELEASES = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(HERE.glob("answers/*.json"))}
SUPERSEDED = [(release, command) for release, commands in LISTING["superseded"].items() for command in commands]


def promises(command):
    """The answers that still hold, by release."""
    answers = {release: own[command] for release, own in RELEASES.items() if (release, command) not in SUPERSEDED}
    return {release: answer for release, answer in answers.items() if answer}


@pytest.mark.parametrize(
    "command",
    [pytest.param(line, id=line, marks=[pytest.mark.slow] * (group == "paper")) for line, group in GROUPS.items()],
)
def test_an_answer_is_as_released(command, cli, tmp_path):
    promised = promises(command)
    assert promised, "no release gave an answer to this line"
    found = answer_to(command, cli, tmp_path / "inputs")
    broken = [line for release, old in promised.items() for line in differences(old, found, GROUPS[command], release)]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(("release", "command"), SUPERSEDED)
def test_only_another_release_supersedes_an_answer(release, command):
    old = RELEASES[release][command]
    assert old
    assert any(list(differences(old, new, GROUPS[command])) for new in promises(command).values())


def table(header="x,value,derivative,lower,upper", **changes):
    columns = {"x": [0.0, 1.0], "value": [3.0, 4.0], "derivative": [1.0, 1.0], "lower": [0.0, 0.0], "upper": [2.0, 2.0]}
    return {"code": 0, "output": {"header": header, "columns": list((columns | changes).values())}}


@pytest.mark.parametrize(
    ("group", "found", "is_kept"),
    [
        ("fixed", table(derivative=[1.0, 1 + 1e-12], upper=[5.0, 5.0]), True),
        ("fixed", table(derivative=[1.0, 1 + 1e-5]), False),
        ("fixed", table(lower=[0.0, 1.5]), False),
        ("fixed", table(lower=[0.0, ""]), False),
        ("fixed", table("x,y,derivative,lower,upper"), False),
        ("fixed", table() | {"code": 1}, False),
        ("fixed", {"code": 0}, False),
        ("exact", table(upper=[2.0, 2.01]), False),
        ("tuned", table(derivative=[0.99, 1.01]), True),
        ("tuned", table(derivative=[1.05, 1.05]), False),
        ("tuned", table(x=[0.0, 1.001]), False),
    ],
)
def test_what_counts_as_a_difference(group, found, is_kept):
    assert (not list(differences(table(), found, group))) == is_kept
