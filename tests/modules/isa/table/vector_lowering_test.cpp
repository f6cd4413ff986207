// What the opcode table says that vector forms mean.
#include <tuple>

#include "modules/isa/table/table.h"
#include "tests/modules/isa/support.hpp"

namespace linxsim::isa_test {
namespace {

lx_vector_op lower(const std::string& text) {
  const lx_insn insn = decode(text);
  lx_vector_op lowered{};
  EXPECT_TRUE(lx_lower_vector(&insn, &lowered)) << text;
  return lowered;
}

TEST(VectorLowering, GivesKindCodeAndLatencyClass) {
  const std::tuple<const char*, int, int, int> cases[] = {
      {"v.subi vt#1, 3, ->vt", LX_VEC_INTEGER, LX_OP_SUB, LX_VEC_CLASS_ALU},
      {"v.mul vt#1, vt#2, ->vt", LX_VEC_INTEGER, LX_OP_MUL, LX_VEC_CLASS_FMA},
      {"v.div vt#1.sw, vt#2.uw, ->vt", LX_VEC_INTEGER, LX_OP_DIV, LX_VEC_CLASS_DIVIDE},
      {"v.div vt#1.uw, vt#2.sw, ->vt", LX_VEC_INTEGER, LX_OP_DIVU, LX_VEC_CLASS_DIVIDE},
      {"v.rdmax vt#1.ub, ->t", LX_VEC_REDUCE, LX_OP_MAXU, LX_VEC_CLASS_ALU},
      {"v.fmadd vt#1, vt#2, vt#3, ->vt", LX_VEC_FLOAT, LX_OP_FMADD, LX_VEC_CLASS_FMA},
      {"v.fsqrt vt#1, ->vt", LX_VEC_FLOAT, LX_OP_FSQRT, LX_VEC_CLASS_DIVIDE},
      {"v.lw.max [ri0.ud], vt#1, ->vt", LX_VEC_ATOMIC, LX_OP_MAX, LX_VEC_CLASS_LOAD},
      {"v.sd.xor [ri0], vt#1", LX_VEC_ATOMIC, LX_OP_XOR, LX_VEC_CLASS_STORE}};
  for (const auto& [text, kind, code, latency_class] : cases) {
    const lx_vector_op lowered = lower(text);
    EXPECT_EQ(std::tuple(lowered.kind, lowered.op.code, lowered.latency_class),
              std::tuple(kind, code, latency_class))
        << text;
  }
}

TEST(VectorLowering, DescribesAnAccess) {
  const auto access = [](const char* text) {
    const lx_vector_op lowered = lower(text);
    return std::tuple(lowered.op.size, lowered.op.flags, lowered.is_local, lowered.is_bridged,
                      lowered.adds_lane);
  };
  EXPECT_EQ(access("v.lhi.local [ta, lc0<<1, 4], ->vt"), std::tuple(2, LX_OP_SIGNED, true, false, true));
  EXPECT_EQ(access("v.lbui.brg [ri0, 4], ->vt"), std::tuple(1, 0, false, true, false));
  EXPECT_EQ(access("v.lw.add.rl [ri0], vt#1, ->vt"), std::tuple(4, LX_OP_SIGNED, false, false, false));
}

TEST(VectorLowering, TakesExactlyTheFormsOfEightBytes) {
  for (unsigned form = 0; form < lx_form_count(); ++form) {
    const lx_insn insn = decode(lx_forms[form].match);
    lx_vector_op lowered{};
    const std::string name = lx_form_mnemonic(form);
    ASSERT_EQ(lx_lower_vector(&insn, &lowered), insn.length == 8) << name;
    if (insn.length != 8) continue;
    EXPECT_EQ(insn.ops[0].code, LX_OP_ILLEGAL) << name << " on the scalar core";
    EXPECT_EQ(lowered.kind == LX_VEC_ILLEGAL, name == "v.fclass") << name;
  }
}

}  // namespace
}  // namespace linxsim::isa_test
