"""What stands inside a scalar block. Stores stay in the arena unless they are certain to fault."""

from .forms import FORMS, Form, with_layout
from .program import Item
from .rng import BASE, HASH, INDEX, POINTERS, Rng

TRAP_COST = 50
FAR = "bis {s}, {50-60}, 1, ->t; bic t#1, 61, 1, ->t"  # t#1 is no address of anything

COMPUTING = {
    "c_move": " {s}, ->{d}",
    "c_constant": " {i5}, ->{free}",
    "c_binary": " {s}, {s}, ->t",
    "c_add": " {s}, {i5}, ->t",
    "c_compare": " t#1, {i5}, ->t",
    "c_shift": " t#1, {u5}, ->t",
    "c_extend_8": " {s}, ->t",
    "c_extend_16": " {s}, ->t",
    "c_extend_32": " {s}, ->t",
    "arithmetic": " {s}, {s}{mod}<<{u5}, ->{d}",
    "logical": " {s}, {s}{logic}<<{u5}, ->{d}",
    "binary": " {s}, {s}, ->{d}",
    "multiply_add": " {s}, {s}, {s}, ->{d}",
    "conditional": " {s}, {s}, {s}{mod}, ->{d}",
    "unsigned_imm": " {s}, {u12}, ->{d}",
    "signed_imm": " {s}, {i12}, ->{d}",
    "shift_imm": " {s}, {u6}, ->{d}",
    "shift_word_imm": " {s}, {u5}, ->{d}",
    "bit_field": " {s}, {u6}, {1-64}, ->{d}",
    "byte_field": " {s}, {u6}, {1-64}, ->{d}",
    "upper": " {i20}, ->{d}",
    "page": " pool, ->{free}",
    "test_bits": " {s}, {s}{logic}, ->{d}",
    "compare": " {s}, {s}{mod}, ->{d}",
    "h_page": " pool, ->{free}",
    "h_pattern": " {i32}, ->{d}",
    "h_signed": " {i32}, ->{d}",
    "h_unsigned": " {u32}, ->{d}",
    "h_unsigned_imm": " {s}, {u24}, ->{d}",
    "h_signed_imm": " {s}, {i24}, ->{d}",
    "h_two_results": " {s}, {s}, ->{d}, {d}",
    "h_multiply_add": " {s}, {s}, {s}, ->{d}, {d}",
    "h_multiply_imm": " {s}, {s}, {u19}, ->{d}",
    "h_concatenate": " {s}, {s}, {u7}, ->{d}, {d}",
    "h_insert": " {s}, {s}, {u6}, {u6}, ->{d}",
}
FLOATING = {
    "float_unary": ".{float} {s}, ->{d}",
    "float_binary": ".{float} {s}, {s}, ->{d}",
    "float_fused": ".{float} {s}, {s}, {s}, ->{d}",
    "float_to_float": ".{float}2{format} {s}, ->{d}",
    "float_to_integer": ".{float}2{integer} {s}, ->{d}",
    "signed_to_float": ".{signed}2{format} {s}, ->{d}",
    "unsigned_to_float": ".{unsigned}2{format} {s}, ->{d}",
}
HINTING = {
    "prefetch": " [{s}, {s}{mod}<<{u5}]",
    "prefetch_imm": " [{s}, {i12}]",
    "h_prefetch": "{level} [{s}, {s}{mod}<<{u5}]",
    "h_prefetch_imm": "{level} [{s}, {i17}]",
    "h_prefetch_address": "{level} [{s}, {s}{mod}<<{u5}], ->{d}",
    "h_prefetch_address_imm": "{level} [{s}, {i17}], ->{d}",
    "h_queue_maintain": " {s}, {s}, ->{d}",
    "h_queue_push": " {s}, {s}, ->{d}",
    "h_queue_pop": " {s}, ->{d}, {d}",
}
CONDITIONS = {
    "c_condition": " {s}, {s}",
    "condition": " {s}, {s}{mod}",
    "condition_bits": " {s}, {s}{logic}",
    "condition_signed": " {s}, {i12}",
    "condition_unsigned": " {s}, {u12}",
    "h_condition_signed": " {s}, {i24}",
    "h_condition_unsigned": " {s}, {u24}",
}
LOADS = {
    "c_load": " [{base}, {near}], ->t",
    "load": " [{base}, {index}{mod}<<{0-2}], ->{d}",
    "load_imm": " [{base}, {offset}], ->{d}",
    "h_load_imm": " [{base}, {offset}], ->{d}",
    "h_load_two": " [{base}, {index}{mod}<<{0-2}], ->{d}, {d}",
    "h_load_two_imm": " [{base}, {offset}], ->{d}, {d}",
}
STORES = {
    "c_store": " t#1, [{base}, {near}]",
    "store": " {s}, [{base}, {index}{mod}]",
    "store_imm": " {s}, [{base}, {offset}]",
    "h_store_imm": " {s}, [{base}, {offset}]",
    "h_store_pair": " {s}, {s}, [{base}, {index}{mod}]",
    "h_store_pair_imm": " {s}, {s}, [{base}, {offset}]",
    "h_store_update": " {s}, [{base}, {index}{mod}], ->{d}",
    "h_store_update_imm": " {s}, [{base}, {offset}], ->{d}",
}
ATOMICS = {
    "atomic": "{order} [{base}], {s}, ->{d}",
    "atomic_store": "{|.rl|.f} [{base}], {s}",
    "h_compare_swap": "{order} [{base}], {s}, {s}, ->{d}",
    "load_reserved": "{order} [{base}], ->{d}",
    "store_conditional": "{order} {s}, [{base}], ->{d}",
}
PATTERNS = COMPUTING | FLOATING | HINTING | CONDITIONS | LOADS | STORES | ATOMICS
COMPUTING_FORMS, FLOATING_FORMS, HINTING_FORMS, CONDITION_FORMS, LOAD_FORMS, STORE_FORMS, ATOMIC_FORMS = (
    with_layout(*group) for group in (COMPUTING, FLOATING, HINTING, CONDITIONS, LOADS, STORES, ATOMICS)
)
POOL_LOADS, POOL_STORES = with_layout("load_pcr", "h_load_pcr"), with_layout("store_pcr", "h_store_pcr")
MAINTENANCE = [form for form in FORMS if form.mnemonic[:3] in ("bc.", "ic.", "dc.", "tlb")]


