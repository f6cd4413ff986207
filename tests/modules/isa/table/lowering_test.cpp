// What instructions and templates lower to. Expected values are worked out from the ISA's rules.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <array>

#include "modules/isa/interpreter/compute.h"
#include "modules/isa/interpreter/template.h"
#include "tests/modules/isa/support.hpp"

namespace linxsim::isa_test {
namespace {

using testing::ElementsAre;
using Registers = std::array<uint64_t, LX_REG_SCRATCH + 1>;

constexpr uint64_t kMin = uint64_t{1} << 63;
constexpr uint64_t kOnes = UINT64_MAX;
constexpr uint64_t kSample = 0x0123'4567'89ab'cdef;

// a0 and t#1 hold `a`, a1 `b` and a2 `c`.
Registers registers(uint64_t a, uint64_t b, uint64_t c) {
  Registers values{};
  values[LX_REG_A0] = values[LX_SRC_T1] = a;
  values[LX_REG_A0 + 1] = b;
  values[LX_REG_A0 + 2] = c;
  return values;
}

uint64_t compute(const lx_op& op, const Registers& r) {
  return lx_compute(&op, r[op.src[0]], r[op.src[1]], r[op.src[2]]);
}

std::vector<uint64_t> results(const char* text, uint64_t a = 0, uint64_t b = 0, uint64_t c = 0) {
  const lx_insn insn = decode(text);
  std::vector<uint64_t> values(insn.op_count);
  for (size_t i = 0; i < values.size(); ++i) values[i] = compute(insn.ops[i], registers(a, b, c));
  return values;
}

std::string name(unsigned reg) { return reg == LX_REG_SCRATCH ? "scratch" : lx_register_name(reg); }

// Such as "a1 = s4[0x108]" for a signed load of four bytes.
std::string describe(const lx_op& op, const Registers& r) {
  const uint64_t address = lx_address(&op, r[op.src[0]], r[op.src[1]]);
  if (op.action == LX_DO_STORE) return fmt::format("{}[{:#x}] = {}", op.size, address, name(op.src[2]));
  if (op.action == LX_DO_TARGET) return "target = " + name(op.src[0]);
  if (op.action != LX_DO_LOAD) return fmt::format("{} = {:#x}", name(op.dst), compute(op, r));
  return fmt::format("{}{} = {}{}[{:#x}]", op.flags & LX_OP_SETS_TARGET ? "target = " : "", name(op.dst),
                     op.flags & LX_OP_SIGNED ? "s" : "", op.size, address);
}

std::string describe(const lx_op* ops, unsigned count, const Registers& r) {
  return describe(ops[0], r) + (count == 2 ? "; " + describe(ops[1], r) : "");
}

// Runs a template from sp = 0x1000, a0 = 0x100, a1 = 0x2ab and a2 = `length`.
std::vector<std::string> steps(const char* text, uint64_t length = 0) {
  const lx_insn insn = decode(text);
  Registers r = registers(0x100, 0x2ab, length);
  r[LX_REG_SP] = 0x1000;
  std::vector<std::string> lines;
  for (lx_template_step step{}; !step.last && lines.size() < 30;) {
    lx_template_expand(&insn, step.next_progress, r[lx_template_length_register(&insn)], &step);
    lines.push_back(describe(step.ops, step.op_count, r));
    if (step.ops[0].dst == LX_REG_SP) r[LX_REG_SP] = compute(step.ops[0], r);
  }
  return lines;
}

TEST(Lowering, SingleResults) {
  const struct {
    const char* text;
    uint64_t a, b, c, expected;
  } cases[] = {
      {"add a0, a1.sw<<4, ->t", 1, 0x1'ffff'ffff, 0, kOnes - 14},
      {"add a0, a1.uw<<4, ->t", 1, 0x1'ffff'ffff, 0, 0xf'ffff'fff1},
      {"sub a0, a1.neg<<1, ->t", 1, 5, 0, 11},
      {"and a0, a1.not<<4, ->t", 0xfff, 3, 0, 0xfc0},
      {"addiw a0, 4095, ->t", 0x7fff'f001, 0, 0, 0xffff'ffff'8000'0000},
      {"hl.xoriw a0, -2, ->t", kSample, 0, 0, 0x7654'3211},
      {"sll a0, a1, ->t", 1, 65, 0, 2},
      {"srlw a0, a1, ->t", kSample, 32, 0, 0xffff'ffff'89ab'cdef},
      {"sraiw a0, 4, ->t", kSample, 0, 0, 0xffff'ffff'f89a'bcde},
      {"max a0, a1, ->t", kOnes, 1, 0, 1},
      {"maxu a0, a1, ->t", kOnes, 1, 0, kOnes},
      {"csel a2, a0, a1.neg, ->t", 5, 1, 9, kOnes},
      {"csel a2, a0, a1, ->t", 5, 1, 0, 5},
      {"lui -2, ->t", 0, 0, 0, kOnes - 0x1fff},
      {"hl.lui 0x80000000, ->t", 0, 0, 0, 0xffff'ffff'8000'0000},
      {"hl.liu 0x80000000, ->t", 0, 0, 0, 0x8000'0000},
      {"addtpc -1, ->t", 0, 0, 0, 0x4000'0000},
      {"hl.setret 0x3ffffffe", 0, 0, 0, 0x3fff'fffe},
      {"c.sext.b a0, ->t", kSample, 0, 0, kOnes - 0x10},
      {"c.zext.w a0, ->t", kSample, 0, 0, 0x89ab'cdef},
      {"c.srli t#1, 4, ->t", kMin, 0, 0, kMin >> 4},
      {"bxu a0, 56, 16, ->t", kSample, 0, 0, 0xef01},
      {"bxs a0, 4, 8, ->t", kSample, 0, 0, kOnes - 0x21},
      {"bic a0, 60, 8, ->t", kOnes, 0, 0, 0x0fff'ffff'ffff'fff0},
      {"bis a0, 0, 64, ->t", 0, 0, 0, kOnes},
      {"hl.bfi a0, a1, 60, 3, ->t", kSample, 0x15a, 0, 0xa123'4567'89ab'cde5},
      {"clz a0, 0, 32, ->t", kMin | 0x100, 0, 0, 23},
      {"ctz a0, 8, 12, ->t", 0xff, 0, 0, 12},
      {"bcnt a0, 0, 8, ->t", kSample, 0, 0, 7},
      {"rev a0, 8, 24, ->t", kSample, 0, 0, 0xcdab89},
      {"rev a0, 0, 12, ->t", kSample, 0, 0, 0},
      {"cmp.lti a0, -1, ->t", kMin, 0, 0, 1},
      {"cmp.ltui a0, 4095, ->t", kMin, 0, 0, 0},
      {"cmp.and a0, a1, ->t", 6, 12, 0, 1},
      {"setc.eqi a0, -0x7ff000", kOnes - 0x7fefff, 0, 0, 1},
      {"maddw a0, a1, a2, ->t", 0x10000, 0x8000, 1, 0xffff'ffff'8000'0001},
      {"hl.misub a0, a1, 7, ->t", 100, 3, 0, 79},
      {"div a0, a1, ->t", kOnes - 6, 2, 0, kOnes - 2},
      {"rem a0, a1, ->t", kOnes - 6, 2, 0, kOnes},
      {"divu a0, a1, ->t", 7, 0, 0, 0},
      {"div a0, a1, ->t", kMin, kOnes, 0, kMin},
      {"rem a0, a1, ->t", kMin, kOnes, 0, 0},
      {"divw a0, a1, ->t", 0x8000'0000, 0xffff'ffff, 0, 0xffff'ffff'8000'0000},
      {"remuw a0, a1, ->t", kSample, kMin, 0, 0xffff'ffff'89ab'cdef},
      {"b.lt a0, a1, 0x40001000", kOnes, 0, 0, 0x4000'1000},
      {"b.ltu a0, a1, 0x40001000", kOnes, 0, 0, LX_JUMP_NOT_TAKEN},
      {"jr a0, -4", 0x104, 0, 0, 0x100},
  };
  for (const auto& [text, a, b, c, expected] : cases)
    EXPECT_THAT(results(text, a, b, c), ElementsAre(expected)) << text;
}

TEST(Lowering, TwoResults) {
  EXPECT_THAT(results("hl.mul a0, a1, ->t, u", kOnes, 2), ElementsAre(kOnes - 1, kOnes));
  EXPECT_THAT(results("hl.mulu a0, a1, ->t, u", kOnes, 2), ElementsAre(kOnes - 1, 1));
  EXPECT_THAT(results("hl.madd a0, a1, a2, ->t, u", 1ULL << 32, 1ULL << 32, kOnes), ElementsAre(kOnes, 0));
  EXPECT_THAT(results("hl.maddw a0, a1, a2, ->t, u", 0x8000'0000, 4, 1),
              ElementsAre(0xffff'fffe'0000'0001, kOnes));
  EXPECT_THAT(results("hl.remu a0, a1, ->t, u", 17, 5), ElementsAre(3, 2));
  EXPECT_THAT(results("hl.ccat a0, a1, 8, ->t, u", 0x1ff, kSample), ElementsAre(0xff01'2345'6789'abcd, 1));
  EXPECT_THAT(results("hl.ccat a0, a1, 68, ->t, u", 0x1ff, kSample), ElementsAre(0x1f, 0));
  EXPECT_THAT(results("hl.ccatw a0, a1, 8, ->t, u", 0x1ff, kSample), ElementsAre(0xffff'ffff'ff89'abcd, 1));
}

TEST(Lowering, Addressing) {
  const std::pair<const char*, const char*> cases[] = {
      {"lw [a0, a1<<1], ->a3", "a3 = s4[0x106]"},
      {"lhui [a0, -2], ->a3", "a3 = 2[0xfe]"},
      {"hl.lwu.pcr [0x40001235], ->a3", "a3 = 4[0x40001235]"},
      {"sd a2, [a0, a1<<3]", "8[0x118] = a2"},
      {"sd.u a2, [a0, a1.neg]", "8[0xfd] = a2"},
      {"swi a2, [a0, 8]", "4[0x108] = a2"},
      {"c.sdi t#1, [a0, -8]", "8[0xf8] = t#1"},
      {"hl.lwip [a0, 8], ->a3, a4", "a3 = s4[0x108]; a4 = s4[0x10c]"},
      {"hl.shp a2, a3, [a0, a1<<1]", "2[0x106] = a2; 2[0x108] = a3"},
      {"hl.lbu.pr [a0, a1<<2], ->a3, a0", "a3 = 1[0x10c]; a0 = 0x10c"},
      {"hl.lbu.po [a0, a1<<2], ->a3, a0", "a3 = 1[0x100]; a0 = 0x10c"},
      {"hl.sdi.po a2, [a0, -8], ->a4", "8[0x100] = a2; a4 = 0xf8"},
      {"hl.sw.upr a2, [a0, a1], ->a0", "4[0x103] = a2; a0 = 0x103"},
      {"prfi.u [a0, 1]", "zero = 0x101"},
      {"hl.prf.a.l2 [a0, a1], ->a3", "a3 = 0x103"},
  };
  for (const auto& [text, expected] : cases) {
    const lx_insn insn = decode(text);
    EXPECT_EQ(describe(insn.ops, insn.op_count, registers(0x100, 3, 0)), expected);
  }
  // The field counts words: LWI a0 + 1 -> a0.
  EXPECT_EQ(decode(0x0011'2119).ops[0].imm, 4);
}

TEST(Lowering, Atomics) {
  const lx_op swap = decode("hl.casw.aqf [a0], a1, a2, ->u").ops[0];
  EXPECT_THAT(swap.src, ElementsAre(2, 3, 4));
  EXPECT_EQ(swap.aux[0], LX_ORDER_ACQUIRE | LX_ORDER_FAR);
  EXPECT_EQ(lx_load_extend(&swap, kSample), 0xffff'ffff'89ab'cdef);
  const lx_op reserve = decode("lr.h [a0], ->u").ops[0];
  EXPECT_EQ(lx_load_extend(&reserve, kSample), 0xcdefU);
  EXPECT_THAT(decode("sc.d a1, [a0], ->u").ops[0].src, ElementsAre(2, 3, 0));
}

TEST(Lowering, HeadersAndDescriptors) {
  const lx_insn call = decode("HL.BSTART.FP CALL, 0x30000002");
  EXPECT_EQ(call.role, LX_ROLE_HEADER);
  EXPECT_EQ(call.block_type, LX_BLOCK_FP);
  EXPECT_EQ(call.exit_kind, LX_EXIT_CALL);
  EXPECT_EQ(call.ops[0].imm, 0x3000'0002);
  EXPECT_EQ(decode("BSTART.SYS").ops[0].imm, 0);
  EXPECT_EQ(decode("BSTART.SYS FALL, 0x40001000").ops[0].imm, 0x4000'1000);
  EXPECT_EQ(decode("C.BSTART.STD CALL").exit_kind, LX_EXIT_ICALL);
  EXPECT_EQ(decode("BSTART.ACCCVT FP32").block_type, LX_BLOCK_CUBE);
  EXPECT_EQ(decode("BSTART.VSEQ VS16").block_type, LX_BLOCK_VSEQ);
  EXPECT_EQ(decode(uint64_t{0}).role, LX_ROLE_STOP);

  const lx_insn bindings = decode("B.IOR [a0,a1,a2],[a3]");
  EXPECT_EQ(bindings.role, LX_ROLE_DESCRIPTOR);
  EXPECT_THAT(bindings.ops[0].src, ElementsAre(2, 3, 4));
  EXPECT_EQ(bindings.ops[0].dst, 0);
  EXPECT_EQ(bindings.ops[0].aux[0], 5);
  EXPECT_EQ(decode("B.DIM a0, 7, ->lb2").ops[0].aux[0], 2);
}

TEST(Lowering, WhatCannotRunIsIllegalButKeepsItsForm) {
  for (const char* text : {"v.add vt#1, vt#2, ->vt", "C.BSTART.FP 0", "C.B.DIM a0, ->lb3",
                           "fcvtz.fd2dt15 a0, ->t", "FENTRY [sp ~ ra], sp!, 8", "FEXIT [ra ~ t#1], sp!, 8"}) {
    const lx_insn insn = decode(text);
    EXPECT_NE(insn.form, LX_FORM_NONE) << text;
    EXPECT_EQ(insn.role, LX_ROLE_PAYLOAD) << text;
    EXPECT_EQ(insn.ops[0].code, LX_OP_ILLEGAL) << text;
    EXPECT_EQ(insn.ops[0].action, LX_DO_SYSTEM) << text;
  }
}

TEST(Lowering, ReservedDestinationsDiscard) {
  EXPECT_EQ(decode("c.movi 1, ->r24").ops[0].dst, LX_REG_ZERO);
  EXPECT_EQ(decode("c.movi 1, ->u").ops[0].dst, LX_DST_U);
}

TEST(Template, FramesGrowDownwardsFromTheirTop) {
  EXPECT_THAT(steps("FENTRY [ra ~ s0], sp!, 32"),
              ElementsAre("sp = 0xfe0", "8[0xff8] = ra", "8[0xff0] = s0"));
  EXPECT_THAT(steps("FEXIT [ra ~ s0], sp!, 32"),
              ElementsAre("sp = 0x1020", "ra = 8[0x1018]", "s0 = 8[0x1010]"));
  EXPECT_THAT(steps("FENTRY [x3 ~ a0], sp!, 16"),
              ElementsAre("sp = 0xff0", "8[0xff8] = x3", "8[0xff0] = a0"));
}

TEST(Template, ReturnsTakeTheirTargetOnce) {
  EXPECT_THAT(steps("FRET.RA [ra ~ ra], sp!, 8"),
              ElementsAre("target = ra", "sp = 0x1008", "ra = 8[0x1000]"));
  EXPECT_THAT(steps("FRET.STK [ra ~ ra], sp!, 8"), ElementsAre("sp = 0x1008", "target = ra = 8[0x1000]"));
  EXPECT_THAT(
      steps("FRET.STK [a7 ~ s0], sp!, 24"),
      ElementsAre("sp = 0x1018", "a7 = 8[0x1010]", "ra = 8[0x1008]", "target = ra", "s0 = 8[0x1000]"));
  EXPECT_THAT(steps("FRET.STK [s0 ~ s0], sp!, 8"),
              ElementsAre("target = ra", "sp = 0x1008", "s0 = 8[0x1000]"));
}

TEST(Template, BulkStepsShrinkToFitTheTail) {
  EXPECT_THAT(
      steps("MCOPY [a0, a1, a2]", 15),
      ElementsAre("scratch = 8[0x2ab]; 8[0x100] = scratch", "scratch = 4[0x2b3]; 4[0x108] = scratch",
                  "scratch = 2[0x2b7]; 2[0x10c] = scratch", "scratch = 1[0x2b9]; 1[0x10e] = scratch"));
  EXPECT_THAT(steps("MSET [a0, a1, a2]", 8), ElementsAre("scratch = 0xabababababababab; 8[0x100] = scratch"));
  EXPECT_THAT(steps("MSET [a0, a1, a2]", 0), ElementsAre("zero = 0x0"));
}

TEST(Template, ContextStepsCoverTheLength) {
  EXPECT_EQ(steps("ESAVE [a0, a2, zero]", 0).size(), 1U);
  EXPECT_EQ(steps("ESAVE [a0, a2, zero]", 512).size(), 2U);
  EXPECT_EQ(steps("ERCOV [a0, a2, zero]", 513).size(), 3U);
}

TEST(Template, ProgressBeyondTheEndFinishes) {
  for (const char* text : {"FENTRY [ra ~ s0], sp!, 16", "MCOPY [a0, a1, a2]", "ESAVE [a0, a1, a2]"}) {
    const lx_insn insn = decode(text);
    lx_template_step step;
    lx_template_expand(&insn, 1000, 8, &step);
    EXPECT_TRUE(step.last) << text;
    EXPECT_LE(step.ops[0].src[2], LX_REG_RA + 1) << text;
  }
}

}  // namespace
}  // namespace linxsim::isa_test
