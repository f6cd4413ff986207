"""The pipeline in front of a memory model that waits."""

import subprocess
from pathlib import Path

import pytest
from guest import bare, exit_with

# Each trap counts down and stores again. A store that passes exits with 1.
STORES_TO_A_HOLE = bare(f"""
        la again, ->t
        ssrset t#1, SSR_EVBASE
        li 200, ->s0
        li 1, ->s1
        li 1 << 53, ->s2
    again: BSTART COND, done
        subi s0, 1, ->s0
        setc.eq s0, zero
    C.BSTART.STD
        sdi s0, [s2, 0]
    {exit_with("s1")}
    done: {exit_with("zero")}
""")


@pytest.mark.parametrize("nonblocking", [0, 1])
@pytest.mark.parametrize("harts", ["core.threads=2", "soc.cores=3"])
def test_a_store_to_a_hole_traps_precisely_while_another_harts_is_under_way(binary, tmp_path, harts,
                                                                            nonblocking):
    (tmp_path / "hole.s").write_text(STORES_TO_A_HOLE)
    command = [Path(binary).with_name("linxsim_waiting"), "run", "--check", "--max-cycles=1000000",
               f"--set={harts}", f"--set=bus.nonblocking={nonblocking}", tmp_path / "hole.s"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
