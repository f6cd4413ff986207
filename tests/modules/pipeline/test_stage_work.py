"""What a pipeline trace shows of each stage's own work."""

from collections import Counter

import pytest
from guest import bare, exit_with
from trace_formats import read_kanata


@pytest.fixture
def rows_of(run, tmp_path):
    def trace(source, settings):
        result = run(bare(source), "--kanata", "k.log", mode="check", settings=settings)
        assert result.code == 0, result.err
        return read_kanata(tmp_path / "k.log")

    return trace


@pytest.mark.parametrize("width", [2, 4, 8])
def test_f3_writes_at_most_its_width_and_d1_splits(rows_of, width):
    """256 bytes are 32 steps of MSET. Each is one IB entry, and two micro-ops from D1 on."""
    source = f"li 0x100000, ->s1\nli 256, ->s2\nMSET [s1, zero, s2]\n{exit_with('zero')}"
    steps = [row for row in rows_of(source, {"core.fetch_width": width})
             if "MSET" in row.label and row.fate == "retired"][1:]  # the first only ends the last block
    assert [row.stages[0] for row in steps] == ["F0", "D1"] * 32
    assert max(Counter(row.at("IB") for row in steps[::2]).values()) == width


@pytest.mark.parametrize("threads", [2, 3])
def test_a_queue_picks_by_order_of_entry_across_threads(rows_of, threads):
    """The compares are always ready. Hart 0's wait in IB behind a divide, so they enter long after F3."""
    compare = "cmp.ne zero, zero, ->zero"
    source = f"""
        li 8, ->s2
        branch ne, a0, zero, 2f
    1:  BSTART COND, 1b
        div zero, zero, ->u
        .rept 90; {compare}; .endr
        subi s2, 1, ->s2
        setc.ne s2, zero
        {exit_with("zero")}
    2:  BSTART DIRECT, 2b
        .rept 3; {compare}; .endr
        C.BSTOP
    """
    rows = [row for row in rows_of(source, {"core.threads": threads, "memory.latency": 0})
            if "cmp.ne" in row.label and "P1" in row.stages]
    assert len({row.hart for row in rows}) == threads
    entries = [row.at("S2") for row in sorted(rows, key=lambda row: row.at("P1"))]
    assert entries == sorted(entries)


def test_a_group_of_four_is_not_starved_by_other_threads_groups_of_three(run):
    """All of them want bru_iq, which frees one entry a cycle, so three are free before four ever are."""
    compare = "cmp.ne zero, zero, ->zero"
    source = f"""
        branch ne, a0, zero, 2f
        li 5, ->s2
    1:  BSTART COND, 1b
        .rept 20; {compare}; .endr
        subi s2, 1, ->s2
        setc.ne s2, zero
        {exit_with("zero")}
    2:  BSTART DIRECT, 2b
        .rept 3; {compare}; .endr
        C.BSTOP
    """
    result = run(bare(source), mode="check", settings={"core.threads": 4, "memory.latency": 0})
    assert result.code == 0, result.err
