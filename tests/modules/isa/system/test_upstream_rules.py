"""What upstream's validation suite expects of calls, frames, rings and headers, beyond the manual."""

import struct

import pytest
from guest import bare, exit_with

ILLEGAL, BLOCK = 4, 5
BAD_TARGET, NO_MARKER, MISPLACED_SETRET, NO_SETRET, PRIVILEGE = 0x101, 0x103, 0x201, 0x204, 0x300


@pytest.fixture
def outcome(run, mode):
    """Runs `body` in a ring. Gives s0, or a trap's number, cause, and two offsets from `here`."""

    def until_end(body, ring=0, **settings):
        settings = {f"core.{name}": value for name, value in settings.items()}
        bank = min(ring, 1) << 12
        result = run(bare(f"""
            la handler, ->t; hl.ssrset t#1, {bank} + SSR_EVBASE
            la 9f, ->t; ssrset t#1, SSR_EBARG_BPC_CUR
            li {ring}, ->t; ssrset t#1, SSR_ECSTATE
            acre 0
        9:  C.BSTART.STD
            {body}
            C.BSTART.STD
            addi s0, 0, ->a0
            call put_word
            {exit_with("zero")}
        handler:
            C.BSTART.SYS
            la here, ->s1
            hl.ssrget {bank} + SSR_TRAPNO, ->s2
            hl.ssrget {bank} + SSR_TRAPARG0, ->s3
            hl.ssrget {bank} + SSR_EBARG_TPC, ->s4
            .irp value, "bxu s2, 0, 6", "bxu s2, 24, 24", "sub s3, s1", "sub s4, s1"
            C.BSTART.STD; \\value, ->a0
            call put_word
            .endr
            {exit_with("zero")}
        function put_word
            FENTRY [ra ~ ra], sp!, 16
            C.BSTART.STD; sdi a0, [sp, 0]; c.movr sp, ->a1; li 8, ->a2
        1:  BSTART COND, 1b
            li UART, ->u; lbui [a1, 0], ->t; swi t#1, [u#1, UART_DATA]
            addi a1, 1, ->a1; subi a2, 1, ->a2; setc.ne a2, zero
            FRET.STK [ra ~ ra], sp!, 16
        """), mode=mode, settings=settings)
        assert result.code == 0, result.err
        words = [word for (word,) in struct.iter_unpack("<q", result.raw)]
        return words[0] if len(words) == 1 else tuple(words)

    return until_end


def test_the_user_ring_reaches_a_bank_only_by_a_parameter(outcome):
    body = "li 77, ->t; here: hl.ssrset t#1, ETEMP_ACR1; hl.ssrget ETEMP_ACR1, ->s0"
    assert outcome(body, ring=2) == (ILLEGAL, PRIVILEGE, 0, 0)
    assert outcome(body, ring=2, user_reaches_banks=1) == 77


def test_that_parameter_does_not_let_the_user_leave_its_ring(outcome):
    assert outcome("here: ssrset zero, CSTATE", ring=2, user_reaches_banks=1)[:2] == (ILLEGAL, PRIVILEGE)


@pytest.mark.parametrize("block, terminator", [
    ("C.BSTART DIRECT, 1f; C.BSTOP", 2),
    ("C.BSTART DIRECT, 1f; addi a0, 1, ->a0; addi a0, 1, ->a0; C.BSTART.STD", 10),
    ("BSTART COND, 1f; setc.eq a5, zero; BSTOP", 8),
    ("C.BSTART.STD IND; c.setc.tgt ra; C.BSTOP", 4),
    ("FRET.RA [s1 ~ s1], sp!, 16", 0),
])
def test_a_bad_target_reports_where_its_source_block_ended(outcome, block, terminator):
    body = f"la 1f, ->ra; here: {block}; C.BSTART.STD; 1: addi s0, 1, ->s0"
    assert outcome(body) == (BLOCK, BAD_TARGET, 0, terminator)


def test_what_follows_fentry_is_a_block_that_falls_through(outcome):
    assert outcome("""
        li 5, ->s1
    1:  here: FENTRY [s2 ~ s3], sp!, 16
        addi s0, 3, ->t; setc.eq zero, zero; addi t#1, 4, ->s0
        FEXIT [s2 ~ s3], sp!, 16
        BSTART COND, 1b; subi s1, 1, ->s1; setc.ne s1, zero
    """, check_invariants=1) == 35


@pytest.mark.parametrize("template", ["FEXIT [s1 ~ s1], sp!, 16", "MSET [sp, zero, zero]"])
def test_other_templates_need_a_block_start_after_them(outcome, template):
    assert outcome(f"here: {template}; addi s0, 1, ->s0")[:3] == (BLOCK, NO_MARKER, 0)


@pytest.mark.parametrize("code", [
    "C.BSTART.STD; here: setret 1f, ->ra",
    "C.BSTART.STD; c.movi 0, ->a0; here: c.setret 1f, ->ra",
    "C.BSTART COND, 1f; here: hl.setret 1f, ->ra",
    "C.BSTART DIRECT, 1f; here: setret 1f, ->ra",
    "C.BSTART.STD RET; here: c.setret 1f, ->ra",
])
def test_setret_needs_a_call(outcome, code):
    assert outcome(f"{code}; 1:")[:3] == (BLOCK, MISPLACED_SETRET, 0)


