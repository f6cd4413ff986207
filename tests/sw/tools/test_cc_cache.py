"""How `linxsim cc` finds its tools, and builds and keeps the C library.

These use a cache of their own, in which only the small parts are built: newlib's archive is given.
"""

import os
import shutil
import signal
import subprocess
import time

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def fresh(c_library, tmp_path):
    (tmp_path / "a.c").write_text('#include <stdio.h>\nint main(void) { puts("built"); }')
    return {**os.environ, "LINXSIM_CACHE_DIR": str(tmp_path / "my cache"),
            "LINXSIM_C_LIBRARY": str(c_library)}


def entries(tmp_path):
    return sorted(path.name.split("-")[0] + path.suffix for path in (tmp_path / "my cache").iterdir())


def test_builds_that_start_together_after_an_interrupted_one(binary, linxsim, fresh, tmp_path):
    def start(output):
        return subprocess.Popen([binary, "cc", "a.c", "-o", output], cwd=tmp_path, env=fresh)

    killed = start("never")
    while killed.poll() is None and not list(tmp_path.glob("my cache/system-*.partial/system/*.o")):
        time.sleep(0.005)
    killed.send_signal(signal.SIGKILL)
    assert killed.wait() == -signal.SIGKILL and "system.partial" in entries(tmp_path)

    assert [build.wait() for build in [start(name) for name in "xyz"]] == [0, 0, 0]
    assert entries(tmp_path) == ["include", "system"]
    assert len({(tmp_path / name).read_bytes() for name in "xyz"}) == 1
    assert linxsim("run", "x").out == "built\n"

    (archive,) = tmp_path.glob("my cache/system-*/*.a")
    made = archive.stat().st_mtime_ns
    assert start("x").wait() == 0 and archive.stat().st_mtime_ns == made


def test_other_sources_get_another_entry(linxsim, fresh, tmp_path):
    copy = shutil.copy("/usr/src/newlib/newlib-3.3.0.tar.xz", tmp_path)
    for env in (fresh, {**fresh, "LINXSIM_NEWLIB_SOURCE": copy}):
        assert linxsim("cc", "-c", "a.c", env=env).code == 0
    assert entries(tmp_path) == ["include", "include"]


@pytest.mark.parametrize("variable, value, message", [
    ("PATH", "/nowhere", "package clang-19"),
    ("LINXSIM_NEWLIB_SOURCE", "missing.tar.xz", "package newlib-source"),
    ("LINXSIM_NEWLIB_SOURCE", "a.c", "cannot unpack"),
    ("LINXSIM_CACHE_DIR", "a.c/cache", "LINXSIM_CACHE_DIR")])
def test_what_is_missing_is_named(linxsim, fresh, variable, value, message):
    result = linxsim("run", "a.c", env={**fresh, "LINXSIM_C_LIBRARY": "", variable: value})
    assert result.code == 125 and message in result.err, result.err


def test_assembly_needs_neither_clang_nor_the_cache(linxsim, fresh, tmp_path):
    (tmp_path / "a.S").write_text('# if this is a comment\n.include "linx.inc"\n'
                                  'function main\nret\nli 4, ->a0\nC.BSTOP')
    assert linxsim("run", "a.S", env={**fresh, "PATH": "/nowhere"}).code == 4
    assert not (tmp_path / "my cache").exists()
