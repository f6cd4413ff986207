"""From a seed to a program."""

import random
from collections import defaultdict
from dataclasses import replace

from .blocks import Scope, block, function
from .program import Item, Program, Setting
from .rng import Rng

SHAPES = [(1, 1)] * 14 + [(2, 1), (2, 1), (4, 1), (1, 2), (1, 2), (1, 3), (2, 2), (1, 8)]  # threads, cores
# Some programs are as long and as varied as can be, with what has many forms made more common.
SURVEY_EVERY = 16
SURVEY_BIASES = {"engines": 3.0, "vector_block": 6.0, "faulting_block": 5.0, "atomic": 3.0, "store": 2.0}
SURVEY_BIASES |= dict.fromkeys("hinting pool_access system maintenance trapping saving_tiles".split(), 4.0)
MOST_CALLEE_COST = 400
MOST_LINES = 4000  # the code must end below the harness's data


def draw_setting(seed: int, instructions: int) -> Setting:
    rng = random.Random(f"setting {seed}")
    threads, cores = rng.choice(SHAPES)
    frames = rng.choice([[0, 1, 2, 3], [3, 2, 1, 0], [0, 2, 2, 1], [2, 1, 1, 3]])
    return Setting(
        data_seed=rng.getrandbits(48),
        threads=threads,
        cores=cores,
        ring=rng.randrange(3),
        paging=rng.random() < 0.4,
        iommu=rng.random() < 0.8,
        page_order=sum(frame << 2 * page for page, frame in enumerate(frames)),
        racy=rng.random() < (0.4 if threads * cores > 1 else 0.05),
        interrupt_budget=rng.choice([0, instructions // (100 * threads * cores) + 1]),
        timer_mask=rng.choice([255, 1023, 1023, 4095]),
        stack_offset=rng.choice([0, 8, 64, 128, rng.randrange(300)]),
        debug_slots=rng.random() < 0.08,
    )


def size_of(item: Item) -> int:
    asides: list[str] = []
    return len(list(item.lines(set(), asides))) + len(asides)


def generate(seed: int, instructions: int) -> Program:
    """A program of one or more iterations that retires roughly that many instructions over all harts."""
    setting = draw_setting(seed, instructions)
    rng = Rng(seed, setting)
    room = rng.choice([100, 400, 1000, 2000, MOST_LINES])
    if seed % SURVEY_EVERY == 0:
        rng.biases, room = defaultdict(lambda: 1.0, SURVEY_BIASES), MOST_LINES
    functions: list[Item] = []
    callees: list[tuple[str, int]] = []
    for number in range(rng.randint(1, 6)):
        functions.append(function(rng, f"function{number}", list(callees)))
        if functions[-1].cost() <= MOST_CALLEE_COST:
            callees.append((f"function{number}", functions[-1].cost()))
    main: list[Item] = []
    while room > 0:
        main.append(block(rng, Scope(callees)))
        room -= size_of(main[-1])
    iteration_cost = 50 + sum(item.cost() for item in main)
    iterations = max(1, instructions // (iteration_cost * setting.harts))
    return Program(replace(setting, iterations=iterations), main, functions)
