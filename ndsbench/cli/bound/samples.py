"""What `ndsbench bound` answers for evenly spaced samples."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ...common.errors import Declined
from ...data.checks import positive_number, whole_number
from ...report.table import Table
from ...theory.samples import planning
from ...theory.samples.model import Model
from ...theory.samples.planning import PLACES
from ...theory.samples.progress import with_progress
from ...theory.samples.setting import SampleSetting
from ...theory.samples.tuning import best_guarantees, optima_of
from ...theory.samples.window import half_wave
from ...tuning.method import Method
from ..limit_option import split_limit
from .waiting import announced_if_slow
from .wording import assignments, guarantee_cells, guarantee_of, labelled, tuning_of

METHODS = "optimal,savitzky-golay,spline,butterworth,fourier,finite-difference,chebyshev,legendre"

# The record that the methods are given, by default. Their guarantees cost its length squared.
_FEWEST_SAMPLES = 201
_MOST_SAMPLES = 1201
_HALF_WAVES = 12

_SHORT = 1.01  # a record is too short if its own optimum is so many times a long one's
_WHERE = {"inside": "inside", "end": "at the ends"}


def answer_for(
    methods: dict[str, Method],
    *,
    order: int,
    limit: tuple[str, ...],
    step: float | None,
    delta: float | None,
    sigma: float | None,
    target: float | None,
    n: int | None,
) -> dict[str, Any]:
    """The optimal error, what the target needs, and each method's guarantee, as `--json` prints them.

    With a target, the step or the noise may be unknown; then only the target's needs are given.
    """
    for flag, value in {"--step": step, "--delta": delta, "--sigma": sigma, "--target": target}.items():
        if value is not None:
            positive_number(flag, value)
    noise = noise_of(delta, sigma, may_lack=bool(target and step))
    if step is None and target is None:
        raise ValueError("give --step, the time between samples; or --target, to find the step that it needs")
    smoothness, size = limit_of(limit, whole_number("--order", order))
    model = Model(order, smoothness, size, delta or sigma or math.nan, bounded=sigma is None)
    problem: dict[str, Any] = {"order": order, "smoothness": smoothness, "limit": size, **noise}

    answer: dict[str, Any] = {
        "setting": {"step": step, **problem},
        "optimal_error": None,
        "target": None,
        "n": None,
        "methods": [],
    }
    if target:
        # Planning factors hundreds of small matrices, and on a busy machine threads make that many times slower.
        with announced_if_slow("searching for what the target needs"), threadpool_limits(1):
            needs = {place: _needs(model, step, noise, target, place) for place in PLACES}
        answer["target"] = {"error": target} | needs
    if step and noise:
        count = _enough_samples(model, step) if n is None else whole_number("--n", n, max(smoothness, 2))
        answer |= _guarantees(methods, SampleSetting(t=step * np.arange(count), **problem), step, own_optimum=bool(n))
    return answer


def noise_of(delta: float | None, sigma: float | None, may_lack: bool) -> dict[str, float]:
    """The one of the two flags that was given, by its name."""
    given = {name: value for name, value in {"delta": delta, "sigma": sigma}.items() if value}
    if len(given) > 1 or not (given or may_lack):
        got = "both" if given else "neither"
        raise ValueError(f"give either --delta, for bounded noise, or --sigma, for Gaussian noise; got {got}")
    return given


def limit_of(texts: tuple[str, ...], order: int) -> tuple[int, float]:
    """The smoothness and the limit, from --limit M=L."""
    if not texts:
        raise ValueError("give --limit M=L: 3=100 says that the third derivative stays within 100")
    smoothness, text = split_limit(texts, order)
    try:
        size = float(text)
    except ValueError:
        raise ValueError(f"--limit needs a number after the =, as in 3=100; got {texts[0]}") from None
    return smoothness, positive_number("--limit", size)


def _needs(model: Model, step: float | None, noise: dict[str, float], target: float, place: str) -> dict[str, Any]:
    """The step that would do at the given noise, and the noise that would do at the given step. None if none would."""
    needs: dict[str, Any] = {}
    if noise:
        needed = planning.needed_step(model, target, place)
        needs["step"] = "any" if needed == math.inf else needed
        needs["rate"] = needed and 1 / needed
        needs["least_at_any_step"] = planning.least_at_any_step(model, place)
    if step:
        for name in noise or ("delta", "sigma"):
            needs[name] = planning.needed_noise(replace(model, bounded=name == "delta"), step, target, place)
        needs["least_at_any_noise"] = planning.least_at_any_noise(model, step, place)
    return needs


def _enough_samples(model: Model, step: float) -> int:
    """The default length of the record that methods are given. It is odd, so that one sample is in the middle."""
    half = _HALF_WAVES * half_wave(model, 1 / step) / step / 2
    return int(np.clip(2 * math.ceil(half) + 1, _FEWEST_SAMPLES, _MOST_SAMPLES))


def _guarantees(methods: dict[str, Method], setting: SampleSetting, step: float, own_optimum: bool) -> dict[str, Any]:
    """The optimal errors and each method's guarantee. The optimum is a long record's, unless `own_optimum`."""
    on_record = optima_of(setting)
    optimum = on_record
    if not own_optimum:
        optimum = {place: planning.even_optimum(setting._model, step, place) for place in PLACES}
    with announced_if_slow(f"finding the worst case of {', '.join(methods)}"):
        names = with_progress(methods, "tuning", "method")
        found = [_guarantee(name, methods[name], setting, optimum) for name in names]
    return {
        "optimal_error": optimum,
        "n": setting.t.size,
        "too_short": any(on_record[place] > _SHORT * optimum[place] for place in PLACES),
        "methods": found,
    }


def _guarantee(name: str, method: Method, setting: SampleSetting, optimum: dict[str, float]) -> dict[str, Any]:
    try:
        guarantees = best_guarantees(method, setting)
    except Declined as reason:
        return {"method": name, "declined": str(reason)}
    found: dict[str, Any] = {"method": name}
    for place, (tuned, bound, _) in guarantees.items():
        found[place] = tuning_of(method, tuned) | guarantee_of(bound, optimum[place]) | {"reason": bound.reason}
        if bound.reason and bound.exact:  # every parameter is as bad, and its error has no bound
            found[place] |= {"value": None, "others": {}, "attained": None}
    return found


def as_text(answer: dict[str, Any]) -> str:
    """The result of `answer_for` as a summary and a table of the methods."""
    text = labelled(_summary(answer))
    if not answer["methods"]:
        return text
    title = f"Given {answer['n']} samples" + " (too few to come near the best; see --n)" * answer["too_short"]
    header = ["method", "where", "best parameter", "guarantee", "over the best"]
    rows = [row for found in answer["methods"] for row in _method_rows(found)]
    reasons = [
        f"{found['method']}, {_WHERE[place]}: {found[place]['reason']}"
        for found in answer["methods"]
        for place in PLACES
        if found.get(place, {}).get("reason")
    ]
    table = Table("", f"{title}:", header, rows, labels=3)
    return "\n\n".join(filter(None, [text, table.text(), "\n".join(reasons)]))


def _summary(answer: dict[str, Any]) -> dict[str, str]:
    setting = answer["setting"]
    lines = {"setting": assignments({key: value for key, value in setting.items() if value is not None}, "g")}
    if optimum := answer["optimal_error"]:
        meaning = "RMS, for a linear method" if "sigma" in setting else "with certainty"
        figures = ", ".join(f"{optimum[place]:#.4g} {_WHERE[place]}" for place in PLACES)
        lines["best possible error"] = f"{figures} ({meaning})"
    if target := answer["target"]:
        lines["target"] = f"{target['error']:g}, for the best possible method; another may need more"
        for place in PLACES:
            lines[f"  {_WHERE[place]}"] = "; ".join(_plans(target[place]))
    if not optimum:
        lacking = "--step" if setting["step"] is None else "--delta or --sigma"
        lines["methods"] = f"none is shown, as a method's own guarantee needs {lacking}"
    return lines


def _plans(needs: dict[str, Any]) -> list[str]:
    plans = []
    if needs.get("step") == "any":
        plans.append("at this noise any rate will do")
    elif needs.get("step"):
        plans.append(f"at this noise it needs step = {needs['step']:g}, a sampling rate of {needs['rate']:.5g}")
    elif "step" in needs:
        plans.append(f"at this noise no rate will do, as none gets below {needs['least_at_any_step']:#.4g}")
    levels = {name: needs[name] for name in ("delta", "sigma") if needs.get(name)}
    if levels:
        plans.append("at this step it needs " + " or ".join(f"{name} = {value:g}" for name, value in levels.items()))
    elif "least_at_any_noise" in needs:
        plans.append(f"at this step no noise level will do, as none gets below {needs['least_at_any_noise']:#.4g}")
    return plans


def _method_rows(found: dict[str, Any]) -> list[list[str]]:
    if "declined" in found:
        return [[found["method"], "–", *guarantee_cells(found, "")]]
    return [[found["method"], _WHERE[place], *guarantee_cells(found[place], "#.4g")] for place in PLACES]
