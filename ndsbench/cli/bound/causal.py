"""What `ndsbench bound` answers for a filter that runs in real time."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ...common.errors import Declined
from ...data.checks import positive_number
from ...report.table import Table
from ...theory.causal.optimum import least_at_any_delay, least_error, needed_delay
from ...theory.causal.worst_case import worst_case
from ...theory.samples.progress import with_progress
from ...theory.samples.setting import SampleSetting
from ...tuning.causal_method import CausalMethod
from ...tuning.stream import Stream
from . import filter_file
from .samples import limit_of, noise_of
from .waiting import announced_if_slow
from .wording import assignments, guarantee_cells, guarantee_of, labelled

METHODS = "optimal,difference,polynomial,kalman,first-order"

# The delays that are shown by default: these shares of the one that comes so near the least error.
_SHARES = (0, 0.25, 0.5, 1)
_NEAR_THE_LEAST = 1.005
_SAME_ERROR = 1.0001  # optima are computed to about this
_DIGITS = 12  # of a delay, so that a multiple of the step prints as one


def answer_for(
    methods: dict[str, CausalMethod],
    *,
    order: int,
    limit: tuple[str, ...],
    step: float | None,
    delta: float | None,
    sigma: float | None,
    target: float | None,
    n: int | None,
    delay: str | None,
    write: tuple[Path, ...],
) -> dict[str, Any]:
    """The optimum and each method's guarantee at each delay, as `--json` prints them. It writes the best filter."""
    if step is None:
        raise ValueError("give --step, the time between samples: a filter is designed for one")
    if n is not None:
        raise ValueError("--n is the length of a record, and in real time there is none; leave it out")
    for flag, value in {"--step": step, "--delta": delta, "--sigma": sigma, "--target": target}.items():
        if value is not None:
            positive_number(flag, value)
    for path in write:
        filter_file.check_path(path)
    smoothness, size = limit_of(limit, order)
    problem: dict[str, Any] = {"order": order, "smoothness": smoothness, "limit": size}
    problem |= noise_of(delta, sigma, may_lack=False)
    setting = SampleSetting(t=step * np.arange(smoothness + 1), **problem)

    least = least_at_any_delay(setting)
    needs = None if target is None else {"error": target, "delay": _tidy(needed_delay(setting, target))}
    delays = _delays(delay, needs, setting, step, least)
    if write and needs and needs["delay"] is None:
        raise ValueError(f"no filter reaches the target, as none gets below {least:#.4g}; raise --target")
    if write and len(delays) > 1:
        raise ValueError("--write needs one delay; choose it with --delay, or give --target")

    with announced_if_slow(f"finding the worst case of {', '.join(methods)}"):
        found = [_at_delay(methods, setting, each) for each in with_progress(delays, "tuning", "delay")]
    answer = {"setting": {"step": step, **problem}, "least_at_any_delay": least, "target": needs, "delays": found}
    return answer | {"written": _write(write, methods, answer) if write else None}


def _delays(text: str | None, needs: dict[str, Any] | None, setting: Any, step: float, least: float) -> list[float]:
    """The delays that were asked for; or the one that the target needs; or some from 0 to where more gains nothing."""
    if text is not None:
        try:
            delays = [float(part) for part in text.split(",")]
        except ValueError:
            raise ValueError(f"--delay takes times with commas between, as in 0,0.01; got {text!r}") from None
        return [positive_number("--delay", delay, or_zero=True) for delay in dict.fromkeys(delays)]
    if needs and needs["delay"] is not None:
        return [needs["delay"]]
    longest = (needed_delay(setting, _NEAR_THE_LEAST * least) or 0) / step
    return list(dict.fromkeys(_tidy(round(share * longest) * step) for share in _SHARES))


def _tidy(delay: float | None) -> Any:
    return delay and float(f"{delay:.{_DIGITS}g}")