def spell(rng: Rng, form: Form, **given: object) -> list[str]:
    return rng.fill(form.mnemonic + PATTERNS[form.layout], **given)


def arena_pointer(rng: Rng) -> tuple[list[str], str]:
    """Instructions that leave an address near the arena's middle, and the operand that holds it."""
    if rng.chance(0.55):
        return [], rng.choice([BASE, *POINTERS])
    late = "{divu|mul|remw} {s}, {s}, ->t; andi t#1" if rng.chance(0.25) else "andi {s}"
    holder = rng.choice(["t", rng.choice(rng.registers)])
    lines = rng.fill(f"{late}, {rng.spread}, ->t; {{add|sub}} {BASE}, t#1, ->{holder}")
    return lines, "t#1" if holder == "t" else holder


def access(rng: Rng, form: Form, setup: list[str], base: str) -> Item:
    index = INDEX
    if "{index}" in PATTERNS[form.layout] and rng.chance(0.4):
        setup, index = setup + rng.fill(f"andi {{s}}, {rng.spread >> 3 | 1}, ->u"), "u#1"
    reach = max(rng.spread // form.unit // 2, 1)
    offset, near = (rng.randint(-most, most) * form.unit for most in (reach, min(reach, 15)))
    return Item(setup + spell(rng, form, base=base, index=index, offset=offset, near=near))


def computing(rng: Rng) -> Item:
    return Item(spell(rng, rng.choice(COMPUTING_FORMS)))


def floating(rng: Rng) -> Item:
    return Item(spell(rng, rng.choice(FLOATING_FORMS)))


def hinting(rng: Rng) -> Item:
    return Item(spell(rng, rng.choice(HINTING_FORMS)))


def condition(rng: Rng) -> Item:
    if rng.chance(0.5):
        return Item(rng.fill(f"setc.andi {{{HASH}|s7|a0|a1}}, {{1|2|3|64}}"))
    return Item(spell(rng, rng.choice(CONDITION_FORMS)))


def stirring(rng: Rng) -> Item:
    return Item(rng.fill(f"mix {{s}}, {HASH}; srli {HASH}, {{1-40}}, ->{{d}}"))


def pointing(rng: Rng) -> Item:
    patterns = [
        f"andi {{s}}, {rng.spread >> 3 | 1}, ->{INDEX}",
        f"andi {{s}}, {rng.spread}, ->t; {{add|sub}} {BASE}, t#1, ->{{pointer}}",
        f"hl.lbi.pr [{BASE}, {{i6}}], ->{{d}}, {{pointer}}",
        f"hl.sdi.upo {{s}}, [{BASE}, {{i6}}], ->{{pointer}}",
    ]
    return Item(rng.fill(rng.choice(patterns)))


def load(rng: Rng) -> Item:
    setup, base = ([], "sp") if rng.chance(0.05) else arena_pointer(rng)
    return access(rng, rng.choice(LOAD_FORMS), setup, base)


def store(rng: Rng) -> Item:
    return access(rng, rng.choice(STORE_FORMS), *arena_pointer(rng))


def pool_access(rng: Rng) -> Item:
    place = f"[pool + {rng.randint(-12, 12)}]"
    if rng.chance(0.5) and (rng.setting.harts == 1 or rng.setting.racy):
        return Item(rng.fill(f"{rng.choice(POOL_STORES).mnemonic} {{s}}, {place}"))
    return Item(rng.fill(f"{rng.choice(POOL_LOADS).mnemonic} {place}, ->{{d}}"))


def atomic(rng: Rng) -> Item:
    form = rng.choice(ATOMIC_FORMS)
    setup, base = arena_pointer(rng)
    setup += [f"andi {base}, {-form.size if rng.chance(0.95) else -1}, ->u"]
    if form.layout != "store_conditional":
        return Item(setup + spell(rng, form, base="u#1"))
    if rng.setting.interrupt_budget and not rng.setting.racy:  # whether it succeeds would depend on time
        return Item(setup)
    between = rng.choice(["", "", "sbi {s}, [{pointer}, {i6}]"])
    setup += rng.fill(f"{{lr.d|lr.b}} [u#1], ->t; {between}") if rng.chance(0.8) else []
    return Item(setup + spell(rng, form, base="u#1"))


def sharing(rng: Rng) -> Item:
    """Lines that all harts use, with results that no order changes."""
    patterns = [
        "li COMMON, ->u; sd.add [u#1], {s}",
        "li COMMON + 8, ->u; ssrget SSR_HART, ->t; sw {s}, [u#1, t#1]; lw [u#1, t#1<<2], ->{d}",
        "li COMMON, ->u; ldi [u#1, {0|8|16}], ->zero",
    ]
    return Item(rng.fill(rng.choice(patterns)))


def device(rng: Rng) -> Item:
    if rng.setting.interrupt_budget and rng.chance(0.5):
        bells = f"li {rng.randrange(1 << rng.setting.harts)}, ->t"
        return Item(["li INTERRUPTS, ->u", bells, "swi t#1, [u#1, INTERRUPTS_RING]"], unseen=15)
    return Item(rng.fill("li SYSTEM, ->u; {lwi|lbui|lhi} [u#1, SYSTEM_HARTS], ->{d}"))


def system(rng: Rng) -> Item:
    patterns = [
        "{ssrget|hl.ssrget|lsrget} {0|3|0x21|0x23|0x26|0x30|0x31|0x50}, ->{d}",
        "{ssrset|hl.ssrset} {s}, {0|1|0x30|0x31}",
        "ssrswap {s}, {0|0x30|0x31}, ->{d}",
        "andi {s}, 0x31f, ->t; ssrset t#1, {SSR_FCSR|0x50}",
        "c.ssrget {0|1|3}, ->t",
        "ssrget {SSR_TIME|0xc00}, ->" + ("{d}" if rng.setting.racy else "zero"),
        "{fence.d 7, 7|fence.d 3, 1|fence.d 8, 8|fence.i}",
        "bse {s}; bwe {s}",
        "andi {s}, 63, ->t; bwt t#1",
    ]
    return Item(rng.fill(rng.choice(patterns)))


def maintenance(rng: Rng) -> Item:
    form = rng.choice(MAINTENANCE)
    setup, base = arena_pointer(rng)
    operand = "" if form.layout == "bare" else INDEX if form.mnemonic == "tlb.ia" else base
    return Item([*setup, f"{form.mnemonic} {operand}"])


def faulting_access(rng: Rng) -> Item:
    """Far outside the memory, or at the edge of the hole that follows the arena."""
    form = rng.choice(rng.choice([LOAD_FORMS, STORE_FORMS]))
    item = access(rng, form, rng.fill(rng.choice([FAR, f"hl.addi {BASE}, {{8180-8192}}, ->t"])), "t#1")
    item.unseen = TRAP_COST
    return item


def trapping(rng: Rng) -> Item:
    patterns = [
        "ebreak {u4}",
        "c.ebreak {0-28}",
        "xb {0-3}, {u7}",
        "acre {2-15}",
        "ssrget 0x777, ->{d}",
        "ssrset {s}, SSR_HART",
        "v.add vt#1, vt#2, ->vt",
        "assert {s}",
        ".long 0xffffff7d",
    ]
    return Item(rng.fill(rng.choice(patterns)), unseen=TRAP_COST)


def unmapping(rng: Rng) -> Item:
    """The handler takes a page away, and gives it back at the next fault."""
    page = rng.choice([f"subi {BASE}, {{0|1}}", "subi sp, {0|400}", "li CODE + {u14}", "li POOL"])
    return Item(rng.fill(page + ", ->t; c.ebreak {UNMAP|UNMAP|PROTECT}"), unseen=2 * TRAP_COST)


def wild(rng: Rng) -> Item:
    """Only for a path that is never taken: it would corrupt the program or show on the console."""
    if rng.chance(0.2):
        return Item(rng.fill("li UART, ->t; {swi s8, [t#1, 0]|swi s8, [t#1, UART_EXIT]|lwi [t#1, 0], ->a0}"))
    if rng.chance(0.2):
        return Item(rng.fill("c.movr {s}, ->{sp|ra|s3|s7|s8}"))
    return access(rng, rng.choice(rng.choice([LOAD_FORMS, STORE_FORMS])), [], rng.source())


def instruction(rng: Rng) -> Item:
    return rng.pick(
        [
            (36, computing),
            (8, floating),
            (1.5, hinting),
            (5, stirring),
            (4, pointing),
            (20, load),
            (15, store),
            (2, pool_access),
            (2.5, atomic),
            (0.8, sharing),
            (0.3, device),
            (1, system),
            (0.5, maintenance),
            (0.25, faulting_access),
            (0.25, trapping),
            (0.3 * rng.setting.paging, unmapping),
        ]
    )(rng)


def scattered_load(rng: Rng) -> Item:
    """Any line of the pages that hold the code."""
    return access(rng, rng.choice(LOAD_FORMS), rng.fill("li ORIGIN + {4096-57000}, ->t"), "t#1")


def payload(rng: Rng) -> list[Item]:
    if rng.chance(0.03):  # a run of one kind fills that kind's queues
        kind = rng.choice([load, store, store, scattered_load, scattered_load, faulting_access, floating])
        return [kind(rng) for _ in range(rng.randint(6, 12 if kind is faulting_access else 40))]
    return [instruction(rng) for _ in range(rng.choice([0, 1, 2, 3, 4, 6, 9, 14, 24]))]
