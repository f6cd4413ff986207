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
             if "MSET" in row.label and row.fate == "retired"]
    assert [row.stages[0] for row in steps] == ["F0", "D1"] * 32
    assert max(Counter(row.at("IB") for row in steps[::2]).values()) == width
