"""A fixed linear filter as a file: its coefficients in JSON, or a few lines of C."""

import json
import re
import textwrap
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from ...common.files import write_text
from ...common.types import Array
from .wording import assignments

_C_SUFFIXES = (".c", ".h")
_WIDTH = 100

# The weights multiply differences from the latest sample, as in `stream`, so that an offset adds no round-off.
_SOURCE = Template("""\
/* $about
 *
 *     ${name}_state state = {0};
 *     double estimate = ${name}_update(&state, sample);
 */
typedef struct { double y[$length]$outputs; long now; int started; } ${name}_state;

${linkage}double ${name}_update(${name}_state *s, double y)
{
    static const long age[$taps] = {$ages};
    static const double b[$taps] = {$b};
${declare_a}    double sum = 0;
    long i;
    if (!(y - y == 0)) { /* a missing sample: continue the line through the last two */
        if (!s->started) return 0;
        y = 2 * s->y[s->now] - s->y[(s->now + $length - 1) % $length];
    }
    if (!s->started)
        for (i = 0; i < $length; i++) s->y[i] = y;
    s->started = 1;
    s->now = (s->now + 1) % $length;
    s->y[s->now] = y;
    for (i = 0; i < $taps; i++) sum += b[i] * (s->y[(s->now + $length - age[i]) % $length] - y);
${feedback}    return sum;
}
""")
_FEEDBACK = Template("""\
    for (i = 0; i < $poles; i++) sum -= a[i] * s->v[i];
    for (i = $poles - 1; i > 0; i--) s->v[i] = s->v[i - 1];
    s->v[0] = sum;
""")


def check_path(path: Path) -> None:
    """Refuse a file that could not be written, before any work is done."""
    if path.suffix.lower() not in (".json", *_C_SUFFIXES):
        raise ValueError(f"--write takes a file that ends in .json, for coefficients, or in .c or .h; got {path}")
    if not path.parent.is_dir():
        raise ValueError(f"--write: there is no folder {path.parent}; make it first")


def write(path: Path, b: Array, a: Array, about: dict[str, Any]) -> None:
    """Write the filter ``lfilter(b, a, y)``, with `about`: its setting, delay, method and guarantee."""
    b, a = np.divide(b, a[0]), np.divide(a, a[0])
    if path.suffix.lower() in _C_SUFFIXES:
        write_text(path, _c_source(path, b, a, about))
    else:
        write_text(path, json.dumps(about | {"b": b.tolist(), "a": a.tolist()}, indent=1) + "\n")


def _c_source(path: Path, b: Array, a: Array, about: dict[str, Any]) -> str:
    """C89 that needs no header. Its names start with the file's."""
    name = re.sub(r"\W", "_", path.stem, flags=re.ASCII)
    if not name[0].isalpha():
        name = f"filter_{name}"
    ages = np.flatnonzero(b[1:]) + 1
    poles = a.size - 1
    return _SOURCE.substitute(
        about=_comment(about),
        name=name,
        linkage="static " * (path.suffix.lower() == ".h"),
        length=ages[-1] + 1,
        taps=ages.size,
        ages=_listed(ages),
        b=_listed(b[ages]),
        outputs=f", v[{poles}]" * bool(poles),
        declare_a=f"    static const double a[{poles}] = {{{_listed(a[1:])}}};\n" * bool(poles),
        feedback=_FEEDBACK.substitute(poles=poles) * bool(poles),
    )


def _comment(about: dict[str, Any]) -> str:
    if "delta" in about:
        noise, error = f"no sample is off by more than {about['delta']:g}", "error"
    else:
        noise, error = f"the noise is white with deviation {about['sigma']:g}", "RMS error"
    text = (
        f"Derivative {about['order']} as it was {about['delay']:g} ago, from samples {about['step']:g} apart. "
        f"If derivative {about['smoothness']} stays within {about['limit']:g} and {noise}, the {error} is at most "
        f"{about['guarantee']:.6g}, from {about['settling']:g} after the start or a missing sample. "
        f"Written by ndsbench bound: {about['method']}, with {assignments(about['params'], 'g')}."
    )
    harmless = re.sub(r"[*?\\]", "_", text)  # a plug-in's name must not end the comment
    return "\n * ".join(textwrap.wrap(harmless, _WIDTH))


def _listed(numbers: Array) -> str:
    return "\n        ".join(textwrap.wrap(", ".join(map(repr, numbers.tolist())), _WIDTH, break_on_hyphens=False))
