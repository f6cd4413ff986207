"""Measures speed and memory as ratios within one run. docs/performance.md explains each row."""
import argparse
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator, Sequence

HERE = Path(__file__).resolve().parent
FIRMWARE = HERE.parents[1] / "sw" / "firmware"
FOUR_TIMES_LARGER = {"core.rob_entries": 256, "core.iq_entries": 128, "core.mapq_entries": 128,
                     "core.p_tags": 256, "core.t_tags": 128, "core.u_tags": 128, "lsu.liq_entries": 128,
                     "lsu.stq_entries": 128}


@dataclass(frozen=True)
class Usage:
    seconds: float  # of CPU time, which other load on the machine disturbs least
    megabytes: float
    output: str


@dataclass(frozen=True)
class Run:
    instructions: int
    cycles: int
    seconds: float
    megabytes: float

    @property
    def instruction_rate(self) -> float:
        return self.instructions / self.seconds

    @property
    def cycle_rate(self) -> float:
        return self.cycles / self.seconds


@dataclass(frozen=True)
class Row:
    measure: str
    value: float
    unit: str
    low: float = 0
    high: float = float("inf")
    detail: str = ""

    @property
    def met(self) -> bool:
        return self.low <= self.value <= self.high

    def __str__(self) -> str:
        bounds = [f"{word} {bound:g}" for word, bound in (("at least", self.low), ("at most", self.high))
                  if 0 < bound < float("inf")]
        verdict = "" if not bounds else "met" if self.met else "MISSED"
        return (f"{self.measure:<52}{self.value:>9.2f} {self.unit:<3} {', '.join(bounds):<25}"
                f"{verdict:<7} {self.detail}").rstrip()


def execute(command: Sequence[str]) -> Usage:
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                   env={**os.environ, "SYSTEMC_DISABLE_COPYRIGHT_MESSAGE": "1"})
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
    if process.returncode != 0:
        sys.exit(f"bench: {' '.join(command)} exited with {process.returncode}:\n{output[-2000:]}")
    return Usage(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output)


class Bench:
    def __init__(self, build: Path, repeats: int) -> None:
        self.build = build
        self.repeats = repeats
        self.floor = max(float(execute([str(build / "empty_model")]).output) for _ in range(repeats))

    def once(self, *arguments: object) -> Run:
        with tempfile.TemporaryDirectory() as folder:
            stats = Path(folder) / "stats.json"
            command = [str(self.build / "linxsim"), "run", "--stats", str(stats), *map(str, arguments)]
            usage = execute(command)
            counts = json.loads(stats.read_text())
        return Run(counts["instructions"], counts["cycles"], usage.seconds, usage.megabytes)

    def run(self, *arguments: object) -> Run:
        return min((self.once(*arguments) for _ in range(self.repeats)), key=lambda run: run.seconds)

    def repeat(self, program: Path, iterations: int, *arguments: object) -> Run:
        return self.run("--define", f"ITERATIONS={iterations}", *arguments, program)

    def cycle_row(self, name: str, run: Run, required: float) -> Row:
        return Row(f"Cycle mode, {name}", run.cycle_rate / self.floor, "F", required,
                   detail=f"{run.instruction_rate / 1e6:.2f} M instructions/s")

    def fast_row(self, name: str, run: Run, required: float) -> Row:
        return Row(f"Fast mode, {name}", run.instruction_rate / self.floor, "F", required,
                   detail=f"{run.instruction_rate / 1e6:.0f} M instructions/s")


def cycle_mode(bench: Bench) -> Iterator[Row]:
    yield bench.cycle_row("branchy (sort.s)", bench.repeat(FIRMWARE / "sort.s", 10), 0.6)
    yield bench.cycle_row("indirect jumps (interpreter.s)", bench.repeat(FIRMWARE / "interpreter.s", 10), 0.6)
    yield bench.cycle_row("memory-bound (list.s)", bench.repeat(FIRMWARE / "list.s", 100), 0.6)
    yield bench.cycle_row("engine-bound (gemm.s)", bench.repeat(FIRMWARE / "gemm.s", 200), 0.6)


