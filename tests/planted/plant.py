"""Plants each fault of faults.py in a copy of the tree, and runs the tests until one of them fails."""
import argparse
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Optional

from faults import FAULTS, Fault

# The quickest to notice go first. After them comes every other test of the command line.
FIRST = ["test_timing*.py", "test_random.py", "test_engines.py", "test_interrupt_points.py"]
# These do not test the model, and test_faults_apply.py fails on every planted fault.
LEFT_OUT = {"docs", "package", "planted", "scripts"}
TIMEOUT_SECONDS = 900


def build(folder: Path, target: str) -> None:
    command = ["cmake", "--build", str(folder), "--target", target]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def first_failure(command: list[str], pattern: str, folder: Path) -> Optional[str]:
    environment = {**os.environ, "LINXSIM": str(folder / "linxsim")}
    result = subprocess.run(command, cwd=folder.parent, env=environment, capture_output=True, text=True,
                            errors="replace", timeout=TIMEOUT_SECONDS)
    if result.returncode == 0:
        return None
    found = re.search(pattern, result.stdout, re.MULTILINE)
    if not found:
        sys.exit(f"plant-faults: {' '.join(command)} did not run:\n{result.stdout}{result.stderr}")
    return found[1]


def catcher(folder: Path) -> Optional[str]:
    tests = folder.parent / "tests"
    found = [file for name in [*FIRST, "test_*.py"] for file in sorted(tests.rglob(name))]
    files = dict.fromkeys(str(file) for file in found if file.parent.name not in LEFT_OUT)
    build(folder, "linxsim")
    build(folder, "linxsim_waiting")
    failure = first_failure([sys.executable, "-m", "pytest", "-qx", "-rf", *files], r"^FAILED (\S+)", folder)
    if failure:
        return failure
    build(folder, "all")
    return first_failure(["ctest", "--test-dir", str(folder), "--stop-on-failure"],
                         r"^\s+\d+ - (\S+)", folder)


def try_fault(folder: Path, fault: Fault) -> Optional[str]:
    source = folder.parent / "modules" / fault.file
    original = source.read_text()
    try:
        source.write_text(original.replace(fault.right, fault.wrong))
        return catcher(folder)
    finally:
        source.write_text(original)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/plant-faults", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("names", nargs="*", help="the faults to plant (default all)")
    options = parser.parse_args()
    unknown = set(options.names) - {fault.name for fault in FAULTS}
    if unknown:
        parser.error(f"no such fault: {', '.join(sorted(unknown))}")
    missed = 0
    for fault in FAULTS:
        if fault.name in options.names or not options.names:
            test = try_fault(options.build, fault)
            print(f"{fault.name:<18}{f'caught by {test}' if test else f'MISSED: {fault.rule}'}", flush=True)
            missed += not test
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
