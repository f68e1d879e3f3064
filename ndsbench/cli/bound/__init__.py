"""`ndsbench bound`: the command and its flags. `samples`, `coefficients` and `causal` compute its answers."""

import json
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

_FOR_REAL_TIME = ("delay", "write")
_FOR_SAMPLES = ("step", "limit", "sigma", "causal", *_FOR_REAL_TIME)
_FOR_COEFFICIENTS = ("mu", "s", "p", "metric")


@click.command()
@click.option("--order", "-r", type=int, default=1, show_default=True, help="The derivative's order; 0 is f itself.")
@click.option("--step", type=float, help="Samples: the time between them. With --target it may be left out.")
@click.option("--limit", metavar="M=L", multiple=True, help="Samples: derivative M stays within ±L.")
@click.option("--sigma", type=float, help="Samples: the noise is Gaussian, with this deviation.")
@click.option("--delta", type=float, help="The noise is within this bound. With --target it may be left out.")
@click.option("--mu", type=float, help="Coefficients: the smoothness of the class.")
@click.option("--s", "-s", type=float, default=2, show_default=True, help="Coefficients: the class's norm.")
@click.option("--p", "-p", type=float, default=2, show_default=True, help="Coefficients: the noise's norm, or inf.")
@click.option(
    "--metric",
    type=click.Choice(["C", "L2"], case_sensitive=False),
    default="C",
    show_default=True,
    help="Coefficients: the error's norm. C is the largest error, and L2 a weighted root mean square.",
)
@click.option(
    "--target", type=float, metavar="ERROR", help="Find the noise, and step, N or delay, that the best method needs."
)
@click.option("--n", "-n", type=click.IntRange(0, 4096), help="Methods get N samples, or c_0 … c_N.  [default: enough]")
@click.option("--methods", metavar="A,B", help="Whose guarantees to show.  [default: built-in]")
@click.option("--causal", is_flag=True, help="Real time: use past samples only, and show the error for each delay.")
@click.option("--delay", metavar="D,E", help="Real time: these delays, in the unit of --step. It implies --causal.")
@click.option(
    "--write",
    type=click.Path(dir_okay=False, path_type=Path),
    multiple=True,
    help="Real time: write the best of --methods at one delay, as coefficients (.json) or as C (.c, .h).",
)
@click.option("--json", "as_json", is_flag=True, help="Write JSON instead of a table.")
def command(methods: str | None, as_json: bool, **flags: Any) -> None:
    """The best possible error, the data it needs, and each method's guarantee.

    \b
    For even samples:            ndsbench bound --step 0.01 --limit 3=100 --sigma 0.01
    In real time:                ndsbench bound --step 0.005 --limit 2=10 --delta 0.01 --causal
    For Chebyshev coefficients:  ndsbench bound --mu 5.4 --delta 1e-6
    """
    from ...plugins.registry import get_causal_method, get_series_method

    kind: Any
    others: tuple[str, ...]
    get_method: Any = get_series_method
    if not _is_for_samples():
        from . import coefficients as kind

        others = _FOR_SAMPLES
    elif flags["causal"] or flags["delay"] is not None or flags["write"]:
        from . import causal as kind

        others = (*_FOR_COEFFICIENTS, "causal")
        get_method = get_causal_method
    else:
        from . import samples as kind

        others = (*_FOR_COEFFICIENTS, "causal", *_FOR_REAL_TIME)
    names = filter(None, map(str.strip, (kind.METHODS if methods is None else methods).split(",")))
    chosen = {name: get_method(name) for name in names}
    answer = kind.answer_for(chosen, **{name: value for name, value in flags.items() if name not in others})
    click.echo(json.dumps(answer, indent=1, default=lambda value: value.item()) if as_json else kind.as_text(answer))


def _is_for_samples() -> bool:
    source = click.get_current_context().get_parameter_source
    samples, coefficients = (
        [name for name in names if source(name) is not ParameterSource.DEFAULT]
        for names in (_FOR_SAMPLES, _FOR_COEFFICIENTS)
    )
    if samples and coefficients:
        raise ValueError(f"--{samples[0]} is for samples and --{coefficients[0]} for coefficients; leave one out")
    if not samples and "mu" not in coefficients:
        raise ValueError("give --step and --limit for samples, or --mu for Chebyshev coefficients")
    return bool(samples)
