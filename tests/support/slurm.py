"""The fixtures of a real Slurm, which scripts/slurm-start brings up on loopback."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

import pytest

CANNOT_RUN = 77


@pytest.fixture(scope="module")
def cluster(root):
    with tempfile.TemporaryDirectory(prefix="slurm", dir="/tmp") as folder:  # its path must be short
        started = subprocess.run([root / "scripts/slurm-start", folder, "8"], capture_output=True, text=True)
        if started.returncode == CANNOT_RUN:
            pytest.skip(started.stderr.strip())
        assert started.returncode == 0, started.stderr
        yield Path(folder)
        daemons = [path.read_text().strip() for path in Path(folder).glob("*.pid")]
        subprocess.run([root / "scripts/slurm-stop", folder], check=True)
        assert len(daemons) == 3 and not any(is_running(pid) for pid in daemons)


def is_running(pid):
    try:
        return "zombie" not in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False


@pytest.fixture
def on_cluster(cluster, monkeypatch):
    """Slurm's commands reach this cluster and no other."""
    for name in [name for name in os.environ if re.match("S(LURM|BATCH|QUEUE|CANCEL)_", name)]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("SLURM_CONF", str(cluster / "slurm.conf"))