def _at_delay(methods: dict[str, CausalMethod], setting: SampleSetting, delay: float) -> dict[str, Any]:
    optimum = least_error(setting, delay)
    found = [_guarantee(name, method, setting, delay, optimum) for name, method in methods.items()]
    return {"delay": delay, "optimal_error": optimum, "methods": found}


def _guarantee(name: str, method: CausalMethod, setting: Any, delay: float, optimum: float) -> dict[str, Any]:
    try:
        bound = worst_case(method, setting, delay)
    except Declined as reason:
        return {"method": name, "declined": str(reason)}
    params = {key: value for key, value in bound.method.params.items() if isinstance(value, int | float | str)}
    found = {"method": name, "params": params, "settling": bound.settling, "reason": bound.reason}
    found |= guarantee_of(bound, optimum)
    if bound.reason and bound.exact:  # every parameter is as bad, and its error has no bound
        found |= {"params": {}, "settling": None, "attained": None}
    return found


def _write(paths: tuple[Path, ...], methods: dict[str, CausalMethod], answer: dict[str, Any]) -> dict[str, Any]:
    """Write the filter with the least guarantee at the one delay, and return its name and the files'."""
    setting = answer["setting"]
    (at_delay,) = answer["delays"]
    guaranteed = [found for found in at_delay["methods"] if found.get("guarantee")]
    if not guaranteed:
        raise ValueError("--write needs a fixed linear filter with a guarantee; add optimal to --methods")
    best = min(guaranteed, key=lambda found: found["guarantee"])
    if answer["target"] and best["guarantee"] > answer["target"]["error"] * _SAME_ERROR:
        raise ValueError(
            f"{best['method']} misses the target, with {best['guarantee']:#.4g}; allow a longer --delay or other "
            "--methods, or leave out --target"
        )
    method = methods[best["method"]].replace(**best["params"])
    b, a = Stream(method, setting["step"], setting["order"], at_delay["delay"]).coefficients()
    about = {key: best[key] for key in ("method", "params", "guarantee", "settling")}
    for path in paths:
        filter_file.write(path, b, a, setting | {"delay": at_delay["delay"]} | about)
    return {"method": best["method"], "files": [str(path) for path in paths]}


def as_text(answer: dict[str, Any]) -> str:
    """The result of `answer_for` as a summary, and a table of the methods at each delay."""
    header = ["delay", "method", "best parameters", "guarantee", "over the best"]
    rows = [row for at_delay in answer["delays"] for row in _rows(at_delay, answer["setting"])]
    table = Table("", "Once the filter has settled:", header, rows, labels=3)
    found = [method for at_delay in answer["delays"] for method in at_delay["methods"]]
    reasons = dict.fromkeys(f"{method['method']}: {method['reason']}" for method in found if method.get("reason"))
    return "\n\n".join(filter(None, [labelled(_summary(answer)), table.text(), "\n".join(reasons)]))


def _summary(answer: dict[str, Any]) -> dict[str, str]:
    setting = answer["setting"]
    meaning = "RMS, for a linear method" if "sigma" in setting else "with certainty"
    lines = {
        "setting": assignments(setting, "g"),
        "best possible error": f"{answer['least_at_any_delay']:#.4g} with a long delay ({meaning})",
    }
    if needs := answer["target"]:
        plan = "no delay will do" if needs["delay"] is None else f"it needs a delay of {needs['delay']:g}"
        lines["target"] = f"{needs['error']:g}: {plan}, for the best possible method"
    if written := answer["written"]:
        lines["written"] = f"{written['method']}, to {' and '.join(written['files'])}"
    return lines


def _rows(at_delay: dict[str, Any], setting: dict[str, Any]) -> list[list[str]]:
    rows = [[f"{at_delay['delay']:g}", "the best possible", "", f"{at_delay['optimal_error']:#.4g}", ""]]
    for found in at_delay["methods"]:
        parameters, *figures = guarantee_cells(found | {"value": None}, "#.4g")
        own = {key: value for key, value in found.get("params", {}).items() if setting.get(key, math.nan) != value}
        rows.append(["", found["method"], assignments(own, ".4g") or parameters, *figures])
    return rows