def waiting(bench: Bench) -> Iterator[Row]:
    waits: dict[str, Callable[[int], Run]] = {
        "an engine": lambda cycles: bench.repeat(HERE / "engine_wait.s", 20000, "--set",
                                                 f"engine.cube.latency={cycles}"),
        "an interrupt": lambda cycles: bench.repeat(HERE / "timer_wait.s", 10000, "--define",
                                                    f"PERIOD={cycles}"),
    }
    for name, wait in waits.items():
        short = wait(10000)
        yield Row(f"Cycle mode, waiting 10,000 cycles for {name}", short.cycle_rate / bench.floor, "F", 20)
        yield Row("  host time of a wait ten times longer", wait(100000).seconds / short.seconds, "x")


def fast_mode(bench: Bench) -> Iterator[Row]:
    fast = ("--mode", "fast")
    yield bench.fast_row("branchy (sort.s)", bench.repeat(FIRMWARE / "sort.s", 1500, *fast), 120)
    yield bench.fast_row("memory-bound (list.s)", bench.repeat(FIRMWARE / "list.s", 15000, *fast), 120)
    off, on = (bench.repeat(HERE / "histogram.s", 10000000, *fast, "--define", f"PAGED={paged}")
               for paged in (0, 1))
    yield Row("Fast mode, MMU on against off", on.instruction_rate / off.instruction_rate, "x", 0.7)


def cube(bench: Bench) -> Iterator[Row]:
    for line in execute([str(bench.build / "cube_bench")]).output.splitlines()[1:]:
        element, shape, _, _, ratio, _ = line.split()
        yield Row(f"CUBE {element} {shape}, against a native loop", float(ratio), "x", 1)


def median(runs: Sequence[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def scaling(bench: Bench) -> Iterator[Row]:
    for mode, iterations in (("cycle", 30000), ("fast", 5000000)):
        one, four = (bench.repeat(HERE / "histogram.s", iterations, "--mode", mode, f"--set=soc.cores={n}")
                     for n in (1, 4))
        ratio = four.instruction_rate / one.instruction_rate
        yield Row(f"Four cores against one, {mode} mode", ratio, "x", 0.8)
    sort = FIRMWARE / "sort.s"
    larger = [f"--set={key}={value}" for key, value in FOUR_TIMES_LARGER.items()]
    # These are of different lengths, so the fastest of each would favour the short ones. They take turns.
    cases: list[tuple[int, list[str]]] = [(5, []), (5, larger), (50, [])]
    runs = [bench.once("--define", f"ITERATIONS={iterations}", *options, sort)
            for _ in range(bench.repeats) for iterations, options in cases]
    base, large, longer = (median(runs[first::len(cases)]) for first in range(len(cases)))
    yield Row("ROB and queues four times larger, host time", large.seconds / base.seconds, "x", high=1.5)
    yield Row("A run ten times longer, host time", longer.seconds / base.seconds, "x", high=12)
    yield Row("  its memory", longer.megabytes / base.megabytes, "x", high=1.1,
              detail=f"{longer.megabytes:.0f} MB")


def start_up(bench: Bench) -> Iterator[Row]:
    run = bench.run(HERE / "exit.s")
    yield Row("Start-up, one block and exit", 1000 * run.seconds, "ms", high=50)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--repeats", type=int, choices=range(1, 21), default=3, metavar="N",
                        help="runs of each case (default 3)")
    parser.add_argument("program", nargs="*",
                        help="after --: the arguments of linxsim run for one program to measure instead")
    options = parser.parse_args()
    bench = Bench(options.build, options.repeats)
    print(f"F = {bench.floor:,.0f} cycles a second")
    if options.program:
        print(bench.cycle_row("your program", bench.run(*options.program), 0))
        print(bench.fast_row("your program", bench.run("--mode", "fast", *options.program), 0))
        return 0
    missed = 0
    for group in (cycle_mode, waiting, fast_mode, cube, scaling, start_up):
        for row in group(bench):
            print(row, flush=True)
            missed += not row.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
