"""Fixtures that run the program named by $LINXSIM (default build/linxsim) in a scratch directory.

    def test_answer(run, mode):                  # once in fast mode, once in cycle mode with --check
        result = run(SOURCE, "--set", "core.rob_entries=8", mode=mode)
        assert (result.code, result.out) == (0, "42\\n"), result.err
        assert result.stats["instructions"] == 12
"""

import json
import os
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from browser import look  # noqa: F401  (a fixture)
from c_programs import compiled  # noqa: F401  (a fixture)
from engine_bench import slope  # noqa: F401  (a fixture)
from installed import examples, prefix  # noqa: F401  (fixtures)
from slurm import cluster, on_cluster  # noqa: F401  (fixtures)
from timing import timeline  # noqa: F401  (a fixture)

ROOT = Path(__file__).resolve().parents[1]
MODES = {"fast": ["--mode", "fast"], "cycle": ["--mode", "cycle"], "check": ["--mode", "cycle", "--check"]}


@dataclass
class Result:
    code: int
    raw: bytes  # standard output
    err: str
    stats: dict = field(default_factory=dict)  # empty if the run was refused

    @property
    def out(self):
        return self.raw.decode(errors="replace")


@pytest.fixture(scope="session")
def root():
    """The top of the source tree."""
    return ROOT


@pytest.fixture(scope="session")
def binary():
    path = Path(os.environ.get("LINXSIM", ROOT / "build" / "linxsim")).resolve()
    assert path.is_file(), f"{path} is not built"
    return path


@pytest.fixture(scope="session")
def c_library(binary):
    """The path of libc.a. It is built here if need be, which takes longer than a command is given."""
    return Path(subprocess.check_output([binary, "cc", "-print-file-name=libc.a"], text=True).rstrip("\n"))


@pytest.fixture(scope="session")
def data_dir():
    """Upstream's reference data; the test is skipped without it."""
    if not os.environ.get("LINXSIM_DATA_DIR"):
        pytest.skip("LINXSIM_DATA_DIR is not set")
    return Path(os.environ["LINXSIM_DATA_DIR"]).resolve()


@pytest.fixture(params=["fast", "check"])
def mode(request):
    return request.param


@pytest.fixture
def linxsim(binary, tmp_path):
    """linxsim(*arguments) runs any subcommand in tmp_path."""

    def call(*arguments, stdin=b"", cwd=tmp_path, env=None, timeout=120, preexec_fn=None):
        done = subprocess.run(
            [binary, *map(str, arguments)],
            input=stdin.encode() if isinstance(stdin, str) else stdin,
            capture_output=True,
            cwd=cwd,
            env={**os.environ, **(env or {})},
            timeout=timeout,
            preexec_fn=preexec_fn,
        )
        return Result(done.returncode, done.stdout, done.stderr.decode(errors="replace"))

    return call


@pytest.fixture
def run(linxsim, tmp_path):
    """run(program, *options): `program` is assembly text, a Path or a list of Paths.

    `mode` is a key of MODES, `settings` a dict for --set, and `args` the guest's arguments.
    """

    def call(program, *options, mode="fast", settings=None, args=(), **keywords):
        if isinstance(program, str):
            (tmp_path / "program.s").write_text(program + "\n")
            program = Path("program.s") if "cwd" not in keywords else tmp_path / "program.s"
        files = program if isinstance(program, list) else [program]
        stats = tmp_path / "stats.json"
        stats.unlink(missing_ok=True)
        sets = [f"--set={key}={value}" for key, value in (settings or {}).items()]
        guest = ["--", *args] if args else []
        result = linxsim("run", *MODES[mode], "--stats", stats, *sets, *options, *files, *guest, **keywords)
        if stats.exists():
            result.stats = json.loads(stats.read_text())
        return result

    return call
