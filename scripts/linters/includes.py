"""Checks that includes point one way, keep units private, and form no cycle. See CONTRIBUTING.md, Layout."""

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
    "sw/runtime": (),
    "platform": ("sw/tools", "modules", "tlm"),
    "platform/examples": (),
    "tests": ("platform", "sw/tools", "modules", "tlm"),
}
PIPELINE = "modules/pipeline"
# All that the rest of the product may include of the pipeline.
PIPELINE_INTERFACE = ("pipeline.hpp", "ports/", "state/counters.h", "state/probe.h")
# A unit is a folder with a *_unit.hpp. Its headers are private, except these.
SHARED_BY_UNITS = ("bisq/bisq.h", "mmu/walk_client.h")
TABLES = "state/tables"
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


def ownership_problem(source: str, header: str, units: set[str]) -> Optional[str]:
    """Only the wiring, at the top of the pipeline's folder, sees every unit and the tables' storage."""
    if not is_under(header, PIPELINE) or is_under(source, "tests") or os.path.dirname(source) == PIPELINE:
        return None
    header = os.path.relpath(header, PIPELINE)
    if not is_under(source, PIPELINE):
        return None if header.startswith(PIPELINE_INTERFACE) else "that is not the pipeline's interface"
    source, folder = os.path.relpath(source, PIPELINE), os.path.dirname(header)
    if not folder or (header == f"{TABLES}.h" and source != f"{TABLES}.c"):
        return "only the pipeline's wiring may"
    unit = header.split("/")[0]
    is_own = is_under(source, unit) and source not in SHARED_BY_UNITS
    if unit in units and header not in SHARED_BY_UNITS and not is_own:
        return f"that is private to the unit {unit}"
    return None


def problems(root: Path) -> Iterator[str]:
    units = {shell.parent.name for shell in (root / PIPELINE).glob("*/*_unit.hpp")}
    graph: dict[str, set[str]] = {}
    for source, line, header in all_includes(root):
        graph.setdefault(source, set()).add(header)
        if problem := layer_problem(source, header) or ownership_problem(source, header, units):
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
