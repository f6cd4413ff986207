"""Measures speed and memory as ratios within one run. docs/contributors/performance.md explains each row."""
import argparse
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Iterator, Sequence

HERE = Path(__file__).resolve().parent
FIRMWARE = HERE.parents[2] / "sw" / "firmware"
FAST = ("--mode", "fast")
FOUR_TIMES_LARGER = {"core.rob_entries": 256, "core.iq_entries": 128, "core.mapq_entries": 128,
                     "core.p_tags": 256, "core.t_tags": 128, "core.u_tags": 128, "lsu.liq_entries": 128,
                     "lsu.stq_entries": 128}

Case = Sequence[object]  # the arguments of linxsim run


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
    rounds: Sequence[float]
    unit: str
    low: float = 0
    high: float = float("inf")
    detail: str = ""

    @property
    def met(self) -> bool:
        return self.low <= median(self.rounds) <= self.high

    def __str__(self) -> str:
        bounds = [f"{word} {bound:g}" for word, bound in (("at least", self.low), ("at most", self.high))
                  if 0 < bound < float("inf")]
        verdict = "" if not bounds else "met" if self.met else "MISSED"
        spread = f"({min(self.rounds):.2f} to {max(self.rounds):.2f})" if len(self.rounds) > 1 else ""
        return (f"{self.measure:<52}{median(self.rounds):>8.2f} {self.unit:<3}{spread:<20}"
                f"{', '.join(bounds):<14}{verdict:<7} {self.detail}").rstrip()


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


def repeated(program: Path, iterations: int, *arguments: object) -> Case:
    return ("--define", f"ITERATIONS={iterations}", *arguments, program)


class Bench:
    """A host's speed drifts, so both sides of a ratio are measured one after the other, in several rounds."""

    def __init__(self, build: Path, rounds: int) -> None:
        self.build = build
        self.rounds = range(rounds)
        self.floors: list[float] = []

    def run(self, case: Case) -> Run:
        with tempfile.TemporaryDirectory() as folder:
            stats = Path(folder) / "stats.json"
            usage = execute([str(self.build / "linxsim"), "run", "--stats", str(stats), *map(str, case)])
            counts = json.loads(stats.read_text())
        return Run(counts["instructions"], counts["cycles"], usage.seconds, usage.megabytes)

    def floor(self) -> float:
        self.floors.append(float(execute([str(self.build / "empty_model")]).output))
        return self.floors[-1]

    def pairs(self, first: Case, second: Case) -> list[tuple[Run, Run]]:
        return [(self.run(first), self.run(second)) for _ in self.rounds]

    def speed_row(self, name: str, case: Case, required: float, fast: bool = False) -> Row:
        rounds = [(self.floor(), self.run((*FAST, *case) if fast else case)) for _ in self.rounds]
        ratios = [(run.instruction_rate if fast else run.cycle_rate) / floor for floor, run in rounds]
        millions = median(run.instruction_rate for _, run in rounds) / 1e6
        return Row(f"{'Fast' if fast else 'Cycle'} mode, {name}", ratios, "F", required,
                   detail=f"{millions:,.2f} M instructions/s")

    def rate_row(self, measure: str, base: Case, other: Case, required: float) -> Row:
        pairs = self.pairs(base, other)
        ratios = [second.instruction_rate / first.instruction_rate for first, second in pairs]
        return Row(measure, ratios, "x", required)


def time_ratios(pairs: Sequence[tuple[Run, Run]]) -> list[float]:
    return [second.seconds / first.seconds for first, second in pairs]


def cycle_mode(bench: Bench) -> Iterator[Row]:
    yield bench.speed_row("branchy (sort.s)", repeated(FIRMWARE / "sort.s", 10), 0.6)
    yield bench.speed_row("indirect jumps (interpreter.s)", repeated(FIRMWARE / "interpreter.s", 10), 0.6)
    yield bench.speed_row("memory-bound (list.s)", repeated(FIRMWARE / "list.s", 100), 0.6)
    yield bench.speed_row("engine-bound (gemm.s)", repeated(FIRMWARE / "gemm.s", 400), 0.6)


