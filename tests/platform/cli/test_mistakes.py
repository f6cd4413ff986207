"""A newcomer's mistakes get a message that says what to do."""

import pytest
from guest import bare, exit_with, with_main

EXIT = bare(exit_with("zero"))
TYPES = "FP64 FP32 FP16 BF16 FP8 FPL8 FP4 FPL4".split()
TYPES += [f"{kind}{bits}" for kind in ("INT", "UINT") for bits in (64, 32, 16, 8, 4)]


def test_a_checkpoint_is_no_program(run, linxsim):
    assert run(EXIT, "--checkpoint", "w.ckpt", "--checkpoint-at", 1).code == 0
    for command in ("run", "sweep"):
        result = linxsim(command, "w.ckpt")
        assert result.code == 125 and "--restore" in result.err


@pytest.mark.parametrize("word, hinted", [("100", True), ("input.txt", True), ("missing.s", False)])
def test_guest_arguments_need_dashes(linxsim, tmp_path, word, hinted):
    (tmp_path / "p.s").write_text(EXIT)
    (tmp_path / "input.txt").write_text("some words\n")
    result = linxsim("run", "p.s", word)
    assert (result.code, "after `--`" in result.err) == (125, hinted)


def test_a_sweep_does_not_link_its_files(linxsim, tmp_path):
    (tmp_path / "a.s").write_text(with_main("call helper"))
    (tmp_path / "b.s").write_text('.include "linx.inc"\nfunction helper\nret\n')
    for files in (["a.s", "b.s"], ["b.s", "a.s"], ["a.s"]):
        result = linxsim("sweep", *files)
        assert (result.code, "each file as one program" in result.err) == (125, len(files) > 1)


@pytest.mark.parametrize("command", ["run p.s q.s", "as p.s q.s", "as -c p.s", "sweep p.s"])
def test_an_unused_define_gets_a_warning(linxsim, tmp_path, command):
    (tmp_path / "p.s").write_text(bare(".ifdef TESTED\n.endif\nli VALUE, ->REGISTER\n" + exit_with("zero")))
    (tmp_path / "q.s").write_text(".data\n")
    defines = ["-DTESTED", "-DBASE=1", "-DVALUE=2", "-DVALUE=BASE", "-DREGISTER=a0", "-DTYPO=3"]
    result = linxsim(*command.split(), *defines)
    assert (result.code, result.err.count("warning")) == (0, 1), result.err
    assert "-D TYPO=3 has no effect" in result.err


def test_a_warning_does_not_hide_why_a_point_failed(linxsim, tmp_path):
    (tmp_path / "p.s").write_text(bare("C.BSTART.SYS\nbwi zero\n" + exit_with("zero")))
    result = linxsim("sweep", "p.s", "-DTYPO")
    (failure,) = [line for line in result.err.splitlines() if "failed:" in line]
    assert "TYPO" not in failure


def test_print_takes_seven_registers(run):
    def printing(count):
        return run(with_main(f'li 5, ->s0\nprint "{"%ld" * count}"' + ", s0" * count))

    assert printing(7).out == "5" * 7
    result = printing(8)
    assert result.code == 125 and "at most seven" in result.err


@pytest.mark.parametrize("name", TYPES)
def test_the_tile_macros_size_every_type(run, name):
    columns = 4096 * 8 // 32 // int(name.lstrip("BFILNPTU"))

    def copying(rows):
        body = f"""
            la source, ->s0
            la copy, ->s1
            tile_load {name}, {columns}, {rows}, t, s0
            tile_store {name}, {columns}, {rows}, t#1, s1
            C.BSTART.STD
            ldi [s1, 4088], ->s2
            ldi [s1, 4096], ->s3
            print "%lx %lx", s2, s3
        """
        data = ".balign 64\nsource: .fill 8192, 1, 0x11\ncopy: .zero 8192"
        return run('.include "tile.inc"\n' + with_main(body, data))

    result = copying(32)
    assert result.out == "11" * 8 + " 0", result.err
    assert "at most 4096 bytes" in copying(33).err


def test_an_accumulator_of_64_bit_elements_is_sized_for_them(linxsim, tmp_path):
    for name, size in (("FP32", "1KB"), ("FP64", "2KB")):
        source = f'.include "tile.inc"\ntile_multiply TMATMUL, {name}, 16, 16, 4, t#1, t#2\n'
        (tmp_path / "p.s").write_text(source)
        assert f"<{size}>" in linxsim("disasm", "p.s").out
