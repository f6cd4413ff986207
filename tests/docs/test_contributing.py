"""The recipes of CONTRIBUTING.md work as written."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from guest import with_main

ROOT = Path(__file__).resolve().parents[2]
PREDICTORS = "modules/policies/predictors"


def recipe(heading):
    return (ROOT / "CONTRIBUTING.md").read_text().split(f"### {heading}\n")[1].split("\n##")[0]


def c_listings(heading):
    return re.findall(r"```c\n(.*?)```", recipe(heading), re.DOTALL)


@pytest.fixture
def binary(binary, tmp_path):
    """linxsim with the recipe's predictor. The new objects are linked first, and so replace the library's."""
    if not (binary.parent / "build.ninja").exists():
        pytest.skip("the program was not built with Ninja")
    source, line = c_listings("Add a branch predictor")
    shutil.copytree(ROOT / PREDICTORS, tmp_path / PREDICTORS)
    (tmp_path / PREDICTORS / "last_exit.c").write_text(source)
    with open(tmp_path / PREDICTORS / "list.inc", "a") as names:
        names.write(line)
    flags = ["-std=c11", "-Wall", "-Wextra", "-Wshadow", "-Werror", "-I.", f"-I{ROOT}", f"-I{ROOT}/include"]
    sources = [f"{PREDICTORS}/last_exit.c", ROOT / "modules/policies/policies.c"]
    subprocess.run(["cc", *flags, "-c", *sources], cwd=tmp_path, check=True)

    commands = subprocess.check_output(["ninja", "-t", "commands", "-s", "linxsim"], cwd=binary.parent)
    (link,) = [shlex.split(part) for part in commands.decode().split("&&") if " -o " in part]
    at = link.index("-o")
    link[at : at + 2] = [tmp_path / "last_exit.o", tmp_path / "policies.o", "-o", tmp_path / "linxsim"]
    subprocess.run(link, cwd=binary.parent, check=True)
    return tmp_path / "linxsim"


@pytest.mark.slow
def test_a_predictor_takes_one_file_and_one_line(run, linxsim, tmp_path):
    program = with_main("""
            li 100, ->s0
            region_of_interest 1
        1:  branch eq, zero, zero, 2f
            C.BSTART.STD
        2:  BSTART COND, 1b
            subi s0, 1, ->s0
            setc.ne s0, zero
            region_of_interest 0""")
    mispredicted = {}
    for name in ("static", "last_exit"):
        result = run(program, mode="check", settings={"branch.predictor": name})
        assert result.code == 0, result.err
        mispredicted[name] = result.stats["counters"]["branch.conditional_mispredicted"]
    # Both miss the loop's end. Static also misses every forward exit, and last_exit each block's first.
    assert mispredicted == {"static": 100 + 1, "last_exit": 2 + 1}

    sweep = linxsim("sweep", "program.s", "--vary", "branch.predictor=static,last_exit,tage", "-o", "out")
    assert sweep.code == 0, sweep.err
    points = json.loads((tmp_path / "out" / "results.json").read_text())["points"]
    assert points[1]["counters"]["branch.conditional_mispredicted"] == 3


def test_the_lines_that_recipes_quote_are_in_the_sources():
    rows = re.findall(r"^\| `(\S+)`.* \| `(.*)` \|$", recipe("Add an instruction"), re.MULTILINE)
    quotes = [*rows, ("include/linxsim/params.h", *c_listings("Add a parameter or a counter"))]
    assert len(quotes) == 4
    for path, quote in quotes:
        assert " ".join(quote.split()) in " ".join((ROOT / path).read_text().split())
