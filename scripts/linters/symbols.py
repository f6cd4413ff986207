"""Checks that no source files need each other: no cycle of symbol references joins their object files."""

import argparse
import json
import shlex
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from graph import components

# For each source file, the files that it needs and the symbols that it takes from each.
References = dict[str, dict[str, list[str]]]
SYMBOLS_SHOWN = 3


def object_files(root: Path, build: Path) -> dict[str, str]:
    """The source of each object that is built. The build's own list leaves out those of deleted sources."""
    sources = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        source, output = Path(entry["file"]), Path(entry["directory"], words[words.index("-o") + 1])
        if source.is_relative_to(root) and not source.is_relative_to(root / "tests") and output.is_file():
            sources[str(output)] = str(source.relative_to(root))
    return sources


def read_references(sources: dict[str, str]) -> References:
    listing = subprocess.run(["nm", "--portability", "--print-file-name", "--extern-only", *sources],
                             check=True, stdout=subprocess.PIPE, text=True).stdout
    definers: dict[str, set[str]] = defaultdict(set)
    uses = []
    for line in listing.splitlines():
        output, _, fields = line.rpartition(": ")
        symbol, kind = fields.split()[:2]
        if kind in "Uvw":
            uses.append((sources[output], symbol))
        else:
            definers[symbol].add(sources[output])
    references: References = defaultdict(lambda: defaultdict(list))
    for source, symbol in uses:
        # An inline function or a template has a copy in many objects, and so belongs to none.
        if len(definers[symbol]) == 1:
            references[source][min(definers[symbol])].append(symbol)
    return references


def spell(symbols: list[str]) -> str:
    names = subprocess.run(["c++filt", "--no-params", *symbols[:SYMBOLS_SHOWN]],
                           check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    rest = len(symbols) - len(names)
    return ", ".join(names) + (f" and {rest} more" if rest else "")


def problems(references: References) -> Iterator[str]:
    for component in components(references):
        yield f"These {len(component)} files need each other:"
        for source in component:
            for other in component:
                if other in references[source]:
                    yield f"  {source} -> {other}: {spell(references[source][other])}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, help="the top of the source tree")
    parser.add_argument("build", type=Path, help="a build folder, after a build")
    options = parser.parse_args()
    try:
        sources = object_files(options.root.resolve(), options.build)
    except OSError as error:
        sys.exit(f"{error.filename}: {error.strerror}")
    if not sources:
        sys.exit(f"{options.build}: nothing is built")
    found = list(problems(read_references(sources)))
    sys.stdout.writelines(problem + "\n" for problem in found)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
