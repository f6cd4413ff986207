"""Runs clang-tidy on every file that the build compiles, or on those beneath the given paths.

Nearly all of a C++ file's time goes to SystemC's and the library's headers. So files with the same flags are
first checked as one text. If that finds anything, even a clash of two files' private names, the files
concerned are checked alone, and only what is found there is reported.
"""

import argparse
import json
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

BATCH_SIZE = 10
SETTINGS = Path(__file__).resolve().parents[2] / ".clang-tidy"
# The logic is in C, so only C gets the path-sensitive analyzer, which takes minutes over C++ library code.
# CMake leaves out a standard that is the compiler's default, and Clang's default may be older.
CPP_OPTIONS = ["--checks=-clang-analyzer-*", "--extra-arg=-fdelayed-template-parsing",
               "--extra-arg-before=-std=gnu++17"]


class Batch(NamedTuple):
    flags: tuple[str, ...]
    files: list[Path]


def flags_of(command: str) -> tuple[str, ...]:
    """Those between the compiler and the output, less the optimisation level, which would split batches."""
    words = shlex.split(command)
    return tuple(word for word in words[1 : words.index("-o")] if not word.startswith("-O"))


def batches(build: Path, paths: list[Path]) -> list[Batch]:
    """The largest first, so that the cores finish together."""
    commands = {Path(entry["file"]): entry["command"]
                for entry in json.loads((build / "compile_commands.json").read_text())}
    groups: dict[tuple[str, tuple[str, ...]], list[Path]] = defaultdict(list)
    for file, command in sorted(commands.items()):
        if not file.is_relative_to(build) and any(file.is_relative_to(path) for path in paths):
            groups[file.suffix, flags_of(command)].append(file)
    found = []
    for (suffix, flags), files in groups.items():
        size = 1 if suffix == ".c" else BATCH_SIZE
        found += [Batch(flags, files[start : start + size]) for start in range(0, len(files), size)]
    return sorted(found, key=lambda batch: (batch.files[0].suffix == ".c", -len(batch.files)))


def run_tidy(file: Path, flags: tuple[str, ...]) -> str:
    """Its findings; empty if there are none."""
    options = [] if file.suffix == ".c" else CPP_OPTIONS
    command = ["clang-tidy", "--quiet", f"--config-file={SETTINGS}", *options, str(file), "--", *flags]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return "" if done.returncode == 0 else done.stdout or f"{file}: clang-tidy failed\n"


def suspects(batch: Batch) -> list[Path]:
    """The files that have a finding when the batch is one text. A finding in a header may be any file's."""
    lines = [(file, line) for file in batch.files for line in file.read_bytes().splitlines()]
    with tempfile.NamedTemporaryFile(suffix=".cpp") as joined:
        joined.write(b"".join(line + b"\n" for _, line in lines))
        joined.flush()
        findings = run_tidy(Path(joined.name), batch.flags)
    if not findings:
        return []
    numbers = re.findall(rf"^{re.escape(joined.name)}:(\d+):\d+: (?:fatal )?error", findings, re.MULTILINE)
    return sorted({lines[int(number) - 1][0] for number in numbers}) or batch.files


def check(batch: Batch) -> str:
    findings, files = "", batch.files
    while files:
        alone = suspects(Batch(batch.flags, files)) if len(files) > 1 else files
        if not alone:
            break
        findings += "".join(run_tidy(file, batch.flags) for file in alone)
        files = [file for file in files if file not in alone]
    return findings


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a configured build folder")
    parser.add_argument("paths", type=Path, nargs="+", help="source files or folders")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    work = batches(options.build.resolve(), [path.resolve() for path in options.paths])
    if not work:
        sys.exit("the build compiles none of these files")
    failed = False
    with ThreadPoolExecutor(options.jobs) as pool:
        for findings in pool.map(check, work):
            print(findings, end="", flush=True)
            failed |= bool(findings)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