@pytest.mark.parametrize("call", [
    "BSTART CALL, 1f; C.BSTOP", "HL.BSTART.STD CALL, 1f", "BSTART CALL, 1f; addi s0, 0, ->s0",
    "C.BSTART.STD ICALL; c.setc.tgt a0",
])
def test_a_call_without_setret_traps_only_when_strict(outcome, call):
    body = f"la 1f, ->a0; here: {call}; 1: C.BSTART.STD; li 6, ->s0"
    assert outcome(body) == 6
    assert outcome(body, strict_calls=1)[:3] == (BLOCK, NO_SETRET, 0)


@pytest.mark.parametrize("call", ["BSTART CALL, 1f, ra=1f", "C.BSTART DIRECT, 1f; c.setret 1f, ->ra"])
def test_a_whole_call_passes_when_strict(outcome, call):
    assert outcome(f"{call}; 1: here: C.BSTART.STD; la here, ->t; sub ra, t#1, ->s0", strict_calls=1) == 0


@pytest.mark.parametrize("written, meant", [
    ("BSTART.TMA 0, 1", "BSTART.TSTORE FP64"),
    ("BSTART.TMA 17, 0", "BSTART.TLOAD INT32"),
    ("BSTART.TMA 1, INT32", "BSTART.TSTORE INT32"),
    ("BSTART.CUBE 2, 8", "BSTART.CUBE ACCCVT, FP16"),
    (".option ior_in_order; B.IOR [a0, a1], [a2]", "B.IOR [a0, a1, a2], []"),
    (".option ior_in_order; B.IOR [zero, a1],[t#1, s0]", "B.IOR [zero, a1, t#1], [s0]"),
    (".option ior_in_order; B.IOR [a0, a1, a2], [a3]", "B.IOR [a0, a1, a2], [a3]"),
    (".option index_as_written; v.sw.brg vt#1, [ri0, lc0<<2, ri1]", "v.sw.u.brg vt#1, [ri0, lc0<<2, ri1]"),
    (".option index_as_written; v.sw.brg vt#1, [ri0, lc1<<10]", "v.sw.brg vt#1, [ri0, lc1<<10]"),
    (".option ior_in_order; B.IOR [a0], ->a3", "B.IOR [a0], [a3]"),
    (".option ior_in_order; .option ior_by_brackets; B.IOR [a0], [a3]", "B.IOR [a0, zero, zero], [a3]"),
])
def test_the_compilers_spellings_assemble(linxsim, tmp_path, written, meant):
    def assembled(text):
        (tmp_path / "one.s").write_text(f"_start: {text}\n")
        assert linxsim("as", "one.s", "-o", "one").err == ""
        return (tmp_path / "one").read_bytes()

    assert assembled(written) == assembled(meant)


STEPPED_BODY = """
    la count_trap, ->t; ssrset t#1, SSR_EVBASE
    la words, ->a0; li 40, ->a1; li 0, ->s1; li 0, ->s2
    BSTART.{kind} 0; B.TEXT 2f; B.IOR [a0, a1], []; C.B.DIMI 2, ->lb0
    {end}
    BSTART DIRECT, 3f
        la words, ->t; lwi [t#1, 0], ->a0; la words, ->t; lwi [t#1, 4], ->t; add a0, t#1, ->s0
        add s0, s1<<8, ->s0; add s0, s2<<16, ->s0
        C.BSTOP
2:      v.lwi.brg [ri0, lc0<<2, 0], ->vt
        ebreak 1
here:   v.add vt#1, ri1, ->vt
        c.ebreak 2
        v.swi.brg vt#1, [ri0, lc0<<2, 0]
        ebreak 4
        C.BSTOP
count_trap:                                 # s1 sums the immediates, and s2 counts the returns to `here`
    BSTART.SYS FALL
        ssrget SSR_TRAPNO, ->a0
        bxu a0, 0, 6, ->t; cmp.eqi t#1, 50, ->t; bxu a0, 24, 24, ->t; madd t#1, t#2, s1, ->s1
        ssrget SSR_EBARG_TPC, ->a0; la here, ->t; cmp.eq a0, t#1, ->t; add s2, t#1, ->s2
        li -1, ->a1; ssrset a1, SSR_EBARG_BPC_CUR; ssrset a1, EBARG_LC_ACR0
        acre 1
.pushsection .data; words: .long 1, 2; .popsection
3:
"""


@pytest.mark.parametrize("kind, groups", [("MPAR", 1), ("MSEQ", 2)])
@pytest.mark.parametrize("end", ["", "C.BSTOP"])
def test_a_vector_body_goes_on_after_each_ebreak(outcome, kind, groups, end):
    """The handler overwrites the registers that the header named, and parts of the envelope."""
    words, immediates = 41 + 42, (1 + 2 + 4) * groups
    assert outcome(STEPPED_BODY.format(kind=kind, end=end), check_invariants=1) == (
        words | immediates << 8 | groups << 16)
