"""Rebuilds ndsbench/problems/suites/measured-1, byte for byte, from pinned packages.

Needs benchmarks/measured/requirements.txt, and Debian 12's apt-get for the Debian packages.
"""

import argparse
import sys
from functools import partial
from pathlib import Path

from . import archives, files, pictures
from .clean import CLEAN
from .paired import PAIRED

ROOT = Path(__file__).parents[2]
SUITE = ROOT / "ndsbench" / "problems" / "suites" / "measured-1"
# A checkout that changed the line ends would change the checksums.
ATTRIBUTES = b"* -text\n"


def build(downloads: Path) -> tuple[list[files.Record], dict[str, bytes]]:
    """The records, and the content of each of the suite's files by name."""
    read = partial(archives.read, downloads=downloads)
    records = [
        files.Record(kind, recipe, recipe.make(*(read(recipe.source, path) for path in recipe.paths)))
        for kind, recipes in (("paired", PAIRED), ("clean", CLEAN))
        for recipe in recipes
    ]
    contents = {f"{record.recipe.name}.csv": files.table(record.samples) for record in records}
    contents["LICENSES.md"] = files.licences([record.recipe for record in records], read)
    contents[".gitattributes"] = ATTRIBUTES
    contents["index.csv"] = files.index(records)
    return records, contents


def differences(contents: dict[str, bytes]) -> list[str]:
    """The names of the files that are changed, missing or left over."""
    shipped = {path.name: path.read_bytes() for path in SUITE.glob("*") if path.is_file()}
    return sorted(name for name in contents.keys() | shipped.keys() if contents.get(name) != shipped.get(name))


def write(contents: dict[str, bytes]) -> None:
    SUITE.mkdir(exist_ok=True)
    for name, content in contents.items():
        unfinished = SUITE / f"{name}.part"
        unfinished.write_bytes(content)
        unfinished.replace(SUITE / name)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.measured", description=__doc__)
    parser.add_argument("--check", action="store_true", help="leave the suite alone, and exit 1 if it differs")
    parser.add_argument("--plot", type=Path, metavar="DIR", help="also draw each record there")
    parser.add_argument(
        "--downloads", type=Path, metavar="DIR", default=ROOT / "ndsbench-downloads", help="where packages are kept"
    )
    options = parser.parse_args()
    try:
        records, contents = build(options.downloads)
    except archives.SourceError as error:
        parser.exit(2, f"{error}\n")
    if options.plot:
        for record in records:
            pictures.draw(record, options.plot)
    if not options.check:
        write(contents)
    if names := differences(contents):
        print(f"Not as rebuilt: {', '.join(names)}")
        return 1
    print(f"The suite is as rebuilt: {len(records)} records, {sum(map(len, contents.values())):,} bytes.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
