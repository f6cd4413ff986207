"""The opcode table, read from its source so that a new form is generated, or missed, at once."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
TABLE = ROOT / "modules" / "isa" / "table"
OPCODE_BITS = 0x7F


@dataclass(frozen=True)
class Form:
    match: int
    mask: int
    mnemonic: str
    layout: str
    lowering: str

    @property
    def size(self) -> int:
        """The bytes of its memory access."""
        return int(re.findall(r"\b[1248]\b", self.lowering)[0])

    @property
    def unit(self) -> int:
        """The bytes that its offset counts."""
        return self.size if "SCALED" in self.lowering else 1


def read_forms() -> list[Form]:
    masks = dict(re.findall(r"LAYOUT\((\w+), (0x\w+)", (TABLE / "layouts.inc").read_text()))
    text = "".join(path.read_text() for path in sorted(TABLE.glob("forms*.inc")))
    rows = re.findall(r'^FORM\((0x\w+), +"(.+?)", +(\w+), +(.+)\)', text, re.MULTILINE)
    return [Form(int(bits, 16), int(masks[shape], 16), name, shape, how) for bits, name, shape, how in rows]


FORMS = read_forms()


def with_layout(*layouts: str) -> list[Form]:
    return [form for form in FORMS if form.layout in layouts]


@cache
def candidates(opcode_bits: int) -> list[Form]:
    return [form for form in FORMS if (opcode_bits ^ form.match) & form.mask & OPCODE_BITS == 0]


def decode(bits: int) -> Form | None:
    return next((form for form in candidates(bits & OPCODE_BITS) if bits & form.mask == form.match), None)
