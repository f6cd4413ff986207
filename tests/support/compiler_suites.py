"""Runs GCC's C torture execution tests, or Csmith's random programs, on linxsim and on the host.

The host uses the same Clang. A program that fails there too says nothing about the compiler, and is left out.
"""

import argparse
import random
import re
import subprocess
import sys
import tarfile
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, dataclass
from pathlib import Path

CLANG = "clang-19"
GCC_SOURCE = Path("/usr/src/gcc-12")
TORTURE = "gcc/testsuite/gcc.c-torture/execute/"
# The tests are old C, which Clang refuses unless it is asked not to.
OLD_C = ["-w", "-Wno-implicit-int", "-Wno-implicit-function-declaration", "-Wno-int-conversion",
         "-Wno-incompatible-function-pointer-types", "-Wno-return-type"]
# Of the options that a test asks for, those that change what it means.
MEANINGFUL = re.compile(r"-fwrapv|-fgnu89-inline|-std=\w+|-fno-strict-\w+|-fno-inline|-fno-builtin[\w-]*"
                        r"|-ffast-math|-finstrument-functions")
CSMITH_OPTIONS = ["-w", "-I/usr/include/csmith"]
CSMITH_SIZE = ["--max-funcs", "4", "--max-block-depth", "4", "--max-array-len-per-dim", "5"]
INSTRUCTION_LIMIT = 4_000_000_000
PASSED, FAILED, LEFT_OUT = "passed", "failed", "left out"


@dataclass(frozen=True)
class Outcome:
    name: str
    level: str
    verdict: str
    cause: str = ""


def attempt(commands, folder, seconds):
    """Runs the commands in turn. Returns the last one's output and None, or None and why one failed."""
    for command in commands:
        try:
            done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True,
                                  text=True, errors="replace", timeout=seconds)
        except subprocess.TimeoutExpired:
            return None, "timed out"
        if done.returncode:
            lines = done.stderr.splitlines()
            said = [line for line in lines if "error" in line] or lines or [""]
            return None, f"status {done.returncode}: {said[0]}"
    return done.stdout, None


def on_linxsim(binary, source, options, folder):
    build = [binary, "cc", *options, source, "-lm", "-o", "guest"]
    run = [binary, "run", "-q", "--mode", "fast", f"--max-instructions={INSTRUCTION_LIMIT}", "guest"]
    return attempt([build, run], folder, 900)


def on_host(source, options, folder, cpu_seconds):
    build = [CLANG, *options, source, "-lm", "-o", "host"]
    return attempt([build, ["prlimit", f"--cpu={cpu_seconds}", "./host"]], folder, 900)


def unpack_torture(folder):
    """Unpacks the tests once, and returns them. Those of builtins/ need GCC's own harness."""
    tests = folder / "torture"
    if not tests.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        partial = Path(tempfile.mkdtemp(dir=folder))
        with tarfile.open(next(GCC_SOURCE.glob("gcc-12*.tar.xz")), "r|xz") as archive:
            found = False
            for member in archive:
                _, is_test, name = member.name.partition(TORTURE)
                if found and not is_test:
                    break  # a folder's files lie together
                found = bool(is_test)
                if is_test and member.isfile():
                    (partial / name).parent.mkdir(parents=True, exist_ok=True)
                    (partial / name).write_bytes(archive.extractfile(member).read())
        partial.rename(tests)
    return sorted([*tests.glob("*.c"), *tests.glob("ieee/*.c")])


def torture_name(source):
    return f"ieee/{source.stem}" if source.parent.name == "ieee" else source.stem


def run_torture(binary, source, level):
    """A test checks itself, so the host is asked only about one that fails here."""
    requests = re.findall(r"dg-(?:additional-)?options(.*)", source.read_text(errors="replace"))
    for_every_target = " ".join(line for line in requests if "target" not in line)
    options = [level, *OLD_C, *MEANINGFUL.findall(for_every_target)]
    with tempfile.TemporaryDirectory() as folder:
        _, cause = on_linxsim(binary, source, options, folder)
        if cause is None:
            return Outcome(torture_name(source), level, PASSED)
        _, host_cause = on_host(source, options, folder, 30)
        return Outcome(torture_name(source), level, LEFT_OUT if host_cause else FAILED, host_cause or cause)