def waiting(bench: Bench) -> Iterator[Row]:
    waits = {"an engine": (HERE / "engine_wait.s", 20000, "--set=engine.cube.latency"),
             "an interrupt": (HERE / "timer_wait.s", 10000, "--define=PERIOD")}
    for name, (program, iterations, option) in waits.items():
        short, long = (repeated(program, iterations, f"{option}={cycles}") for cycles in (10000, 100000))
        yield bench.speed_row(f"waiting 10,000 cycles for {name}", short, 20)
        yield Row("  host time of a wait ten times longer", time_ratios(bench.pairs(short, long)), "x")


def fast_mode(bench: Bench) -> Iterator[Row]:
    yield bench.speed_row("branchy (sort.s)", repeated(FIRMWARE / "sort.s", 2500), 120, fast=True)
    yield bench.speed_row("memory-bound (list.s)", repeated(FIRMWARE / "list.s", 25000), 120, fast=True)
    off, on = (repeated(HERE / "histogram.s", 15000000, *FAST, f"--define=PAGED={paged}") for paged in (0, 1))
    yield bench.rate_row("Fast mode, MMU on against off", off, on, 0.7)


def cube(bench: Bench) -> Iterator[Row]:
    for line in execute([str(bench.build / "cube_bench")]).output.splitlines()[1:]:
        element, shape, _, _, ratio, _ = line.split()
        yield Row(f"CUBE {element} {shape}, against a native loop", [float(ratio)], "x", 1)


def scaling(bench: Bench) -> Iterator[Row]:
    for mode, iterations in (("cycle", 60000), ("fast", 16000000)):
        one, four = (repeated(HERE / "histogram.s", iterations // n, "--mode", mode, f"--set=soc.cores={n}")
                     for n in (1, 4))
        yield bench.rate_row(f"Four cores against one, {mode} mode", one, four, 0.8)
    sort = FIRMWARE / "sort.s"
    larger = [f"--set={key}={value}" for key, value in FOUR_TIMES_LARGER.items()]
    pairs = bench.pairs(repeated(sort, 5), repeated(sort, 5, *larger))
    yield Row("ROB and queues four times larger, host time", time_ratios(pairs), "x", high=1.5)
    pairs = bench.pairs(repeated(sort, 4), repeated(sort, 40))
    yield Row("A run ten times longer, host time", time_ratios(pairs), "x", high=11)
    yield Row("  its memory", [long.megabytes / short.megabytes for short, long in pairs], "x", high=1.1,
              detail=f"{pairs[0][1].megabytes:.0f} MB")


def start_up(bench: Bench) -> Iterator[Row]:
    times = [1000 * bench.run([HERE / "exit.s"]).seconds for _ in bench.rounds]
    yield Row("Start-up, one block and exit", times, "ms", high=50)


def own_program(bench: Bench, case: Case) -> Iterator[Row]:
    for fast in (False, True):
        yield bench.speed_row("your program", case, 0, fast)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--repeats", type=int, choices=range(1, 21), default=5, metavar="N",
                        help="rounds of each measure, whose median counts (default 5)")
    parser.add_argument("program", nargs="*",
                        help="after --: the arguments of linxsim run for one program to measure instead")
    options = parser.parse_args()
    bench = Bench(options.build, options.repeats)
    groups = [group(bench) for group in (cycle_mode, waiting, fast_mode, cube, scaling, start_up)]
    missed = 0
    for group in [own_program(bench, options.program)] if options.program else groups:
        for row in group:
            print(row, flush=True)
            missed += not row.met
    print(Row("F, in million cycles a second", [floor / 1e6 for floor in bench.floors], ""))
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
