"""The compiler gives tiles their hands and positions, across loops, branches and calls."""

import random

import pytest

pytestmark = pytest.mark.slow

PRELUDE = """#include <linx/tile.h>
typedef lx_tile(uint32_t, 1, 4) tile;
#define LOAD(i) lx_tile_load(tile, data + 4 * (i), 4)
#define STORE(i, t) lx_tile_store(t, data + 4 * (i), 4)
"""

# The same statements run once on tiles and once on plain numbers.
TWO_WAYS = PRELUDE + """#include <stdio.h>
#define SET(n) lx_tile_fill(tile, n)
#define MIX(a, b) lx_tile_sub(lx_tile_mul_scalar(a, 3), b)
#define OUT(t) (lx_tile_store(t, cell, 4), *sum = *sum * 31 + cell[3])
static uint32_t cell[4];
{on_tiles}
#undef SET
#undef MIX
#undef OUT
#define tile uint32_t
#define SET(n) n
#define MIX(a, b) ((a) * 3 - (b))
#define OUT(t) (*sum = *sum * 31 + (t))
{on_numbers}
int main(void) {{
  for (unsigned seed = 0; seed < 4; seed++) {{
    uint32_t got = 0, expected = 0;
    {calls}
    printf("%d", got == expected);
  }}
}}
"""


def statements(rng, count, depth):
    def name():
        return f"v{rng.randrange(count)}"

    def block():
        return "{" + statements(rng, count, depth + 1) + "}"

    coin = "((dice = dice * 1103515245 + 12345) >> 20 & 3)"
    makers = [lambda: f"{name()} = MIX({name()}, {name()});", lambda: f"{name()} = MIX({name()}, SET(5));",
              lambda: f"{name()} = {name()};", lambda: f"OUT({name()});",
              lambda: f"{name()} = {coin} ? {name()} : {name()};"]
    if depth < 3:
        makers += [lambda: f"if ({coin} & 1) {block()} else {block()}",
                   lambda: f"for (int n = {coin}; n--;) {{ {block()} if (!{coin}) break; {block()} }}",
                   lambda: f"switch {coin} {{ case 0: {block()} break; case 1: case 2: {block()} }}"]
    return "\n".join(rng.choice(makers)() for _ in range(rng.randint(1, 3) if depth else 6))


@pytest.mark.parametrize("level, seed", [("-O0", 0), ("-O2", 1), ("-O2", 2)])
def test_random_control_flow_computes_what_plain_numbers_do(compiled, run, level, seed):
    rng, functions = random.Random(seed), ""
    for number, count in enumerate([2, 5, 10, 16]):
        functions += (f"static __attribute__((noinline)) void WAY{number}(unsigned dice, uint32_t* sum) {{\n"
                      + "".join(f"tile v{i} = SET({i + 1});\n" for i in range(count))
                      + statements(rng, count, 0) + "".join(f"OUT(v{i});" for i in range(count)) + "}\n")
    calls = "".join(f"tiles{n}(seed, &got); numbers{n}(seed, &expected);" for n in range(4))
    source = TWO_WAYS.format(on_tiles=functions.replace("WAY", "tiles"),
                             on_numbers=functions.replace("WAY", "numbers"), calls=calls)
    result = run(compiled(source, level, "-w"), settings={"tile.strict": 1})
    assert result.out == "1111", result.err


@pytest.fixture
def assembly(linxsim, tmp_path):
    def of(body, before="", level="-O2"):
        source = f"{PRELUDE}{before}\nvoid f(uint32_t* data, long n) {{\n{body}\n}}\n"
        (tmp_path / "f.c").write_text(source)
        result = linxsim("cc", level, "-S", "f.c", "-o", "f.s")
        return (tmp_path / "f.s").read_text() if result.code == 0 else result.err

    return of


def holding(count):
    """That many tiles, all loaded before the first is stored."""
    return (" ".join(f"tile t{i} = LOAD({i});" for i in range(count)) + "\n"
            + " ".join(f"STORE({i}, t{i});" for i in range(count)))


@pytest.mark.parametrize("body", [
    holding(32),
    "tile sum = LOAD(0); while (n--) sum = lx_tile_add(sum, LOAD(n)); STORE(0, sum);",
    "tile now = LOAD(0); while (n--) { tile next = LOAD(n); STORE(n, lx_tile_relu(now)); now = next; }",
    """tile kept[16];
    #pragma unroll
    for (int i = 0; i < 16; i++) kept[i] = LOAD(i);
    while (n--) {
      #pragma unroll
      for (int i = 0; i < 16; i++) STORE(n, lx_tile_add(kept[i], LOAD(n)));
    }""",
    "tile t; if (n) t = LOAD(1); else t = lx_tile_relu(LOAD(2)); STORE(0, t);",
], ids=["all 32", "carried", "prefetched", "kept", "branch"])
def test_usual_kernels_need_no_copies(assembly, body):
    text = assembly(body)
    assert "BSTART.TSTORE" in text and "TMOV" not in text and "TEXPANDS" not in text


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_static_functions_take_and_return_tiles(assembly, level):
    helpers = """static tile twice(tile t) { return lx_tile_add(t, t); }
    static void bump(tile* t) { *t = twice(*t); }
    int puts(const char*);"""
    text = assembly('tile t = LOAD(0); bump(&t); puts("alive"); STORE(0, twice(t));', helpers, level)
    assert text.count("BSTART.TADD") == 2


@pytest.mark.parametrize("body, before, error", [
    (holding(33), "", "f.c:7: error: out of tiles: 33 are needed here, and there are 32"),
    ("tile t = LOAD(0);\nother();\nSTORE(0, t);", "void other(void);",
     "f.c:8: error: a tile is needed after this call"),
    ("kept = LOAD(0);", "tile kept;", "f.c:7: error: a tile cannot be kept in memory"),
    ("", "tile same(tile t) { return t; }", "f.c:5: error: a function that takes or returns a tile must be"),
    ("tile t; STORE(0, t);", "", "f.c:7: error: this tile is used before it has a value"),
    ("lx_matmul(LOAD(0), LOAD(1));", "", "the left tile's columns must equal the right tile's rows"),
    ("lx_tile_add(LOAD(0), lx_tile_transpose(LOAD(1)));", "", "wrong shapes or element types for TADD"),
    ("lx_tile_exp(LOAD(0));", "", "wrong shape or element type for TEXP"),
    ("lx_tile_fill(lx_tile(float, 33, 32), 0);", "", "a tile holds at most 4096 bytes"),
], ids=lambda value: value[-24:])
def test_a_mistake_is_an_error_at_its_line(assembly, body, before, error):
    assert error in assembly(body, before)
