"""What the tests of sweeps share."""

import json
import subprocess
import time

# A chain of ROUNDS dependent multiplications, then the exit code CODE.
CHAIN = """
.include "linx.inc"
default ROUNDS, 50
default CODE, 0
function main
    C.BSTART.STD
        li ROUNDS, ->a1
        li 3, ->a2
1:  BSTART COND, 1b
        mul a2, a2, ->a2
        subi a1, 1, ->a1
        setc.ne a1, zero
    C.BSTART.STD
        li CODE, ->a0
    ret
        C.BSTOP
"""

GRID_OF_64 = ["chain.s", "--vary", "core.multiply_latency=1..16", "--vary", "core.rob_entries=4..32:x2"]


def points(folder):
    return json.loads((folder / "results.json").read_text())["points"]


def results(folder):
    return [(folder / name).read_text() for name in ("results.json", "results.csv", "report.html")]


def finished(folder):
    """When each point that has an outcome got it."""
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("points/*.outcome")}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.005)


def stop_midway(binary, folder, arguments, signal, ready):
    """Sends the signal to a sweep into `folder` once ready() holds, and returns its exit status."""
    with subprocess.Popen([binary, "sweep", "-q", "-o", folder.name, *arguments], cwd=folder.parent) as sweep:
        try:
            wait_until(lambda: ready() or sweep.poll() is not None)
        finally:
            sweep.send_signal(signal)
        return sweep.wait(timeout=120)
