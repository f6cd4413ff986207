"""What stands inside a scalar block. Stores stay in the arena unless they are certain to fault."""

from .dice import BASE, HASH, INDEX, POINTERS, Dice
from .forms import FORMS, Form, with_layout
from .program import Item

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


def spell(dice: Dice, form: Form, **given: object) -> list[str]:
    return dice.fill(form.mnemonic + PATTERNS[form.layout], **given)


def arena_pointer(dice: Dice) -> tuple[list[str], str]:
    """Instructions that leave an address near the arena's middle, and the operand that holds it."""
    if dice.chance(0.55):
        return [], dice.choice([BASE, *POINTERS])
    late = "{divu|mul|remw} {s}, {s}, ->t; andi t#1" if dice.chance(0.25) else "andi {s}"
    holder = dice.choice(["t", dice.choice(dice.registers)])
    lines = dice.fill(f"{late}, {dice.spread}, ->t; {{add|sub}} {BASE}, t#1, ->{holder}")
    return lines, "t#1" if holder == "t" else holder


def access(dice: Dice, form: Form, setup: list[str], base: str) -> Item:
    index = INDEX
    if "{index}" in PATTERNS[form.layout] and dice.chance(0.4):
        setup, index = setup + dice.fill(f"andi {{s}}, {dice.spread >> 3 | 1}, ->u"), "u#1"
    reach = max(dice.spread // form.unit // 2, 1)
    offset, near = (dice.randint(-most, most) * form.unit for most in (reach, min(reach, 15)))
    return Item(setup + spell(dice, form, base=base, index=index, offset=offset, near=near))


def computing(dice: Dice) -> Item:
    return Item(spell(dice, dice.choice(COMPUTING_FORMS)))


def floating(dice: Dice) -> Item:
    return Item(spell(dice, dice.choice(FLOATING_FORMS)))


def hinting(dice: Dice) -> Item:
    return Item(spell(dice, dice.choice(HINTING_FORMS)))


def condition(dice: Dice) -> Item:
    if dice.chance(0.5):
        return Item(dice.fill(f"setc.andi {{{HASH}|s7|a0|a1}}, {{1|2|3|64}}"))
    return Item(spell(dice, dice.choice(CONDITION_FORMS)))


def stirring(dice: Dice) -> Item:
    return Item(dice.fill(f"mix {{s}}, {HASH}; srli {HASH}, {{1-40}}, ->{{d}}"))


def pointing(dice: Dice) -> Item:
    patterns = [
        f"andi {{s}}, {dice.spread >> 3 | 1}, ->{INDEX}",
        f"andi {{s}}, {dice.spread}, ->t; {{add|sub}} {BASE}, t#1, ->{{pointer}}",
        f"hl.lbi.pr [{BASE}, {{i6}}], ->{{d}}, {{pointer}}",
        f"hl.sdi.upo {{s}}, [{BASE}, {{i6}}], ->{{pointer}}",
    ]
    return Item(dice.fill(dice.choice(patterns)))


def load(dice: Dice) -> Item:
    setup, base = ([], "sp") if dice.chance(0.05) else arena_pointer(dice)
    return access(dice, dice.choice(LOAD_FORMS), setup, base)


def store(dice: Dice) -> Item:
    return access(dice, dice.choice(STORE_FORMS), *arena_pointer(dice))


def pool_access(dice: Dice) -> Item:
    place = f"[pool + {dice.randint(-12, 12)}]"
    if dice.chance(0.5) and (dice.setting.harts == 1 or dice.setting.racy):
        return Item(dice.fill(f"{dice.choice(POOL_STORES).mnemonic} {{s}}, {place}"))
    return Item(dice.fill(f"{dice.choice(POOL_LOADS).mnemonic} {place}, ->{{d}}"))


def atomic(dice: Dice) -> Item:
    form = dice.choice(ATOMIC_FORMS)
    setup, base = arena_pointer(dice)
    setup += [f"andi {base}, {-form.size if dice.chance(0.95) else -1}, ->u"]
    if form.layout != "store_conditional":
        return Item(setup + spell(dice, form, base="u#1"))
    if dice.setting.interrupt_budget and not dice.setting.racy:  # whether it succeeds would depend on time
        return Item(setup)
    between = dice.choice(["", "", "sbi {s}, [{pointer}, {i6}]"])
    setup += dice.fill(f"{{lr.d|lr.b}} [u#1], ->t; {between}") if dice.chance(0.8) else []
    return Item(setup + spell(dice, form, base="u#1"))


def sharing(dice: Dice) -> Item:
    """Lines that all harts use, with results that no order changes."""
    patterns = [
        "li COMMON, ->u; sd.add [u#1], {s}",
        "li COMMON + 8, ->u; ssrget SSR_HART, ->t; sw {s}, [u#1, t#1]; lw [u#1, t#1<<2], ->{d}",
        "li COMMON, ->u; ldi [u#1, {0|8|16}], ->zero",
    ]
    return Item(dice.fill(dice.choice(patterns)))


def device(dice: Dice) -> Item:
    if dice.setting.interrupt_budget and dice.chance(0.5):
        bells = f"li {dice.randrange(1 << dice.setting.harts)}, ->t"
        return Item(["li INTERRUPTS, ->u", bells, "swi t#1, [u#1, INTERRUPTS_RING]"], unseen=15)
    return Item(dice.fill("li SYSTEM, ->u; {lwi|lbui|lhi} [u#1, SYSTEM_HARTS], ->{d}"))


def system(dice: Dice) -> Item:
    patterns = [
        "{ssrget|hl.ssrget|lsrget} {0|3|0x21|0x23|0x26|0x30|0x31|0x50}, ->{d}",
        "{ssrset|hl.ssrset} {s}, {0|1|0x30|0x31}",
        "ssrswap {s}, {0|0x30|0x31}, ->{d}",
        "andi {s}, 0x31f, ->t; ssrset t#1, {SSR_FCSR|0x50}",
        "c.ssrget {0|1|3}, ->t",
        "ssrget {SSR_TIME|0xc00}, ->" + ("{d}" if dice.setting.racy else "zero"),
        "{fence.d 7, 7|fence.d 3, 1|fence.d 8, 8|fence.i}",
        "bse {s}; bwe {s}",
        "andi {s}, 63, ->t; bwt t#1",
    ]
    return Item(dice.fill(dice.choice(patterns)))


def maintenance(dice: Dice) -> Item:
    form = dice.choice(MAINTENANCE)
    setup, base = arena_pointer(dice)
    operand = "" if form.layout == "bare" else INDEX if form.mnemonic == "tlb.ia" else base
    return Item([*setup, f"{form.mnemonic} {operand}"])


def faulting_access(dice: Dice) -> Item:
    """Far outside the memory, or at the edge of the hole that follows the arena."""
    form = dice.choice(dice.choice([LOAD_FORMS, STORE_FORMS]))
    item = access(dice, form, dice.fill(dice.choice([FAR, f"hl.addi {BASE}, {{8180-8192}}, ->t"])), "t#1")
    item.unseen = TRAP_COST
    return item


def trapping(dice: Dice) -> Item:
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
    return Item(dice.fill(dice.choice(patterns)), unseen=TRAP_COST)


def unmapping(dice: Dice) -> Item:
    """The handler takes a page away, and gives it back at the next fault."""
    page = dice.choice([f"subi {BASE}, {{0|1}}", "subi sp, {0|400}", "li CODE + {u14}", "li POOL"])
    return Item(dice.fill(page + ", ->t; c.ebreak {UNMAP|UNMAP|PROTECT}"), unseen=2 * TRAP_COST)


def wild(dice: Dice) -> Item:
    """Only for a path that is never taken: it would wreck the program or show on the console."""
    if dice.chance(0.2):
        return Item(dice.fill("li UART, ->t; {swi s8, [t#1, 0]|swi s8, [t#1, UART_EXIT]|lwi [t#1, 0], ->a0}"))
    if dice.chance(0.2):
        return Item(dice.fill("c.movr {s}, ->{sp|ra|s3|s7|s8}"))
    return access(dice, dice.choice(dice.choice([LOAD_FORMS, STORE_FORMS])), [], dice.source())


def instruction(dice: Dice) -> Item:
    return dice.pick(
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
            (0.3 * dice.setting.paging, unmapping),
        ]
    )(dice)


def scattered_load(dice: Dice) -> Item:
    """Any line of the pages that hold the code."""
    return access(dice, dice.choice(LOAD_FORMS), dice.fill("li ORIGIN + {4096-57000}, ->t"), "t#1")


def payload(dice: Dice) -> list[Item]:
    if dice.chance(0.03):  # a run of one kind fills that kind's queues
        kind = dice.choice([load, store, store, scattered_load, scattered_load, faulting_access, floating])
        return [kind(dice) for _ in range(dice.randint(6, 12 if kind is faulting_access else 40))]
    return [instruction(dice) for _ in range(dice.choice([0, 1, 2, 3, 4, 6, 9, 14, 24]))]
