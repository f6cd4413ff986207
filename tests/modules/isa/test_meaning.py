"""Every scalar form against a reference that shares nothing with the model (meaning_*.py).

Both cores use one set of semantic functions, so lockstep cannot see a mistake in them. With LINXSIM_DATA_DIR
the forms are also encoded from the catalog, which shows a mistake that assembler and decoder share.
LINXSIM_MEANING_SEED chooses other operands.
"""

import json
import os
import random
import re

import meaning_blocks  # noqa: F401  (these add to FAMILIES)
import meaning_memory  # noqa: F401
import pytest
from meaning_forms import FAMILIES
from meaning_program import CODE, Case, Program

CASES = 24  # of each form
SEED = os.environ.get("LINXSIM_MEANING_SEED", "1")
ELSEWHERE = {
    "floating point": r"F(ABS|ADD|CVT.?|DIV|EXP|MAX|MIN|MUL|N?MADD|N?MSUB|RECIP|SQRT|SUB)"
    r"|F(EQ|NE|LT|GE)S?|.CVTF",
    "system": r"ACR[CE]|ASSERT|(C\.)?EBREAK|(BC|DC|IC|TLB|FENCE)\..*|B(SE|W[EIT])|(C\.|HL\.)?[SL]SR.*|XB"
    r"|ESAVE|ERCOV",
    "engine headers": r"(C\.)?B\.(ARG|ATTR|DIMI?|HINT|IO[DRT]I?|TEXT)"
    r"|(C\.)?BSTART\.(ACCCVT|CUBE|FIXP|[MV]?PAR|[MV]SEQ|T.*)",
    "vector bodies": r"V\..*|B\.(EQ|NE|LTU?|GEU?|N?Z)|JR?",
}


def is_scalar(mnemonic):
    return not re.fullmatch("|".join(ELSEWHERE.values()), mnemonic.upper())


def names_of(entry):
    """The names that the reference would give to one entry of the catalog."""
    mnemonic = entry["mnemonic"]
    if mnemonic in ("C.BSTART.STD", "C.BSTART.FP"):
        return [f"{mnemonic} {kind}" for kind in ("FALL", "IND", "ICALL", "RET")]
    if "BSTART" in mnemonic and " " not in mnemonic:
        return [f"{mnemonic} {re.search('[A-Z]+', entry['asm'].split()[1])[0]}"]
    return [mnemonic if re.match(r"F|MCOPY|MSET|.*BST", mnemonic) else mnemonic.lower()]


@pytest.fixture(scope="module")
def catalog(data_dir):
    """The scalar forms, by name."""
    entries = json.loads((data_dir / "linxisa-v0.4.json").read_text())["instructions"]
    scalar = [entry for entry in entries if is_scalar(entry["mnemonic"])]
    named = [(name, entry) for entry in scalar for name in names_of(entry)]
    assert len(dict(named)) == len(named)
    return dict(named)


def write_program(family, catalog=None):
    program = Program(random.Random(f"{SEED} {family} {catalog is None}"), catalog)
    for name, form in FAMILIES[family].items():
        for number in range(CASES):
            form(Case(program, name, number))
        for code in range(32):  # nothing else may have changed
            program.record(code)
    return program


@pytest.fixture
def check(linxsim, run, tmp_path):
    def call(program):
        (tmp_path / "forms.s").write_text(program.source())
        built = linxsim("as", "--no-runtime", "--base", CODE, "forms.s", "-o", "forms.elf")
        assert built.code == 0, built.err
        for mode in "fast", "cycle":
            result = run(tmp_path / "forms.elf", "--max-instructions", 1000000, mode=mode)
            assert result.code == 0, f"{mode} mode: {result.err}"
            mistakes = program.mistakes(result.raw)
            assert not mistakes, "\n".join([f"{mode} mode:", *mistakes])

    return call


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_forms_as_assembled(check, family):
    check(write_program(family))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_forms_as_the_catalog_encodes_them(check, catalog, family):
    check(write_program(family, catalog))


def test_no_scalar_mnemonic_of_the_opcode_table_is_left_out(root):
    table = "".join(path.read_text() for path in (root / "modules/isa/table").glob("forms*.inc"))
    scalar = set(filter(is_scalar, re.findall(r'^FORM\([^"]*"([^"]+)"', table, re.MULTILINE)))
    names = [name.lower() for forms in FAMILIES.values() for name in forms]
    assert {name.replace("bstart call", "bstart.call").split()[0] for name in names} == scalar


def test_no_scalar_form_of_the_catalog_is_left_out(catalog):
    assert {name for forms in FAMILIES.values() for name in forms} == set(catalog)
