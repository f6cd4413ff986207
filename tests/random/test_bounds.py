"""No run beats the bound of any resource: the work in its program over what the resource does in a cycle.

Each case starves one resource, gives it a program that leans on it, and checks the bounds of all. The rest of
the machine is random, or else ample. The run must then come near the bound, so no bound is too low to fail.
"""

import random
from collections import Counter
from functools import partial

import pytest
from campaign.machines import draw_machine, make_legal, read_parameters
from workloads import BITS, KINDS, LINE, TAU_CLASSES, Workload

SEEDS = range(2)
CYCLES = 8000  # that the greatest bound of a run is made to be
MOST_TURNS = 200
LEAST_AMPLE_BLOCKS = 150  # so that the wrong path beyond the loop's end adds little
NEAR = 0.6

AMPLE = {"core.rob_entries": 512, "core.bisq_entries": 96, "core.p_tags": 256, "core.t_tags": 128,
         "core.mapq_entries": 128, "core.iq_picks": 4, "core.iq_write_ports": 8, "core.read_ports": 12,
         "lsu.width": 2, "bus.outstanding": 256, "tile.bytes_per_cycle": 4096, "tile.read_ports": 4,
         "tile.write_ports": 4, "engine.tma.throughput": 1024, "engine.tma.queue_depth": 96,
         "engine.cube.throughput": 16384, "engine.tau.throughput": 1024, "engine.vec.throughput": 512,
         **{f"core.{stage}_width": 8 for stage in ("fetch", "dispatch", "issue", "commit")}}


def bounds(work, machine):
    """The fewest cycles that each resource allows. Every core does `work`."""
    cores, has_l2 = machine["soc.cores"], machine["l2.enabled"]

    def engine(name, key):
        return machine[f"engine.{name}.{key}"]

    def peak(name):
        return engine(name, "throughput") * engine(name, "instances")

    def at_rates(name, classes):
        percent = {each: machine.get(f"engine.{name}.{each}_rate", 100) for each in classes}  # FP16 has none
        return sum(work[f"{name}_{each}"] * 100 / percent[each] for each in classes) / peak(name)

    def shared(amount, key):  # 0 is unlimited
        return amount / machine[key] if machine[key] else 0

    # A run may end while its last writes are under way, or dirty in the L2.
    writes = max(0, work["writes"] - machine["bus.outstanding"])
    largest_write = max(LINE, engine("tma", "burst_bytes"))
    bytes_written = max(0, work["write_bytes"] - machine["bus.outstanding"] * largest_write)
    bytes_to_ram = max(0, cores * bytes_written - has_l2 * machine["l2.size"])
    bytes_moved = cores * (work["read_bytes"] + bytes_written)
    # Of a read and of a write; a read that follows another to its line may hit.
    read_latency = machine["l2.latency"] if has_l2 else machine["memory.latency"]
    write_latency = read_latency + (0 if has_l2 else machine["memory.extra_write_latency"])
    tma_writes = max(0, work["tma_writes"] - engine("tma", "writes_in_flight"))
    tile_port = machine["tile.bytes_per_cycle"]
    tile_bytes = work["tile_bytes_read"] + work["tile_bytes_written"]
    misses = has_l2 * cores * work["read_bytes"] / LINE
    vec_port = engine("vec", "port_bytes") * engine("vec", "instances")
    return {
        **{f"{stage} width": work["instructions"] / machine[f"core.{stage}_width"]
           for stage in ("fetch", "dispatch", "issue", "commit")},
        "lsu width": work["scalar_accesses"] / machine["lsu.width"],
        "tma": work["tma_bytes"] / peak("tma"),
        "tma reads": work["tma_reads"] * read_latency / engine("tma", "reads_in_flight"),
        "tma writes": tma_writes * write_latency / engine("tma", "writes_in_flight"),
        "cube": at_rates("cube", [name.lower() for name in BITS]),
        "converter": work["cube_sums"] / engine("cube", "convert_throughput") / engine("cube", "instances"),
        "tau": at_rates("tau", set(TAU_CLASSES.values())),
        "vec": work["lane_operations"] / peak("vec"),
        "vec load ports": work["vec_load_bytes"] / vec_port / engine("vec", "load_ports"),
        "vec store ports": work["vec_store_bytes"] / vec_port / engine("vec", "store_ports"),
        "tile read ports": work["tile_bytes_read"] / tile_port / machine["tile.read_ports"],
        "tile write ports": work["tile_bytes_written"] / tile_port / machine["tile.write_ports"],
        "tile banks": tile_bytes / tile_port / machine["tile.banks"],
        "outstanding": (work["reads"] * read_latency + writes * write_latency) / machine["bus.outstanding"],
        "ram": shared(cores * work["read_bytes"] + bytes_to_ram, "memory.bytes_per_cycle"),
        "l2 ports": has_l2 * shared(bytes_moved / LINE, "l2.ports"),
        "l2 misses": shared(misses * machine["memory.latency"], "l2.misses"),
        "interconnect": shared(bytes_moved, "interconnect.bytes_per_cycle"),
    }


def case(resource, kinds, settings, name=""):
    """`settings` starve the resource, each with a value or a range to draw from."""
    return pytest.param(resource, kinds, settings, id=f"{resource} {name}".strip().replace(" ", "_"))


