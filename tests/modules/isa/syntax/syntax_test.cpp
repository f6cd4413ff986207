// Printing, parsing and fixups.
#include <gmock/gmock.h>

#include <cstdio>
#include <random>

#include "modules/isa/table/form.h"
#include "tests/modules/isa/support.hpp"

namespace linxsim::isa_test {
namespace {

// Anything that does not start with a digit is a symbol, known by its first letter.
bool evaluate(void*, const char* text, size_t, lx_expression* result, char*) {
  result->symbolic = !std::isdigit(static_cast<unsigned char>(*text));
  result->value = result->symbolic ? *text : std::strtoll(text, nullptr, 0);
  return true;
}

lx_parsed parse_symbolic(const char* text) {
  lx_parsed parsed{};
  lx_parse_error error{};
  EXPECT_TRUE(lx_parse(text, evaluate, nullptr, &parsed, &error)) << text << ": " << error.message;
  return parsed;
}

// Encodings that the Linx toolchain produced.
TEST(Syntax, MatchesTheToolchain) {
  const std::pair<uint64_t, const char*> known[] = {
      {0x0800, "C.BSTART.STD"},
      {0x00858013, "B.IOR [s0,a6],[]"},
      {0xc2116393, "B.IOTI [t#3.reuse, t#2.reuse] ->u<2KB>"},
      {0x240af393, "B.IOTI [m#6], last ->m<2KB>"},
      {0x8eaaf013, "B.IOTI [m#6, u#3.reuse], last"},
      {0x2e00d013, "B.IOT [t#2], last"},
      {0x0088205b'0043927f, "v.fmax vm#1.reuse.fs, vu#1.fs, ->vt.w"},
      {0x4000504b'2052027f, "v.fmsub vt#1.fs, ri0.fs, vu#1.fs, ->vt.w"},
      {0x00627f95'000500ff, "v.slli lc1.uh, 6, ->t.d"},
      {0x4048a009'00a9127f, "v.lw [tb, lc0<<2, lc1.uh<<8], ->vt.w"},
      {0x04082019'0009127f, "v.lwi [ta, lc0<<2, 256], ->vt.w"},
      {0x018c2049'a119107f, "v.sw vt#1.sw, [to, lc0<<2, t#1.sd<<2]"},
  };
  for (const auto& [bits, text] : known) {
    EXPECT_EQ(print(bits), text);
    EXPECT_EQ(assemble(text), bits) << text;
  }
}

TEST(Syntax, OtherSpellingsMeanTheSame) {
  const std::pair<const char*, const char*> spellings[] = {
      {"  ADD\tR2 ,FP.SW << 0x3,->T ", "add a0, s0.sw<<3, ->t"},
      {"and a0, a1.neg, ->u", "and a0, a1.not, ->u"},
      {"BSTART", "BSTART.STD"},
      {"BSTART.SYS FALL", "BSTART.SYS"},
      {"BSTART.SYS FALL, 0x40001240", "BSTART.SYS FALL, 0x40001240"},
      {"bstart call, 0x40001000", "BSTART.STD CALL, 0x40001000"},
      {"C.BSTART RET", "C.BSTART.STD RET"},
      {"C.BSTART.STD COND, 0x40001230 <.LBB4_2>", "C.BSTART COND, 0x40001230"},
      {"c.setret 0x40001238, ->ra <main+0x20>", "c.setret 0x40001238, ->ra"},
      {"hl.setret 0x40000000", "hl.setret 0x40000000, ->ra"},
      {"BSTART.TMA TLOAD, INT32", "BSTART.TLOAD INT32"},
      {"BSTART.CUBE MAMULB.ACC, FP16", "BSTART.TMATMUL.ACC FP16"},
      {"BSTART.MAMULB INT8", "BSTART.TMATMUL INT8"},
      {"BSTART.TADDS FP32", "BSTART.TEPL TADDS, FP32"},
      {"BSTART.PAR 31, BF16", "BSTART.TEPL TROWEXPAND, BF16"},
      {"BSTART.MSEQ 0", "BSTART.MSEQ"},
      {"B.IOTI [t#1, n#8], group=1, ->acc<8>", "B.IOTI [t#1, n#8], last ->acc<4KB>"},
      {"B.IOR [a0, zero, zero], ->a1", "B.IOR [a0],[a1]"},
      {"B.ARG ND2NZ.normal", "B.ARG 1"},
      {"B.ARG DN2NZ.normal, Max", "B.ARG 19"},
      {"B.ATTR {atomic, aqrl}", "B.ATTR atomic, aqrl"},
      {"ldi [a0], ->a1", "ldi [a0, 0], ->a1"},
      {"sw a0, [a1, a2]", "sw a0, [a1, a2<<2]"},
      {"lw.pcr 0x40001001, ->a0", "lw.pcr [0x40001001], ->a0"},
      {"lui 0xfffff, ->a0", "lui -1, ->a0"},
      {"bxu a0, 519, ->a1", "bxu a0, 8, 8, ->a1"},
      {"ssrget 0, ->a0", "ssrget TP, ->a0"},
      {"ssrset a0, evbase_acrn", "ssrset a0, EVBASE_ACR0"},
      {"hl.ssrget 0x1f02, ->t", "hl.ssrget TRAPNO_ACR1, ->t"},
      {"c.break 3", "c.ebreak 3"},
      {"v.add lc0, ri1, ->vt", "v.add lc0.sd, ri1.sw, ->vt.w"},
      {"v.fadd vt#1, ri2, ->vm", "v.fadd vt#1.fs, ri2.fs, ->vm.w"},
      {"v.icvtf.s322fp32 vt#1, ->vt", "v.icvtf.sw2fs vt#1.sw, ->vt.w"},
      {"v.cmp.lti vt#1.sw.reuse, -1, ->p", "v.cmp.lti vt#1.reuse.sw, -1, ->p"},
  };
  for (const auto& [written, printed] : spellings) EXPECT_EQ(print(assemble(written)), printed) << written;
}

TEST(Syntax, ErrorsGiveThePlaceAndTheCause) {
  const struct {
    const char* text;
    size_t offset;
    const char* message;
  } errors[] = {
      {"", 0, "unknown instruction ''"},
      {"  frob a0", 2, "unknown instruction 'frob'"},
      {"lr.w.x [a0], ->a1", 0, "unknown instruction 'lr.w.x'"},
      {"fadd a0, a1, ->a2", 4, "'fadd' needs a type suffix"},
      {"add", 3, "expected a register"},
      {"add a0, a9, ->a1", 8, "expected a register"},
      {"add a0, t, ->a1", 8, "expected a register"},
      {"add a0, a1, a2", 12, "expected '->'"},
      {"add a0, a1, ->t#1", 14, "t#1 can only be read; push with ->t or ->u"},
      {"add a0, a1, ->a2 a3", 17, "expected the end of the line"},
      {"addi a0, 4096, ->a0", 9, "4096 is out of range: addi takes 0 to 4095"},
      {"addi a0, a1, ->a0", 9, "addi takes a number here, not a register"},
      {"addi a0, 1x, ->a0", 9, "'1x' is not a 64-bit number"},
      {"ldi [a0, 12], ->a0", 9, "12 is not a multiple of 8"},
      {"sd a0, [a1, a2<<2]", 16, "this can only be 3"},
      {"bxu a0, 0, 0, ->a0", 11, "0 is out of range: bxu takes 1 to 64"},
      {"setc.eqi a0, 4097", 13, "shifted left"},
      {"c.add a0, a1, ->a2", 16, "c.add can only use t here"},
      {"c.movi 1, ->ra", 7, "has the encoding of c.setret"},
      {"BSTART.TADD FP64", 12, "has the encoding of bstart.mpar"},
      {"BSTART.STD LOOP", 11, "'DIRECT'"},
      {"B.IOTI [t#9] ->t<4KB>", 8, "a tile, t#1 to n#8"},
      {"B.IOTI [] ->t<3KB>", 14, "power of two"},
      {"ssrget EVBASE_ACR1, ->a0", 7, "needs a longer form"},
      {"v.lw [ta, lc0<<3, zero], ->vt", 10, "v.lw steps by lc0<<2"},
      {"v.add a0, vt#1, ->vt", 6, "expected a vector source"},
  };
  for (const auto& [text, offset, message] : errors) {
    lx_parsed parsed{};
    lx_parse_error error{};
    ASSERT_FALSE(lx_parse(text, nullptr, nullptr, &parsed, &error)) << text;
    EXPECT_EQ(error.offset, offset) << text;
    EXPECT_THAT(error.message, testing::HasSubstr(message)) << text;
  }
}

TEST(Syntax, DamagedTextParsesOrFailsInsideItself) {
  std::mt19937_64 random(3);
  const std::string noise = "'\\<>[](),.#$ -0\xff";
  for (int trial = 0; trial < 20000;) {
    const uint64_t sparse = random(), bits = random() & sparse;
    if (lx_find_form(bits) == LX_FORM_NONE) continue;
    std::string text = print(bits);
    text[random() % text.size()] = noise[random() % noise.size()];
    if (++trial % 2) text.resize(random() % text.size());
    lx_parsed parsed{};
    lx_parse_error error{};
    if (lx_parse(text.c_str(), evaluate, nullptr, &parsed, &error)) {
      ASSERT_NE(lx_find_form(parsed.insns[0].bits), LX_FORM_NONE) << text;
    } else {
      ASSERT_LE(error.offset, text.size()) << text;
      ASSERT_STRNE(error.message, "") << text;
    }
  }
}

TEST(Syntax, PrintsSymbolsAndUnknownBitsWithinItsCapacity) {
  const lx_symboliser name = [](void*, uint64_t address, char* text, size_t capacity) {
    return address == 0x40001000 && std::snprintf(text, capacity, "main") > 0;
  };
  char text[22];
  EXPECT_EQ(lx_print_symbolic(assemble("BSTART CALL, 0x40001000"), kPc, name, nullptr, text, sizeof text),
            4U);
  EXPECT_STREQ(text, "BSTART.STD CALL, main");
  lx_print_symbolic(assemble("BSTART CALL, 0x40001002"), kPc, name, nullptr, text, sizeof text);
  EXPECT_STREQ(text, "BSTART.STD CALL, 0x40");
  EXPECT_EQ(print(0x1234'000d), ".2byte 0x000d, 0x1234");
}

TEST(Fixup, SymbolsGetTheKindOfTheirInstruction) {
  const std::pair<const char*, lx_fixup_kind> kinds[] = {
      {"addtpc sym, ->t", LX_FIXUP_PAGE},         {"addi t#1, sym, ->a0", LX_FIXUP_LOW12},
      {"subi a0, sym, ->a0", LX_FIXUP_ABSOLUTE},  {"hl.addi a0, sym, ->a0", LX_FIXUP_ABSOLUTE},
      {"sd.pcr a0, [sym]", LX_FIXUP_PC_RELATIVE}, {"B.TEXT s1", LX_FIXUP_PC_RELATIVE},
  };
  for (const auto& [text, kind] : kinds) {
    const lx_fixup fixup = parse_symbolic(text).insns[0].fixup;
    EXPECT_EQ(fixup.kind, kind) << text;
    EXPECT_EQ(fixup.expression.value, 's') << text;
  }
  const lx_fixup quoted = parse_symbolic("ldi [a0, f(1, 2) + ',' ], ->a0").insns[0].fixup;
  EXPECT_EQ(quoted.offset, 9U);
  EXPECT_EQ(quoted.length, 13U);
}

TEST(Fixup, ACallWithItsReturnLabelIsTwoInstructions) {
  for (const char* text :
       {"BSTART CALL, f, ra=back", "HL.BSTART.STD CALL, f, ra=back", "BSTART.CALL f, back, ->ra"}) {
    const lx_parsed parsed = parse_symbolic(text);
    ASSERT_EQ(parsed.count, 2U) << text;
    EXPECT_EQ(decode(parsed.insns[0].bits).raw, parsed.insns[0].bits);
    EXPECT_EQ(parsed.insns[0].fixup.expression.value, 'f');
    EXPECT_EQ(parsed.insns[1].bits, 0x5016U);
    EXPECT_EQ(parsed.insns[1].fixup.expression.value, 'b');
  }
}

TEST(Fixup, PageAndLowBitsAddUpWithoutRounding) {
  uint64_t page = assemble("addtpc 0, ->t"), low = assemble("addi t#1, 0, ->a0");
  ASSERT_EQ(lx_apply_fixup(&page, LX_FIXUP_PAGE, 0x3fff'efff, kPc), LX_FIXUP_APPLIED);
  ASSERT_EQ(lx_apply_fixup(&low, LX_FIXUP_LOW12, 0x3fff'efff, kPc), LX_FIXUP_APPLIED);
  EXPECT_EQ(print(page), "addtpc -3, ->t");
  EXPECT_EQ(print(low), "addi t#1, 4095, ->a0");
  EXPECT_EQ(lx_apply_fixup(&page, LX_FIXUP_PAGE, kPc + 0x8000'0000, kPc), LX_FIXUP_OUT_OF_RANGE);
}

TEST(Fixup, ReportsWhatDoesNotFit) {
  uint64_t bits = assemble("C.BSTART COND, 0", 0);
  EXPECT_EQ(lx_apply_fixup(&bits, LX_FIXUP_PC_RELATIVE, kPc + 4096, kPc), LX_FIXUP_OUT_OF_RANGE);
  EXPECT_EQ(lx_apply_fixup(&bits, LX_FIXUP_PC_RELATIVE, kPc + 3, kPc), LX_FIXUP_MISALIGNED);
  EXPECT_EQ(bits, 0x0004U);
  EXPECT_EQ(lx_apply_fixup(&bits, LX_FIXUP_PC_RELATIVE, kPc - 4096, kPc), LX_FIXUP_APPLIED);
  EXPECT_EQ(bits, 0x8004U);
  bits = assemble("BSTOP");
  EXPECT_EQ(lx_apply_fixup(&bits, LX_FIXUP_ABSOLUTE, 0, 0), LX_FIXUP_NO_FIELD);
}

TEST(Fixup, WideningWalksEachChainAndKeepsOperands) {
  const std::vector<const char*> chains[] = {
      {"C.BSTART COND, 0x8", "BSTART.STD COND, 0x8", "HL.BSTART.STD COND, 0x8"},
      {"BSTART.FP CALL, 0x8", "HL.BSTART.FP CALL, 0x8"},
      {"c.setret 0x8, ->ra", "setret 0x8, ->ra", "hl.setret 0x8, ->ra"},
      {"lhu.pcr [0x7], ->u", "hl.lhu.pcr [0x7], ->u"},
      {"sw.pcr s3, [0x7]", "hl.sw.pcr s3, [0x7]"},
      {"j 0x8"},
      {"addi a0, 8, ->a0"},
  };
  for (const auto& chain : chains) {
    lx_encoded insn = parse_symbolic(chain[0]).insns[0];
    insn.bits = assemble(chain[0], 0);
    for (const char* text : chain) {
      EXPECT_EQ(print(insn.bits, 0), text);
      EXPECT_EQ(insn.length, decode(insn.bits).length);
      EXPECT_EQ(lx_widen(&insn), text != chain.back()) << text;
    }
  }
}

}  // namespace
}  // namespace linxsim::isa_test
