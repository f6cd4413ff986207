"""Checks that includes point one way and form no cycle. CONTRIBUTING.md explains the layers."""

import argparse
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, Optional

from graph import components, shortest_cycle

PUBLIC = "include"
MODEL_BASE = ("modules/isa", "modules/support", "tlm")
# What each folder may include besides itself and the public headers. A file follows its innermost folder.
LAYERS: dict[str, tuple[str, ...]] = {
    PUBLIC: (),
    "tlm": (),
    "modules/isa": (),
    "modules/support": ("modules/isa",),
    "modules/fast": MODEL_BASE,
    "modules/policies": MODEL_BASE,
    "modules/engines": MODEL_BASE,
    "modules/pipeline": ("modules/engines", "modules/policies", *MODEL_BASE),
    "modules/cpu": ("modules", "tlm"),
    "sw/tools": ("modules/isa",),
    "platform": ("sw/tools", "modules", "tlm"),
    "platform/examples": (),
    "tests": ("platform", "sw/tools", "modules", "tlm"),
}
SUFFIXES = {".c", ".h", ".cpp", ".hpp", ".inc"}
DIRECTIVE = re.compile(r'\s*#\s*include\s*(["<])([^">]+)[">]')


class Include(NamedTuple):
    source: str
    line: int
    header: str


def is_under(path: str, *folders: str) -> bool:
    return any(path.startswith(folder + "/") for folder in folders)


def read_includes(root: Path, path: Path) -> Iterator[Include]:
    """Those that name a file of the project, looked up as the compiler does."""
    for number, line in enumerate(path.read_text(errors="replace").splitlines(), 1):
        if match := DIRECTIVE.match(line):
            folders = [path.parent] * (match[1] == '"') + [root, root / PUBLIC]
            found = [folder / match[2] for folder in folders if (folder / match[2]).is_file()]
            if found:
                yield Include(str(path.relative_to(root)), number, os.path.relpath(found[0], root))


def all_includes(root: Path) -> list[Include]:
    tops = sorted({layer.split("/")[0] for layer in LAYERS})
    files = [path for top in tops for path in sorted((root / top).rglob("*")) if path.suffix in SUFFIXES]
    return [include for path in files for include in read_includes(root, path)]


def layer_problem(source: str, header: str) -> Optional[str]:
    layer = max((layer for layer in LAYERS if is_under(source, layer)), key=len, default=None)
    if layer is None:
        return "its folder is not among the LAYERS of scripts/linters/includes.py"
    allowed = dict.fromkeys([layer, *LAYERS[layer], PUBLIC])
    return None if is_under(header, *allowed) else f"{layer} may include only {', '.join(allowed)}"


def problems(root: Path) -> Iterator[str]:
    graph: dict[str, set[str]] = {}
    for source, line, header in all_includes(root):
        graph.setdefault(source, set()).add(header)
        if problem := layer_problem(source, header):
            yield f"{source}:{line}: includes {header}, but {problem}"
    if not graph:
        yield f"{root}: no source file includes another"
    for component in components(graph):
        yield f"{component[0]}: a cycle of includes: {' -> '.join(shortest_cycle(graph, component[0]))}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, help="the top of the source tree")
    found = list(problems(parser.parse_args().root.resolve()))
    sys.stdout.writelines(problem + "\n" for problem in found)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
