"""Record a release's answers to the lines of commands.toml, in answers/COMMIT.json.

    python tests/promises/record.py COMMIT

The commit is installed under build/, and uses the dependencies of this Python. A stored answer is never recorded again.
"""

import io
import json
import os
import subprocess
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from answers import GROUPS, HERE, answer_to

import ndsbench
from ndsbench.cli import main

ROOT = HERE.resolve().parents[1]
BAD_INPUT = 2  # the exit code


def cli(*arguments):
    """Run the command line in this process; returns the exit code, standard output and standard error."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            main(list(arguments))
        except SystemExit as stop:
            code = stop.code
    return code, out.getvalue(), err.getvalue()


def record(path):
    """Add the missing answers to the file, one to a line. A line that the release could not run gets null."""
    answers = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    for command, group in GROUPS.items():
        if command not in answers:
            with tempfile.TemporaryDirectory() as scratch:
                answer = answer_to(command, cli, Path(scratch, "inputs"))
            print(f"exit {answer['code']}: {command}", file=sys.stderr)
            answers[command] = answer if (answer["code"] == BAD_INPUT) == (group == "refused") else None
    lines = [f"{json.dumps(command)}: {json.dumps(answers[command])}" for command in GROUPS]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def rerun_with(commit, folder):
    """Install the commit in `folder`, and run this script again with that ahead of the working tree."""
    if not folder.exists():
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", folder]
        subprocess.run([*install, f"git+{ROOT.as_uri()}@{commit}"], check=True)
    subprocess.run([sys.executable, __file__, commit], env=os.environ | {"PYTHONPATH": str(folder)}, check=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    release = sys.argv[1]
    installed = ROOT / "build" / "releases" / release
    if os.environ.get("PYTHONPATH") == str(installed):
        assert Path(ndsbench.__file__).is_relative_to(installed), f"{installed} is damaged; delete it"
        record(HERE / "answers" / f"{release}.json")
    else:
        rerun_with(release, installed)
