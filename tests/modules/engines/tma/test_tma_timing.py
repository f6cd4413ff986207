"""What TLOAD and TSTORE cost in a steady flow. Each expected value is the bound of a resource."""

import pytest
from engine_bench import SLOW_MEMORY

LINE = 64
AMPLE = {**SLOW_MEMORY, "bus.outstanding": 1024}
FILL = "tile_load UINT8, 4096, 1, u, a0"


def stream(slope, is_store, size, settings, **keywords):
    """A turn is one block."""
    block = f"tile_store UINT8, {size}, 1, u#1, a0" if is_store else f"tile_load UINT8, {size}, 1, t, a0"
    return slope(block, settings, turns=(128, 256), before=FILL, steps=(size, 0), mode="cycle", **keywords)


@pytest.mark.parametrize("is_store", [False, True], ids=["load", "store"])
@pytest.mark.parametrize("size, latency, outstanding", [(512, 200, 64), (2048, 200, 64), (1024, 300, 32)])
def test_a_stream_reaches_littles_law(slope, is_store, size, latency, outstanding):
    settings = {**SLOW_MEMORY, "memory.latency": latency, "bus.outstanding": outstanding}
    turn = stream(slope, is_store, size, settings)
    assert size / turn.cycles == pytest.approx(outstanding * LINE / latency, rel=0.02)
    bursts, moved = ("write_bursts", "bytes_written") if is_store else ("read_bursts", "bytes_read")
    assert turn.counters[f"engine.tma.{bursts}"] == pytest.approx(size / LINE, rel=0.02)
    assert turn.counters[f"engine.tma.{moved}"] == pytest.approx(size, rel=0.02)


@pytest.mark.parametrize("is_store", [False, True], ids=["load", "store"])
@pytest.mark.parametrize("burst, in_flight", [(64, 16), (256, 8), (16, 64)])
def test_the_bursts_in_flight_limit_a_stream(slope, is_store, burst, in_flight):
    limit = "engine.tma.writes_in_flight" if is_store else "engine.tma.reads_in_flight"
    turn = stream(slope, is_store, 1024, {**AMPLE, "engine.tma.burst_bytes": burst, limit: in_flight})
    assert 1024 / turn.cycles == pytest.approx(in_flight * burst / 200, rel=0.02)


@pytest.mark.parametrize("throughput", [16, 64])
def test_an_instance_is_held_for_the_bytes_and_not_for_the_round_trip(slope, throughput):
    turn = stream(slope, False, 2048, {**AMPLE, "engine.tma.throughput": throughput})
    assert turn.cycles == pytest.approx(2048 / throughput, rel=0.02)


@pytest.mark.parametrize("holder", ["memory", "interconnect"])
def test_a_saturated_stream_names_what_holds_it(slope, holder):
    turn = stream(slope, False, 4096, {f"{holder}.bytes_per_cycle": 4})
    assert turn.cycles == pytest.approx(4096 / 4, rel=0.02)
    held = {name: turn.counters[f"wait.{name}"] for name in ["memory", "interconnect"]}
    assert held[holder] > 0.8 * sum(held.values())


@pytest.mark.parametrize("rows, latency", [(32, 20), (32, 40), (16, 60)])
def test_a_load_passes_the_store_of_the_turn_before(slope, rows, latency):
    body = "\n".join([f"tile_load FP32, 32, {rows}, t, a0", f"tile_apply TRELU, FP32, 32, {rows}, u, t#1",
                      *[f"tile_apply TRELU, FP32, 32, {rows}, u, u#1"] * 3,
                      f"tile_store FP32, 32, {rows}, u#1, a1"])
    turn = slope(body, {"memory.latency": latency}, steps=(4096, 4096))
    bus_bound = 2 * (rows * 128 / LINE) * latency / 16
    assert 0.98 * bus_bound <= turn.cycles <= 1.25 * bus_bound


@pytest.mark.parametrize("latency", [200, 800])
def test_a_load_passes_scalar_stores_to_other_bytes(slope, latency):
    """The stores go to the gaps between the tile's rows."""
    body = "C.BSTART.STD\nsdi s1, [a0, 64]\ntile_load UINT8, 64, 8, t, a0, a2"
    turn = slope(body, {**SLOW_MEMORY, "memory.latency": latency}, turns=(128, 256), before="li 128, ->a2",
                 steps=(1024, 0))
    assert turn.cycles == pytest.approx((8 + 1) * latency / 64, rel=0.1)
    assert turn.counters["flush.snoops"] == 0


def test_a_fence_waits_for_posted_writes_and_other_work_does_not(slope):
    def cost_of_latency(step):
        body = f"tile_store UINT8, 64, 1, u#1, a0\nC.BSTART.SYS\n{step}"
        slow, fast = (slope(body, {"memory.latency": latency, "bus.outstanding": 64},
                            before=FILL).cycles for latency in [300, 200])
        return slow - fast

    assert (cost_of_latency("fence.d 7, 7"), cost_of_latency("addi a2, 1, ->a2")) == (100, 0)


def iommu(page_bits):
    """Turns the IOMMU on with a one-to-one map of the 2 MiB at a0, by one block or by pages."""
    leaf = "PTE_READ | PTE_WRITE | PTE_MEMORY"
    last = f"0x1000000 | PTE_BLOCK | {leaf}" if page_bits == 21 else "pages + PTE_TABLE"
    tables = f"""
        .data
        .balign 4096
        root: .quad gigabytes + PTE_TABLE
        .balign 4096
        gigabytes: .quad blocks + PTE_TABLE
        .balign 4096
        blocks: .zero 8 * 8
        .quad {last}
        .balign 4096
        pages:
    """ + "\n".join(f".quad {0x1000000 + (page << 12)} | PTE_PAGE | {leaf}" for page in range(512))
    before = """.include "system.inc"
        li 4096, ->a3
        C.BSTART.SYS
        la root, ->t
        hl.ssrset t#1, ACR1 + SSR_IOTTBR
        li IOTCR_ON, ->t
        hl.ssrset t#1, ACR1 + SSR_IOTCR"""
    return {"before": before, "code": tables}


@pytest.mark.parametrize("page_bits, rows, entries", [(21, 32, 32), (21, 128, 1), (12, 32, 32), (12, 64, 64)])
def test_translations_that_fit_the_iotlb_cost_nothing(slope, page_bits, rows, entries):
    turn = slope(f"tile_load INT8, 32, {rows}, t, a0, a3", {"engine.tma.iotlb_entries": entries},
                 **iommu(page_bits))
    assert turn.cycles == rows * 20 / 16
    assert (turn.counters["engine.tma.iotlb_lookups"], turn.counters["engine.tma.iotlb_misses"]) == (rows, 0)


@pytest.mark.parametrize("page_bits, levels, misses, descriptors", [(21, 3, 1, 3), (12, 4, 8, 3 + 8)])
def test_a_blocks_misses_walk_the_levels_together(slope, page_bits, levels, misses, descriptors):
    def turn(entries):
        settings = {"engine.tma.iotlb_entries": entries, "core.bisq_entries": 1, "memory.latency": 100}
        return slope("tile_load INT8, 32, 8, t, a0, a3", settings, **iommu(page_bits))

    cold = turn(0)
    assert cold.cycles - turn(8).cycles == levels * 100
    assert cold.counters["engine.tma.iotlb_misses"] == misses
    assert cold.counters["engine.tma.iotlb_descriptors"] == descriptors
