"""linxsim diff."""

import json
import os
import threading

import pytest
from lockstep import BIG, PROGRAM, read_trace

FIELDS = (
    "pc insn len wb_valid wb_rd wb_data mem_valid mem_is_store mem_addr mem_wdata mem_rdata mem_size "
    "trap_valid trap_cause traparg0 next_pc"
).split()
ADDI_64_TO_A2, BLOCK_START = 0x04000215, 0x0800


def record(index, **changes):
    values = {"pc": 4 * index, "insn": ADDI_64_TO_A2, "len": 4, "next_pc": 4 * index + 4}
    return {**dict.fromkeys(FIELDS, 0), **values, "wb_valid": 1, "wb_rd": 4, "wb_data": BIG, **changes}


def text(records):
    return "".join(json.dumps(each) + "\n" for each in records)


TWENTY = [record(i) for i in range(20)]


@pytest.fixture
def diff(linxsim, tmp_path):
    def call(first, second, *options):
        for name, content in (("a", first), ("b", second)):
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else text(content).encode())
        return linxsim("diff", "a", "b", *options)

    return call


def test_the_first_difference_is_shown_with_its_context(diff):
    result = diff(TWENTY, [*TWENTY[:10], record(10, wb_data=BIG + 1), record(12), *TWENTY[12:]], "-C", 2)
    verdict, _, _, *shown = result.out.splitlines()
    assert result.code == 1
    assert verdict.endswith(f"after 10 equal records: wb_data is {BIG:#x} at a:11 and {BIG + 1:#x} at b:11")
    assert [(each[0], int(each[1:].split()[0])) for each in shown] == [
        *[(" ", n) for n in (9, 10)],
        *[(mark, n) for mark in "-+" for n in (11, 12, 13)],
    ]
    assert shown[5].split()[2:] == [
        "0x00000028",
        "04000215",
        "addi",
        "zero,",
        "64,",
        "->a2",
        f"a2={BIG + 1:#x}",
    ]


def test_a_shorter_trace_differs(diff):
    assert "after 19 equal records: b ends" in diff(TWENTY, TWENTY[:19]).out
    assert (diff([], TWENTY).code, diff([], []).code) == (1, 125)


def test_filtered_records_count_only_on_request(diff):
    padded = [{"type": "start"}, record(0, insn=BLOCK_START, len=2, wb_valid=0), *TWENTY]
    assert (diff(TWENTY, padded).code, diff(TWENTY, padded, "--all").code) == (0, 1)


def test_only_a_block_start_may_lose_its_top_byte(diff):
    for insn, code in ((0x08011181, 0), (ADDI_64_TO_A2, 1)):
        assert diff([record(0, insn=insn & 0xFFFFFF)], [record(0, insn=insn)]).code == code


def test_harts_are_compared_one_at_a_time(diff):
    both = [record(0, hart=0), record(0, hart=1)]
    assert (diff(both, both[::-1]).code, diff(both, both[::-1], "--hart", 1).code) == (1, 0)


@pytest.mark.parametrize("encoding, width", [("utf-8-sig", 1), ("utf-16", 2), ("utf-16-be", 2)])
def test_any_encoding_reads_the_same(diff, encoding, width):
    records = [record(i) for i in range(600)]
    # The first line's end is split between two reads.
    padding = " " * ((65536 - len("".encode(encoding))) // width - 1) + "\n"
    changed = padding + text([*records[:-1], record(599, len=2)])
    assert (
        "len is 0x4 at a:600 and 0x2 at b:601"
        in diff(records, changed.replace("\n", "\r\n").encode(encoding)).out
    )


@pytest.mark.parametrize(
    "tail, words",
    [(b'{"pc":8}', 'b:3: malformed message: missing "insn"'), (b'{"pc', "b:3: "), (b"\0", "not a text")],
)
def test_a_broken_trace_is_refused(diff, tail, words):
    result = diff(TWENTY, text(TWENTY[:2]).encode() + tail)
    assert result.code == 125 and words in result.err


def test_bad_arguments(linxsim):
    for arguments, words in ((["a"], "two"), (["a", "b"], "a: cannot open"), ([".", "."], "cannot read")):
        result = linxsim("diff", *arguments)
        assert result.code == 125 and words in result.err


def test_it_stops_reading_at_the_difference(linxsim, tmp_path):
    def write_for_ever():
        with pytest.raises(BrokenPipeError), open(tmp_path / "b", "w") as pipe:
            while True:
                pipe.write(text(TWENTY))

    (tmp_path / "a").write_text(text(TWENTY * 2))
    os.mkfifo(tmp_path / "b")
    threading.Thread(target=write_for_ever, daemon=True).start()
    assert "after 40 equal records: a ends" in linxsim("diff", "a", "b").out


def test_both_modes_give_one_trace(run, linxsim, tmp_path):
    for name in ("fast", "cycle"):
        run(PROGRAM, "--trace", name, mode=name)
    result = linxsim("diff", "--all", "fast", "cycle")
    assert result.code == 0 and f"all {len(read_trace(tmp_path / 'fast'))} " in result.out


def without(records, *names):
    return [{name: value for name, value in each.items() if name not in names} for each in records]


def test_only_the_fields_of_both_traces_are_compared(diff):
    full = [record(0, insn=BLOCK_START, len=2, wb_valid=0), *TWENTY]
    sparse = without(full, "len", "mem_is_store", "traparg0")
    for result in (diff(full, sparse), diff(sparse, full)):
        assert result.code == 0 and "all 20 " in result.out
        assert result.out.endswith("lacks them: len, mem_is_store, traparg0\n")
    assert "wb_data is" in diff([record(0, wb_data=1)], sparse).out


@pytest.mark.parametrize("field", ["mem_wdata", "mem_rdata", "wb_data"])
def test_a_value_counts_though_both_traces_lack_its_flag(diff, field):
    pair = [without([record(0, mem_valid=1, **{field: n})], "mem_is_store", "wb_valid") for n in (1, 2)]
    assert f"{field} is 0x1" in diff(*pair).out
