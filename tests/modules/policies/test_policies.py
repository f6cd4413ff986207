"""Whole programs under each policy, in lockstep. docs/architects/policies.md has the rules."""

import kernels
import pytest
from campaign.machines import read_parameters
from firmware import FIRMWARE
from kernels import kernel, repeat

TAKEN = 4  # cycles from a target's F0 to the F3 that sees the next taken exit
LINES_A_PAGE = 64


@pytest.fixture
def steady(run):
    """steady(program_of, settings): what more turns add to each counter, after as many to warm up."""

    def measure(program_of, settings, turns=100):
        results = [run(program_of(count), mode="check", settings=settings) for count in (turns, 2 * turns)]
        assert [each.code for each in results] == [0, 0], results[0].err + results[1].err
        short, long = (each.stats["counters"] | {"cycles": each.stats["cycles"]} for each in results)
        return {name: long[name] - short[name] for name in short}

    return measure


def nested_loops(trips):
    inner = f"li {trips}, ->s5; 1: BSTART COND, 1b; subi s5, 1, ->s5; setc.ne s5, zero"
    return lambda turns: kernel(inner, turns)


@pytest.mark.parametrize("early", ["false", "true"])
@pytest.mark.parametrize("predictor, trips, missed", [
    ("static", 5, 100), ("gshare", 5, 0), ("tage", 5, 0), ("gshare", 24, 100), ("tage", 24, 0)])
def test_a_loop_end_is_foreseen_if_the_history_holds_the_whole_loop(steady, predictor, trips, missed, early):
    settings = {"branch.predictor": predictor, "branch.redirect_at_resolve": early}
    assert steady(nested_loops(trips), settings)["branch.conditional_mispredicted"] == missed


def test_the_dynamic_flag_means_gshare(run):
    flag, name = (run(FIRMWARE / "interpreter.s", mode="cycle", settings=settings).stats["counters"]
                  for settings in ({"branch.dynamic": "true"}, {"branch.predictor": "gshare"}))
    assert flag == name and flag["branch.indirect_mispredicted"] < flag["branch.indirect"]


@pytest.mark.parametrize("predictor, cycles", [("static", TAKEN), ("gshare", TAKEN), ("tage", 1)])
def test_the_next_bundle_table_hides_a_taken_exit(steady, predictor, cycles):
    """The loop is one bundle and four micro-ops, so each stage can pass a turn a cycle."""
    def program(turns):
        return kernel(f"""li {turns}, ->s5; BSTART DIRECT, 1f; C.BSTOP; .balign 16
                          1: BSTART COND, 1b; subi s5, 1, ->s5; setc.ne s5, zero; C.BSTOP""", 1)

    assert steady(program, {"branch.predictor": predictor})["cycles"] == 100 * cycles


def load_after_the_last(offset):
    """The memory holds zeros, but each address waits for the load before it."""
    return f"ldi [s4, {offset}], ->t; add s4, t#1, ->s4"


@pytest.mark.parametrize("prefetcher, misses", [("none", 2 * LINES_A_PAGE), ("stride", 2)])
def test_a_prefetched_stream_misses_once_a_page(steady, prefetcher, misses):
    def program(turns):
        return kernel(load_after_the_last(0) + "; addi s4, 64, ->s4", turns)

    added = steady(program, {"dcache.prefetcher": prefetcher}, turns=2 * LINES_A_PAGE)
    assert (added["dcache.misses"], added["dcache.prefetches"]) == (misses, 2 * LINES_A_PAGE - misses)
    # With four lines under way at once, a turn waits for only a part of the memory's 20 cycles.
    assert (added["cycles"] < 10 * 2 * LINES_A_PAGE) == (prefetcher == "stride")


FIVE_DATA_LINES = "\n".join(load_after_the_last(64 * line) for line in range(5))
FIVE_CODE_LINES = repeat(4, "BSTART DIRECT, 1f; C.BSTOP; .balign 64; 1: C.BSTART.STD")


@pytest.mark.parametrize("cache, body, others", [
    ("icache", FIVE_CODE_LINES, {}),
    ("dcache", FIVE_DATA_LINES, {}),
    ("l2", FIVE_DATA_LINES, {"l2.enabled": "true", "dcache.size": 64, "dcache.ways": 1}),
], ids=["icache", "dcache", "l2"])
def test_five_lines_in_four_ways_defeat_lru_but_not_random(steady, cache, body, others):
    """LRU always evicts the line that is needed next. A random victim is 2.5 lines away on average."""
    def misses(policy):
        settings = others | {f"{cache}.size": 256, f"{cache}.ways": 4, f"{cache}.replacement": policy}
        return steady(lambda turns: kernel(body, turns), settings)[f"{cache}.misses"]

    assert misses("lru") == 500
    assert misses("random") == pytest.approx(500 / 2.5, rel=0.15)


def test_every_policy_changes_the_cycles_and_not_the_result(binary, run):
    """The caches are small, so that each has to evict."""
    source = ".set SORT_COUNT, 200\n" + (FIRMWARE / "sort.s").read_text()
    small = {"core.check_invariants": "true", "l2.enabled": "true", "l2.size": 1024, "l2.ways": 4,
             "icache.size": 256, "dcache.size": 512, "dcache.ways": 4}
    expected, default = run(source).out, run(source, mode="check", settings=small)
    cases = [(each.key, name) for each in read_parameters(binary)
             for name in each.names if name != each.names[each.default]]
    assert {("branch.predictor", "tage"), ("l2.replacement", "plru")} <= set(cases)
    for key, name in cases:
        result = run(source, mode="check", settings=small | {key: name})
        assert (result.code, result.out) == (0, expected), (key, name, result.err)
        assert result.stats["cycles"] != default.stats["cycles"], (key, name)


@pytest.mark.parametrize("key", ["branch.predictor", "l2.replacement"])
def test_an_unknown_name_is_refused_with_the_choices(run, key):
    result = run(kernels.ADDS, settings={key: "best"})
    assert result.code != 0 and key in result.err and ("gshare" in result.err or "plru" in result.err)
