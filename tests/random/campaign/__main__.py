"""Runs random programs in lockstep on random machines, and shrinks those that fail."""

import argparse
import hashlib
import json
import os
import random
import shlex
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from .forms import ROOT
from .generate import generate
from .machines import Parameter, draw_machine, read_parameters
from .shrink import shrink
from .trial import Trial

Record = dict[str, Any]
Simulators = list[tuple[Path, list[Parameter]]]
JOURNAL_VERSION = 1
WAITING_BINARY = "linxsim_waiting"  # beside the simulator
WAITING_SHARE = 0.25


def seed_range(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/campaign", description=__doc__)
    add = parser.add_argument
    add("--seeds", type=seed_range, default="0-9999", metavar="FIRST[-LAST]", help="default: %(default)s")
    add("--binary", type=Path, default=ROOT / "build" / "linxsim", help="default: build/linxsim")
    add("--instructions", type=int, default=100000, help="roughly, in each program; default: %(default)s")
    add("--jobs", type=int, default=os.cpu_count(), help="default: one a core")
    add("--journal", type=Path, help="a file of results; seeds that passed in it are not run again")
    add("--seconds", type=float, default=float("inf"), help="start no program after this long")
    add("--failures", type=Path, default=ROOT / "build" / "failures", help="default: build/failures")
    add("--shrink-seconds", type=float, default=60, help="for each failure; default: %(default)s")
    add("--print", action="store_true", help="print the first seed's program and run nothing")
    arguments = parser.parse_args()
    if not arguments.seeds or arguments.jobs < 1 or arguments.instructions < 1:
        parser.error("--seeds, --jobs and --instructions must each give at least one")
    if not arguments.print and not os.access(arguments.binary, os.X_OK):
        parser.error(f"{arguments.binary} is no program; scripts/run builds one")
    arguments.binary = arguments.binary.resolve()
    return arguments


def report_failure(options: argparse.Namespace, seed: int, trial: Trial, failure: str) -> None:
    again = [f"--binary={options.binary}", f"--instructions={options.instructions}", f"--seeds={seed}"]
    print(f"seed {seed}: {failure}\n  again: scripts/campaign {shlex.join(again)}", flush=True)
    small = shrink(trial, lambda smaller: smaller.run().failure == failure, options.shrink_seconds)
    options.failures.mkdir(parents=True, exist_ok=True)
    source = options.failures / f"seed{seed}.s"
    source.write_text(small.program.text())
    report = small.run().report
    source.with_suffix(".txt").write_text(f"{shlex.join(small.command(source, '--check'))}\n{report}")
    lines = [f"seed {seed}, shrunk: {shlex.join(small.command(source, '--check'))}", *report.splitlines()[:6]]
    print("\n  ".join(lines), flush=True)


def find_simulators(binary: Path) -> Simulators:
    """The given one, and then the one whose memory waits, if that is built."""
    waiting = binary.with_name(WAITING_BINARY)
    if not waiting.exists():
        print(f"{waiting} is not built, so no memory will wait", file=sys.stderr)
    return [(each, read_parameters(each)) for each in (binary, waiting) if each.exists()]


def run_seed(options: argparse.Namespace, simulators: Simulators, deadline: float, seed: int) -> Record:
    if time.monotonic() > deadline:
        return {}
    fast_forward = 100 + seed % 997 if seed % 5 == 0 else 0
    program = generate(seed, options.instructions)
    binary, parameters = simulators[-1 if random.Random(f"memory {seed}").random() < WAITING_SHARE else 0]
    trial = Trial(binary, program, draw_machine(seed, parameters, program.setting.threads), fast_forward)
    outcome = trial.run()
    if outcome.failure:
        report_failure(options, seed, trial, outcome.failure)
    return {
        "version": JOURNAL_VERSION,
        "seed": seed,
        "failure": outcome.failure,
        "instructions": outcome.instructions,
        "cycles": outcome.cycles,
        "compared": not trial.program.setting.racy,
        "waits": binary != options.binary,
        "preset": "preset" in trial.machine,
        "machine": hashlib.sha256(json.dumps([binary.name, trial.machine]).encode()).hexdigest()[:16],
    }


def read_journal(path: Path | None, seeds: range) -> dict[int, Record]:
    """The seeds that passed. A line that a killed run left unfinished is ignored."""
    records = {}
    for line in path.read_text(errors="replace").splitlines() if path and path.exists() else []:
        try:
            record = json.loads(line)
            if record["version"] == JOURNAL_VERSION and record["seed"] in seeds:
                records[record["seed"]] = record
        except (ValueError, KeyError, TypeError):
            continue
    return {seed: record for seed, record in records.items() if not record["failure"]}


def print_totals(records: list[Record], wanted: int) -> None:
    passed = [record for record in records if not record["failure"]]
    failed = [record["seed"] for record in records if record["failure"]]
    print(f"programs passed   {len(passed):,} of {wanted:,}")
    print(f"also in fast mode {sum(record['compared'] for record in passed):,}")
    print(f"configurations    {len({record['machine'] for record in passed}):,}")
    print(f"instructions      {sum(record['instructions'] for record in passed):,}")
    for key, label in [("waits", "memory waits"), ("preset", "on the preset")]:
        print(f"  {label:<16}{sum(record['instructions'] for record in passed if record.get(key)):,}")
    print(f"cycles            {sum(record['cycles'] for record in passed):,}")
    print(f"failed seeds      {' '.join(map(str, failed)) or 'none'}")


def main() -> int:
    options = parse_arguments()
    if options.print:
        print(generate(options.seeds[0], options.instructions).text(), end="")
        return 0
    records = read_journal(options.journal, options.seeds)
    work = partial(run_seed, options, find_simulators(options.binary), time.monotonic() + options.seconds)
    with ExitStack() as stack:
        journal = stack.enter_context(open(options.journal or os.devnull, "a", buffering=1))
        pool = ProcessPoolExecutor(options.jobs)
        stack.callback(pool.shutdown, cancel_futures=True)
        for record in filter(None, pool.map(work, [seed for seed in options.seeds if seed not in records])):
            records[record["seed"]] = record
            journal.write(json.dumps(record) + "\n")
    print_totals(list(records.values()), len(options.seeds))
    return any(record["failure"] for record in records.values())


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(f"scripts/campaign: {error}")
