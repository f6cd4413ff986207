"""No command writes over a file that it reads, however it comes to read it."""

import subprocess

import pytest
from guest import bare, exit_with

EXIT = bare(exit_with("zero"))
FILES = {
    "p.s": EXIT,
    "a.out": EXIT,
    "p.o": EXIT,
    "including.s": '.include "p.s"\n.data\n.incbin "out/results.csv"\n',
    "out/results.csv": "a table",
    "out/results.json": '{"schema_version": 1, "programs": [], "axes": [], "points": []}',
    "plan.toml": '[[program]]\nfiles = "p.s"\ninputs = "out/results.csv"\n',
}


@pytest.fixture
def untouched(tmp_path):
    """Makes FILES, and gives a function that tells whether they are still all that there is."""
    (tmp_path / "out").mkdir()
    (tmp_path / "link").symlink_to("out")
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def check():
        paths = [path for pattern in ("*", "out/*") for path in tmp_path.glob(pattern) if path.is_file()]
        return {str(path.relative_to(tmp_path)): path.read_text() for path in paths} == FILES

    return check


@pytest.mark.parametrize(
    "command",
    [
        "as a.out",
        "as -c p.o",
        "as including.s -o p.s",
        "as -c including.s -o link/results.csv",
        "run including.s --stats p.s",
        "run including.s --trace out/results.csv",
        "run p.s --directory out --stats out/results.csv -- results.csv",
        "run p.s --stats out/new --trace link/new",
        "report out -o out/results.json",
        "sweep p.s -o out --input out/results.csv",
        "sweep p.s -o out -- out/results.json",
        "sweep including.s -o out",
        "sweep plan.toml -o link",
    ],
)
def test_it_is_refused(linxsim, untouched, command):
    result = linxsim(*command.split())
    assert result.code == 125 and "would overwrite" in result.err
    assert untouched()


def test_standard_input_is_an_input(binary, tmp_path, untouched):
    with open(tmp_path / "a.out") as file:
        command = [binary, "run", "p.s", "--stats", "a.out"]
        done = subprocess.run(command, cwd=tmp_path, stdin=file, capture_output=True, text=True, timeout=60)
    assert done.returncode == 125 and "would overwrite" in done.stderr
    assert untouched()


def test_a_device_may_take_several_outputs(linxsim, untouched):
    assert linxsim("run", "including.s", "--stats", "/dev/null", "--trace", "/dev/null").code == 0
    assert untouched()


@pytest.mark.parametrize(
    "command",
    ["run p.s --stats", "run p.s --trace", "run p.s --checkpoint", "demo --kanata", "report out -o"],
)
def test_a_program_that_is_no_input_is_not_overwritten(linxsim, tmp_path, untouched, command):
    programs = {name: b"text" for name in ("x.s", "x.S", "x.inc", "x.o", "x.a", "x.memh", "x.toml")}
    programs.update(elf=b"\x7fELF", archive=b"!<arch>\n", alias=b"through the link")
    (tmp_path / "alias").symlink_to("target.s")
    for name, content in programs.items():
        (tmp_path / name).write_bytes(content)
        result = linxsim(*command.split(), name)
        assert result.code == 125 and f"{name}: an output would overwrite" in result.err
        assert (tmp_path / name).read_bytes() == content


def test_the_assembler_replaces_programs_but_not_source(linxsim, untouched):
    assert linxsim("as", "p.s", "-o", "including.s").code == 125 and untouched()
    assert [linxsim("as", "p.s", "-o", "p.o").code for _ in range(2)] == [0, 0]


def test_an_earlier_result_is_replaced(linxsim, tmp_path, untouched):
    assert linxsim("run", "p.s", "--stats", "out/results.json").code == 0
    assert "instructions" in (tmp_path / "out/results.json").read_text()
