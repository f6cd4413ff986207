"""Vector blocks and their bodies."""

from . import payload
from .forms import Form, with_layout
from .program import Item
from .rng import BASE, Rng

# ri0 points into the arena, ri1 is its middle, ri2 a queue, and ri3 and ri4 hold anything.
REGISTERS = [f"v{hand}#{depth}" for hand in "ttumn" for depth in "11125"]
TYPES = "ud uw uh ub sd sw sh sb".split()
WORDS = {
    "v": [f"{name}.{kind}" for name in [*REGISTERS, "lc0", "lc0", "lc1", "ri3", "ri4"] for kind in TYPES],
    "vr": REGISTERS,
    "vd": [f"v{hand}.{width}" for hand in "ttumn" for width in "ddwwhb"],
}
LANES = {
    "v_arithmetic": " {v}, {v}{|.neg}<<{u5}, ->{vd}",
    "v_logical": " {v}, {v}{|.not}<<{u5}, ->{vd}",
    "v_unsigned_imm": " {v}, {u12}, ->{vd}",
    "v_signed_imm": " {v}, {i12}, ->{vd}",
    "v_shift_imm": " {v}, {u6}, ->{vd}",
    "v_byte_field": " {v}, {0|8|16}, {8|16|32}, ->{vd}",
    "v_bit_field": " {v}, {u6}, {1-64}, ->{vd}",
    "v_multiply_add": " {v}, {v}, {v}, ->{vd}",
    "v_fused": " {v}, {v}, {v}, ->{vd}",
    "v_conditional": " {v}, {v}, {v}, ->{vd}",
    "v_predicated": " p, {v}, {v}, ->{vd}",
    "v_float_to_float": ".{float}2{format} {vr}, ->vt.d",
    "v_float_to_integer": ".{float}2{integer} {vr}, ->vt.d",
    "v_integer_to_integer": ".{integer}2{integer} {vr}, ->vt.d",
    "v_integer_to_float": ".{integer}2{float} {vr}, ->vt.d",
    "v_butterfly": " {vr}, {v}, ->{vd}",
    "v_butterfly_imm": " {vr}, {u6}, ->{vd}",
    "v_shuffle_imm": " {vr}, {v}, {u6}, ->{vd}",
    "v_shuffle": " {vr}, {v}, {v}, ->{vd}",
    "v_unary": " {v}, ->{vd}",
    "v_binary": " {v}, {v}, ->{vd}",
}
ACCESSES = {
    "v_load_imm": "{local} [{base}{lane}, {offset}], ->{vd}",
    "v_load": "{local} [{base}{lane}, {zero|lc1|lc0}], ->{vd}",
    "v_store_imm": "{local} {vr}, [{base}{lane}, {offset}]",
    "v_store": "{local} {vr}, [{base}{lane}, {zero|lc1}]",
}
ATOMICS = {"v_atomic": " [ri1], {vr}, ->{vd}", "v_atomic_store": " [ri1], {vr}"}
QUEUES = {"v.qpush": " ri2, {vr}, ->vt", "v.qpop": " ri2, ->vt"}
TILE_FORMS = [
    form
    for form in with_layout(*LANES, *ACCESSES)
    if form.mnemonic not in QUEUES and not form.mnemonic.endswith(".brg")
]
MEMORY_FORMS = with_layout(*LANES, *ACCESSES, *ATOMICS)


def lane_access(rng: Rng, form: Form, with_memory: bool) -> list[str]:
    local = not form.mnemonic.endswith(".brg") and (not with_memory or rng.chance(0.7))
    tile = "to" if "store" in form.layout else rng.choice(["ta", "tb", "to"])
    return rng.fill(
        form.mnemonic + ACCESSES[form.layout],
        local=".local" if local else "",
        base=tile if local else "ri0",
        lane=rng.choice(["", *[f", lc0<<{form.size.bit_length() - 1}"] * 3]).replace("<<0", ""),
        offset=rng.randint(0, 7) * form.unit,
    )


def lane_operation(rng: Rng, form: Form) -> list[str]:
    name, pattern = form.mnemonic, LANES[form.layout]
    if name.startswith(("v.f", "v.rdf")):
        kind, width = rng.choice([("fd", "d"), ("fs", "w"), ("fh", "h")])
        pattern = pattern.replace("{v}", "{vr}." + kind).replace("{vd}", "vt." + width)
    if name.startswith("v.rd"):
        pattern = pattern.split("->")[0] + "->" + rng.choice(["t", "{free}"])
    elif name.startswith("v.cmp") and rng.chance(0.2):
        pattern = pattern.replace("{vd}", "p")
    return rng.fill(name + pattern)


def body_instruction(rng: Rng, with_memory: bool) -> Item:
    if rng.chance(0.06):
        return Item(rng.fill("{add|xor|mul} {t#1|a0|x1}, {u#1|t#2|s5}, ->{t|u|a1}"))
    if rng.chance(0.02):
        label = rng.label()
        skip = rng.fill(f"{{b.z|b.nz|b.lt a0, a1,}} {label}")
        return Item(skip, [body_instruction(rng, with_memory)], [f"{label}:"])
    form = rng.choice(MEMORY_FORMS if with_memory else TILE_FORMS)
    if form.layout in ACCESSES:
        return Item(lane_access(rng, form, with_memory))
    if form.layout in ATOMICS or form.mnemonic in QUEUES:
        return Item(rng.fill(form.mnemonic + (QUEUES.get(form.mnemonic) or ATOMICS[form.layout])))
    return Item(lane_operation(rng, form))


def vector_block(rng: Rng) -> Item:
    rng.words |= WORDS
    kind, label = rng.choice(["mpar", "mpar", "mseq", "vpar", "vseq"]), rng.label()
    setup, pointer = payload.arena_pointer(rng)
    header = (
        f"c.bstart.std; {'; '.join(setup)}; ssrget MY_REGION, ->u; hl.addi u#1, QUEUE, ->u;"
        f"{{c.bstart.{kind}|bstart.{kind} 0|bstart.{kind} VS16}}; b.text {label};"
        f"b.ior [{pointer}, {BASE}, u#1], []; b.ior [{{free}}, {{free}}], [];"
        f"c.b.dimi {rng.randint(1, 24 if 'par' in kind else 4)}, ->lb0; {{|c.b.dimi 2, ->lb1|b.attr DR}};"
        "b.ioti [{tile}, {tile}], last ->{hand}<512B>"
    )
    body = Item(
        rng.fill(f"{label}:; v.ldi.local [ta, lc0<<3, 0], ->vt.d; v.madd lc0.ud, ri3.ud, ri4.ud, ->vu.d"),
        [body_instruction(rng, kind[0] == "m") for _ in range(rng.randint(1, 16))],
        rng.fill("v.xor vt#1.ud, vu#1.ud, ->vt.d; v.sdi.local vt#1.ud, [to, lc0<<3, 128]; {c.bstop|bstop}"),
    )
    return Item(rng.fill(header), aside=body)