W = Workload
STREAMS = [W.tile_load, W.tile_store]
FAR = {"memory.latency": (50, 200)}
CASES = [
    *(case(f"{stage} width", [W.additions], {f"core.{stage}_width": (1, 2)})
      for stage in ("fetch", "dispatch", "issue", "commit")),
    case("lsu width", [W.scalar_loads], {"lsu.width": 1}),
    case("tma", STREAMS, {"engine.tma.throughput": (3, 40), "engine.tma.instances": (1, 2)}),
    case("tma reads", [W.tile_load], {"engine.tma.reads_in_flight": (1, 30), **FAR}),
    case("tma writes", [W.tile_store], {"engine.tma.writes_in_flight": (1, 30), **FAR}),
    *(case("cube", [partial(W.product, data_type=name)],
           {"engine.cube.throughput": (10, 40), "engine.cube.fractal_k": (8, 32)}, name) for name in BITS),
    case("converter", [W.conversion], {"engine.cube.convert_throughput": (1, 3)}),
    *(case("tau", [partial(W.tile_operation, operation=name)],
           {"engine.tau.throughput": (2, 20), "engine.tau.instances": (1, 3)}, name) for name in TAU_CLASSES),
    case("vec", [W.tile_kernel], {"engine.vec.throughput": (5, 64), "engine.vec.instances": (1, 2)}),
    case("vec load ports", [W.tile_kernel],
         {"engine.vec.port_bytes": (2, 12), "engine.vec.load_ports": (1, 2), "engine.vec.store_ports": 16}),
    case("vec store ports", [W.tile_kernel],
         {"engine.vec.port_bytes": (2, 12), "engine.vec.load_ports": 16, "engine.vec.store_ports": (1, 2)}),
    case("tile read ports", [partial(W.tile_operation, operation="TADD")],
         {"tile.bytes_per_cycle": (8, 64), "tile.read_ports": (1, 2)}),
    case("tile write ports", [W.tile_load], {"tile.bytes_per_cycle": (8, 32), "tile.write_ports": (1, 2)}),
    case("tile banks", [partial(W.tile_operation, operation="TADD")],
         {"tile.bytes_per_cycle": (8, 64), "tile.banks": (1, 2)}),
    case("outstanding", STREAMS, {"bus.outstanding": (1, 30), **FAR}, "tma"),
    case("outstanding", [W.memory_kernel], {"bus.outstanding": (1, 16), **FAR}, "vec"),
    case("ram", [*STREAMS, W.memory_kernel], {"memory.bytes_per_cycle": (2, 16), "bus.outstanding": 16}),
    case("ram", [W.tile_store],
         {"memory.bytes_per_cycle": (2, 16), "bus.outstanding": 16, "l2.enabled": 1, "l2.size": 4096}, "l2"),
    case("l2 ports", [W.tile_load], {"l2.enabled": 1, "l2.ports": 1}),
    case("l2 misses", [W.tile_load], {"l2.enabled": 1, "l2.misses": (1, 16), **FAR}),
    case("interconnect", [*STREAMS, W.memory_kernel],
         {"interconnect.bytes_per_cycle": (2, 16), "bus.outstanding": 16}),
]


@pytest.fixture(scope="module")
def parameters(binary):
    return read_parameters(binary)


def values_of(parameters, column):
    numbers = [(each, getattr(each, column)) for each in parameters]
    return {each.key: each.names[number] if each.names else number for each, number in numbers}


def random_machine(rng, parameters):
    drawn = draw_machine(rng.getrandbits(32), parameters)
    return values_of(parameters, "in_preset" if drawn.pop("preset", None) else "default") | drawn


@pytest.mark.slow
@pytest.mark.parametrize("is_ample", [True, False], ids=["ample", "random"])
@pytest.mark.parametrize("resource, kinds, starved", CASES)
def test_no_run_beats_a_bound(run, parameters, request, resource, kinds, starved, is_ample):
    defaults = values_of(parameters, "default")
    for seed in SEEDS:
        rng = random.Random(f"{request.node.name} {seed}")
        machine = defaults | AMPLE if is_ample else random_machine(rng, parameters)
        machine |= {"soc.cores": rng.choice([1, 1, 2, 3]), "tile.strict": 0}
        machine.update({key: rng.randint(*value) if isinstance(value, tuple) else value
                        for key, value in starved.items()})
        make_legal(machine, threads=1)

        workload = Workload(rng, machine)
        for kind in kinds * 3 + ([] if is_ample else rng.sample(KINDS, 2)):
            kind(workload)
        turn = max(bounds(workload.work, machine).values())
        turns = max(2 + int(CYCLES / turn), is_ample * LEAST_AMPLE_BLOCKS // (3 * len(kinds)))
        turns = min(turns, MOST_TURNS, workload.most_turns())
        work = Counter({name: turns * amount for name, amount in workload.work.items()})

        settings = {key: value for key, value in machine.items() if value != defaults.get(key)}
        result = run(workload.source(turns), mode="cycle", settings=settings)
        assert result.code == 0, (result.err, settings)
        cycles, least = result.stats["counters"]["cycles"], bounds(work, machine)
        assert not {name: bound for name, bound in least.items() if bound > cycles}, (cycles, settings)
        if is_ample:
            assert least[resource] >= NEAR * cycles, settings
