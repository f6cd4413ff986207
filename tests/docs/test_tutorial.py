"""The tutorial's commands print what it shows, and its listings are those of the programs beside it.

After a change of timing, LINXSIM_UPDATE_DOCS=1 makes the first test write the output into the page. Then read
the page, since its prose explains the figures.
"""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from guest import with_main

DOCS = Path(__file__).resolve().parents[2] / "docs"
PAGE = DOCS / "tutorial.md"
COMMAND_AND_OUTPUT = re.compile(r"^\$ (.*)\n(?:(?!\$ |```).*\n)*", re.MULTILINE)


def without_host_times(output):
    output = re.sub(r"(?m)^(  host +).*", r"\1...", output)
    return re.sub(r"(?m)(^linxsim: \d+ of \d+ done in .*\n)+", "...\n", output)


@pytest.mark.slow
def test_the_commands_print_what_is_shown(binary, tmp_path, c_library):
    shutil.copytree(DOCS.parent / "sw" / "firmware" / "c", tmp_path, dirs_exist_ok=True)
    shutil.copytree(DOCS / "tutorial", tmp_path, dirs_exist_ok=True)

    def transcript(shown):
        program, *arguments = shlex.split(shown[1])
        assert program == "linxsim"
        done = subprocess.run([binary, *arguments], cwd=tmp_path, stdin=subprocess.DEVNULL, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=120)
        assert done.returncode == 0, done.stdout
        return f"$ {shown[1]}\n{without_host_times(done.stdout)}"

    page, commands = COMMAND_AND_OUTPUT.subn(transcript, PAGE.read_text())
    assert commands > 0
    assert f"sum of squares: {sum(n * n for n in range(1001))}\n" in page
    assert f"first element: {100 * 128 * 2 * 3}\n" in page
    if os.environ.get("LINXSIM_UPDATE_DOCS"):
        PAGE.write_text(page)
    assert PAGE.read_text() == page, "to accept the new output, set LINXSIM_UPDATE_DOCS=1"
    for report in ("base.html", "difference.html", "latency/report.html", "latency/results.csv"):
        assert (tmp_path / report).stat().st_size > 0


def test_the_sweep_is_flat_until_the_window_is_full():
    rows = re.findall(r"^product +(\d+) +ok +\S+ +\S+ +(\S+)", PAGE.read_text(), re.MULTILINE)
    cycles = {int(latency): int(count.replace(",", "")) for latency, count in rows}
    assert round(cycles[4] / 100, -1) == 160
    assert cycles[256] < 1.05 * cycles[4] and cycles[512] > 1.25 * cycles[4]


def test_each_listing_is_part_of_a_program_or_runs_by_itself(run):
    programs = [path.read_text() for path in (DOCS / "tutorial").glob("*.s")]
    listings = re.findall(r"```asm\n(.*?)```", PAGE.read_text(), re.DOTALL)
    (header,) = [listing for listing in listings if not any(listing in program for program in programs)]
    result = run(with_main("C.BSTART.STD; la main, ->a0\n" + header))
    assert (result.code, result.stats["counters"]["engine.tma.work"]) == (0, 128 * 32), result.err
