"""The bytes of the suite's files."""

import csv
import hashlib
import io
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .recipe import Recipe
from .references import Samples
from .sources import Source

# Enough for what any source holds, and few enough to hide the rounding of a change of units.
MEASURED_DIGITS = 9
# The reference is rounded to a fixed place, this many digits below its standard deviation. That is far under every
# floor, and far over the last bits of an FFT, which differ between processors.
REFERENCE_DIGITS = 4
ESTIMATE_DIGITS = 3

PREAMBLE = """\
# Credits and licences

The records in this folder are other people's measurements. Each is an excerpt of a file in the package named below,
sometimes in other units, and with a `reference` column that ndsbench made or calibrated. index.csv says what was
changed. None of the people or bodies named here endorses ndsbench.

Where data state no terms of their own, they come under the licence of the package that ships them, and its notice
follows in full.
"""


@dataclass(frozen=True)
class Record:
    kind: str
    recipe: Recipe
    samples: Samples


def table(samples: Samples) -> bytes:
    """NAME.csv."""
    places = REFERENCE_DIGITS - 1 - int(np.floor(np.log10(samples.reference.std())))
    # Adding zero turns −0 into 0.
    rows = np.column_stack([samples.x, samples.y, samples.reference.round(places)]) + 0.0
    lines = (",".join(f"{value:.{MEASURED_DIGITS}g}" for value in row) for row in rows)
    return "\n".join(["x,y,reference", *lines, ""]).encode()


def index(records: list[Record]) -> bytes:
    """index.csv."""
    rows = [_index_row(record) for record in records]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def _index_row(record: Record) -> dict[str, str]:
    recipe, samples = record.recipe, record.samples
    own_noise = ""
    if samples.own_noise is not None:
        own_noise = f"{samples.own_noise:.{ESTIMATE_DIGITS}g}"
    return {
        "name": recipe.name,
        "kind": record.kind,
        "order": "1",
        "field": recipe.field,
        "units": recipe.units,
        "floor": f"{samples.floor:.{ESTIMATE_DIGITS}g}",
        "own_noise": own_noise,
        "source": recipe.source.label,
        "version": recipe.source.version,
        "path": "; ".join(recipe.paths),
        "licence": recipe.licence,
        "credit": recipe.credit,
        "processing": f"{recipe.description} {samples.steps}",
        "caveat": recipe.caveat,
        "sha256": hashlib.sha256(table(samples)).hexdigest(),
    }


def licences(recipes: list[Recipe], read: Callable[[Source, str], bytes]) -> bytes:
    """LICENSES.md. Each notice is taken from its package, so that it is carried word for word."""
    parts = [PREAMBLE]
    for package in sorted({recipe.package for recipe in recipes}):
        own = [recipe for recipe in recipes if recipe.package == package]
        source = own[0].source
        parts.append(f"## {source.label} {source.version}\n")
        parts.append("".join(f"- `{recipe.name}`: {recipe.credit}. Terms: {recipe.licence}.\n" for recipe in own))
        if not all(recipe.terms for recipe in own):
            parts.append(f"```text\n{_notice(source, read(source, source.notice))}\n```\n")
    return "\n".join(parts).encode()


def _notice(source: Source, content: bytes) -> str:
    text = "\n".join(line.rstrip() for line in content.decode().splitlines())
    if source.form == "debian-binary":
        # The other stanzas of a Debian copyright file cover files that we do not use.
        (text,) = (stanza for stanza in text.split("\n\n") if stanza.startswith("Files: *\n"))
    return text.strip("\n")
