"""linxsim sweep on a real Slurm, which scripts/slurm-start brings up on loopback."""

import re
import signal
import subprocess
from pathlib import Path

import pytest
from sweeps import CHAIN, GRID_OF_64, finished, points, results, stop_midway, wait_until

pytestmark = pytest.mark.slow

ENDLESS = ["chain.s", "--slurm", "-D", "ROUNDS=0"]


@pytest.fixture
def out(on_cluster, tmp_path):
    (tmp_path / "chain.s").write_text(CHAIN)
    return tmp_path / "a 'folder' $HOME"


def queue():
    return subprocess.check_output(["squeue", "--noheader", "--format=%T"], text=True).split()


def cancel_all():
    subprocess.run(["scancel", "--partition=all"], check=True)
    wait_until(lambda: not queue())


def test_it_listens_on_loopback_only(cluster):
    ports = {int(port) for port in re.findall(r"Port=(\d+)", (cluster / "slurm.conf").read_text())}
    tables = [path for path in (Path("/proc/net/tcp"), Path("/proc/net/tcp6")) if path.exists()]
    sockets = [line.split() for table in tables for line in table.read_text().splitlines()[1:]]
    listening = [fields[1].split(":") for fields in sockets if fields[3] == "0A"]
    addresses = [address for address, port in listening if int(port, 16) in ports]
    assert len(addresses) == 2 and all(re.fullmatch("......7F", address) for address in addresses)


def test_a_sweep_killed_halfway_and_resumed_equals_a_whole_local_one(linxsim, binary, tmp_path, out):
    assert linxsim("sweep", *GRID_OF_64, "-o", "local").code == 0
    arguments = [*GRID_OF_64, "--slurm"]
    # First the job is lost along with the command; then the command alone, and its job is taken over.
    stop_midway(binary, out, arguments, signal.SIGKILL, lambda: len(finished(out)) >= 16)
    cancel_all()
    halfway = max(32, len(finished(out)) + 1)
    stop_midway(binary, out, arguments, signal.SIGKILL, lambda: len(finished(out)) >= halfway)
    before = finished(out)
    assert 32 <= len(before) < 64
    result = linxsim("sweep", *arguments, "-o", out.name)
    assert result.code == 0, result.err
    assert "submitted" not in result.err
    assert before.items() <= finished(out).items()
    assert results(out) == results(tmp_path / "local")


def test_failures_and_cancelling(linxsim, binary, out):
    refused = linxsim("sweep", "chain.s", "--slurm", "--sbatch=--partition=none", "-o", out)
    assert refused.code == 125 and "sbatch failed" in refused.err and "partition" in refused.err

    # Another sweep cancels what a killed one left in its folder.
    stop_midway(binary, out, ENDLESS, signal.SIGKILL, lambda: "RUNNING" in queue())
    result = linxsim("sweep", "chain.s", "--slurm", "--vary", "dcache.size=64,4096", "-o", out)
    assert result.code == 1 and [point["status"] for point in points(out)] == ["failed", "ok"]
    assert "impossible configuration" in points(out)[0]["message"]
    wait_until(lambda: not queue())

    assert (
        stop_midway(binary, out, ENDLESS, signal.SIGINT, lambda: "RUNNING" in queue()) == 128 + signal.SIGINT
    )
    wait_until(lambda: not queue())

    with subprocess.Popen([binary, "sweep", "-q", "-o", out, *ENDLESS], cwd=out.parent) as sweep:
        wait_until(lambda: "RUNNING" in queue())
        cancel_all()
    assert sweep.returncode == 1 and "ended without a result" in points(out)[0]["message"]


def test_without_slurm(linxsim, tmp_path):
    (tmp_path / "chain.s").write_text(CHAIN)
    result = linxsim("sweep", "chain.s", "--slurm", env={"PATH": str(tmp_path)})
    assert result.code == 125 and "cannot start squeue" in result.err