def generate(folder, seed):
    """Writes a seed's program and the host's output, unless an earlier run has. Returns the program.

    Some programs run for ever, so the output is left empty for one that takes the host over a second.
    """
    source = folder / "csmith" / f"{seed}.c"
    if not source.with_suffix(".out").exists():
        source.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as scratch:
            subprocess.run(["csmith", "-s", str(seed), *CSMITH_SIZE, "-o", source], cwd=scratch, check=True)
            expected, _ = on_host(source, ["-O0", *CSMITH_OPTIONS], scratch, 1)
        source.with_suffix(".out").write_text(expected or "")
    return source


def ends_on_host(source):
    return source.with_suffix(".out").stat().st_size > 0


def generate_programs(pool, folder, seed, count):
    """The first `count` programs from that seed on which end on the host."""
    programs = []
    while len(programs) < count:
        seeds = range(seed, seed + count - len(programs))
        found = list(filter(ends_on_host, pool.map(lambda each: generate(folder, each), seeds)))
        if not found and len(seeds) >= 8:
            sys.exit(f"the host ran none of the programs from seed {seed} to {seeds[-1]}")
        programs, seed = programs + found, seeds.stop
    return programs


def run_csmith(binary, source, level):
    name, expected = f"seed {source.stem}", source.with_suffix(".out").read_text()
    if not expected:
        return Outcome(name, level, LEFT_OUT, "it does not end on the host")
    with tempfile.TemporaryDirectory() as folder:
        printed, cause = on_linxsim(binary, source, [level, *CSMITH_OPTIONS], folder)
    if printed != expected:
        return Outcome(name, level, FAILED, cause or f"printed {printed!r}, not {expected!r}")
    return Outcome(name, level, PASSED)


def csmith_level(seed):
    """Most programs are optimised, since that reaches more of the translation."""
    return ["-O0", "-O2", "-O1", "-O2", "-Os", "-O2", "-O3", "-O2"][seed % 8]


def choose_jobs(pool, options):
    if options.suite == "csmith":
        named = [generate(options.folder, int(name)) for name in options.names]
        programs = named or generate_programs(pool, options.folder, options.seed, options.count or 500)
        return [(run_csmith, source, options.level or csmith_level(int(source.stem))) for source in programs]
    sources = unpack_torture(options.folder)
    unknown = set(options.names) - set(map(torture_name, sources))
    if unknown:
        sys.exit(f"no such test: {', '.join(sorted(unknown))}")
    if options.names:
        sources = [source for source in sources if torture_name(source) in options.names]
    elif options.count:
        sources = random.Random(options.seed).sample(sources, min(options.count, len(sources)))
    levels = [options.level] if options.level else ["-O0", "-O2"]
    return [(run_torture, source, level) for source in sources for level in levels]


def main():
    parser = argparse.ArgumentParser(prog="scripts/check-compiler", description=__doc__)
    parser.add_argument("suite", choices=["torture", "csmith"])
    parser.add_argument("names", nargs="*", help="only these tests, such as ieee/inf-1, or these seeds")
    parser.add_argument("--count", type=int, help="how many; by default every test, or 500 programs")
    parser.add_argument("--seed", type=int, default=1, help="picks the tests, or is Csmith's first seed")
    parser.add_argument("--level", help="one optimisation level, as in --level=-O3")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--verbose", action="store_true", help="also list what passed or was left out")
    parser.add_argument("--binary", type=Path, required=True, help="the linxsim program")
    parser.add_argument("--folder", type=Path, required=True, help="keeps the programs and the host's output")
    options = parser.parse_intermixed_args()
    binary, options.folder = options.binary.resolve(), options.folder.resolve()
    counts = Counter()
    with ThreadPoolExecutor(options.jobs) as pool:
        for outcome in pool.map(lambda job: job[0](binary, *job[1:]), choose_jobs(pool, options)):
            counts[outcome.level, outcome.verdict] += 1
            if outcome.verdict == FAILED or options.verbose:
                print(*filter(None, astuple(outcome)), flush=True)
    for level in sorted({level for level, _ in counts}):
        totals = [f"{counts[level, verdict]} {verdict}" for verdict in (PASSED, FAILED, LEFT_OUT)]
        print(f"{level}:", ", ".join(totals))
    return int(any(verdict == FAILED for _, verdict in counts))


if __name__ == "__main__":
    sys.exit(main())
