"""Runs one program on one machine, and judges the result."""

import json
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .machines import Machine
from .program import Program

TIMEOUT_SECONDS = 600
CHECKSUMS = re.compile(r"([0-9a-f]{16} [0-9a-f]{16} [0-9a-f]{16}\n)+")


@dataclass(frozen=True)
class Outcome:
    failure: str = ""  # its kind, which shrinking preserves
    report: str = ""
    instructions: int = 0
    cycles: int = 0
    checksums: str = ""


@dataclass(frozen=True)
class Trial:
    binary: Path
    program: Program
    machine: Machine
    fast_forward: int = 0  # instructions before the pipeline takes over

    def command(self, source: Path, *mode: str) -> list[str]:
        setting = self.program.setting
        values = {"core.threads": setting.threads, "soc.cores": setting.cores} | self.machine
        expected = setting.iterations * sum(item.cost() for item in self.program.main) + 50000
        limit = 100 * expected * setting.harts
        values["core.check_invariants"] = 1
        options = [f"--preset={values.pop('preset')}"] if "preset" in values else []
        options += [f"--set={key}={value}" for key, value in values.items()]
        options += [f"--fast-forward={self.fast_forward}"] if self.fast_forward and "--check" in mode else []
        return [str(self.binary), "run", "-q", *mode, f"--max-instructions={limit}", *options, str(source)]

    def simulate(self, source: Path, *mode: str) -> Outcome:
        path = source.with_name("stats.json")
        path.unlink(missing_ok=True)
        try:
            done = subprocess.run(
                self.command(source, *mode, f"--stats={path}"),
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=TIMEOUT_SECONDS,
            )
        except subprocess.TimeoutExpired:
            return Outcome("timeout")
        if done.returncode < 0 or not path.exists():
            return Outcome("refusal" if done.returncode == 125 else "crash", done.stderr)
        stats = json.loads(path.read_text())
        failure = "" if stats["end"]["reason"] == "exit" else stats["end"]["reason"]
        if not failure and (done.returncode or not CHECKSUMS.fullmatch(done.stdout)):
            failure = "unexpected output"
        report = done.stdout + done.stderr
        checked = stats["counters"]["pipeline.instructions"]
        return Outcome(failure, report, checked, stats["counters"]["pipeline.cycles"], done.stdout)

    def run(self) -> Outcome:
        """The instructions and cycles are those of the run in lockstep."""
        with tempfile.TemporaryDirectory(prefix="linxsim-") as folder:
            source = Path(folder) / "program.s"
            source.write_text(self.program.text())
            fast = self.simulate(source, "--mode=fast")
            if fast.failure:
                return Outcome(f"{fast.failure} in fast mode", fast.report)
            cycle = self.simulate(source, "--check")
        if cycle.failure or self.program.setting.racy or fast.checksums == cycle.checksums:
            return cycle
        return Outcome("different checksums", f"fast mode:\n{fast.checksums}cycle mode:\n{cycle.checksums}")
