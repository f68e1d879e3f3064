"""A command's answer as plain data, and the ways in which it may differ from a recorded one."""

import csv
import io
import json
import math
import re
import shlex
import shutil
import tomllib
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

HERE = Path(__file__).parent
LISTING = tomllib.loads((HERE / "commands.toml").read_text(encoding="utf-8"))
GROUPS = {command: group for group, commands in LISTING["groups"].items() for command in commands}

# Relative to a number, or to the root mean square of a column. None leaves a column's numbers free.
_TIGHT = 1e-7
_ANY_BAND = {"lower": None, "upper": None}
_TOLERANCES = {
    "fixed": _ANY_BAND,
    "exact": {"lower": 1e-5, "upper": 1e-5},
    # The recorded derivatives are within 1.5% of the truth, so any within 1% passes. Plain differences are off by 3%.
    "tuned": _ANY_BAND | {"value": 0.005, "derivative": 0.025},
}
_SEARCHED = 1e-3  # for every number of the group "bounds"

_RESULT_COLUMNS = ("method", "tuning", "problem", "order", "n", "delta", "seed", "status", "error_c", "error_rms")
_SIGNATURE = 4  # bytes that tell a picture's format


def answer_to(command, cli, folder):
    """Run a command line in `folder`, which must not exist yet. `cli` is as the fixture of that name."""
    shutil.copytree(HERE / "inputs", folder, ignore=shutil.ignore_patterns("__pycache__"))
    inputs = set(folder.iterdir())
    line, _, piped = command.partition(" < ")
    arguments = shlex.split(line)
    stdin = io.TextIOWrapper(io.BytesIO((folder / piped).read_bytes() if piped else b""))
    with chdir(folder), patch("sys.stdin", stdin):
        code, out, _ = cli(*arguments)
    written = {path.relative_to(folder).as_posix(): _content(path) for path in sorted({*folder.rglob("*")} - inputs)}
    return {
        "code": code,
        "output": _output(arguments, out) if out else "",
        "files": {name: content for name, content in written.items() if content},
    }


def _output(arguments, text):
    if arguments[0] == "diff":
        return _table(text)
    if "--json" in arguments:
        return json.loads(text)
    if arguments[0] == "methods":  # summaries may be reworded, and parameters added
        entries = re.findall(r"^(\S+) .*\n +parameters: (.*)", text, re.MULTILINE)
        return {name: dict.fromkeys(parameters.split(", "), True) for name, parameters in entries}
    if arguments[0] == "bound" or "--dry-run" in arguments:
        lines = [re.findall(r"[^\s,;]+", line) for line in text.splitlines() if line.strip("- ")]
        return [{f"word {place}": _cell(word) for place, word in enumerate(words, 1)} for words in lines]
    return "a summary"  # of the files, for people to read


def _content(path):
    """What is promised of a file that a command wrote; None if nothing is."""
    if path.name == "results.csv":
        rows = csv.DictReader(io.StringIO(path.read_text(encoding="utf-8")))
        return [{name: _cell(row[name]) for name in _RESULT_COLUMNS} for row in rows]
    if path.name == "verdicts.json":
        return [claim["verdict"] for claim in json.loads(path.read_text(encoding="utf-8"))]
    if path.name == "out.csv":
        return _table(path.read_text(encoding="utf-8"))
    if path.stem == "out" or path.name == "report.html":
        return path.read_bytes()[:_SIGNATURE].decode("latin-1")
    return None


def _table(text):
    header, *rows = csv.reader(io.StringIO(text))
    columns = zip(*rows, strict=True)
    return {"header": ",".join(header), "columns": [list(map(_cell, column)) for column in columns]}


def _cell(text):
    """A finite number as a float, and anything else as it stands."""
    try:
        number = float(text)
    except ValueError:
        return text
    return number if math.isfinite(number) else text


def differences(recorded, found, group, where="answer"):
    """A line for each way in which `found` breaks the promise of `recorded`. It may have more keys than that."""
    if isinstance(recorded, dict) and isinstance(found, dict):
        if "columns" in recorded and recorded["header"] == found.get("header"):
            yield from _column_differences(recorded, found, _TOLERANCES[group], where)
            return
        for key, part in recorded.items():
            yield from differences(part, found.get(key, "absent"), group, f"{where}, {key}")
    elif isinstance(recorded, list) and isinstance(found, list) and len(recorded) == len(found):
        for place, (part, own) in enumerate(zip(recorded, found, strict=True), 1):
            yield from differences(part, own, group, f"{where} {place}")
    elif isinstance(recorded, float) and isinstance(found, int | float):
        if not math.isclose(recorded, found, rel_tol=_SEARCHED if group == "bounds" else _TIGHT):
            yield f"{where}: {found} was {recorded}"
    elif recorded != found:
        yield f"{where}: {found!r:.80} was {recorded!r:.80}"


def _column_differences(recorded, found, tolerances, where):
    for name, old, new in zip(recorded["header"].split(","), recorded["columns"], found["columns"], strict=True):
        if _without_numbers(old) != _without_numbers(new):
            yield f"{where}, {name}: the rows, their gaps or their text differ: {new!r:.80} was {old!r:.80}"
            continue
        tolerance = tolerances.get(name.rpartition("_")[2], _TIGHT)
        old, new = _numbers(old), _numbers(new)
        if tolerance is not None and math.dist(old, new) > tolerance * math.hypot(*old):
            yield f"{where}, {name}: off by more than {tolerance:g} of its size: {new!r:.80} was {old!r:.80}"
    for place, name in enumerate(found["header"].split(",")):
        if name.endswith("lower"):
            rows = map(_numbers, zip(*found["columns"][place - 1 : place + 2], strict=True))
            if not all(row[1] <= row[0] <= row[2] for row in rows if len(row) == 3):
                yield f"{where}, {name}: the band does not hold the derivative"


def _numbers(cells):
    return [cell for cell in cells if isinstance(cell, float)]


def _without_numbers(cells):
    return [None if isinstance(cell, float) else cell for cell in cells]
