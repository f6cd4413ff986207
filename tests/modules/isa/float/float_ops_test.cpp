// The scalar instructions: their type fields, FCSR and fixed rounding modes, on values worked out by hand.
#include "modules/isa/float/float_ops.h"

#include <gtest/gtest.h>

namespace {

using Result = std::pair<uint64_t, int>;
enum { kDouble, kSingle, kHalf, kByte };
constexpr uint64_t kJunk = 0xDEADBEEF00000000;
constexpr int kInvalid = 1, kDivideByZero = 2, kOverflow = 4, kUnderflow = 8, kInexact = 16;

lx_op make_op(lx_opcode code, int source_type, int destination_type = 0) {
  lx_op op = {};
  op.code = code;
  op.aux[0] = source_type;
  op.aux[1] = destination_type;
  return op;
}

Result run(const lx_op& op, uint64_t a, uint64_t b = 0, uint64_t c = 0, uint32_t fcsr = 0) {
  uint8_t flags = 0;
  const uint64_t value = lx_float_compute(&op, a, b, c, fcsr, &flags);
  return {value, flags};
}

TEST(FloatOps, SrcTypeSelectsTheFormatAndUpperBitsAreIgnored) {
  EXPECT_EQ(run(make_op(LX_OP_FADD, kDouble), 0x3FF0000000000000, 0x4000000000000000),
            Result(0x4008000000000000, 0));
  EXPECT_EQ(run(make_op(LX_OP_FADD, kSingle), kJunk | 0x3F800000, 0x40000000), Result(0x40400000, 0));
  EXPECT_EQ(run(make_op(LX_OP_FADD, kHalf), kJunk | 0x3C00, 0x4000), Result(0x4200, 0));
  EXPECT_EQ(run(make_op(LX_OP_FADD, kByte), kJunk | 0x38, 0x40), Result(0x44, 0));
  EXPECT_EQ(run(make_op(LX_OP_FABS, kSingle), kJunk | 0xFF800001), Result(0x7F800001, 0));
}

TEST(FloatOps, ComparisonsReadOtherSrcTypesAsDouble) {
  EXPECT_EQ(run(make_op(LX_OP_FLT, kHalf), 0xBFF0000000000000, 0), Result(1, 0));
  EXPECT_EQ(run(make_op(LX_OP_FLT, kSingle), 0xBFF0000000000000, 0), Result(0, 0));
}

TEST(FloatOps, FcsrSelectsTheRoundingMode) {
  // -1 - 2^-24 lies halfway between two singles. Modes 5 to 7 are reserved and round to even.
  const uint64_t away[] = {0, 1, 0, 0, 1, 0, 0, 0};
  for (uint32_t mode = 0; mode < 8; mode++) {
    EXPECT_EQ(run(make_op(LX_OP_FSUB, kSingle), 0xBF800000, 0x33800000, 0, mode << 8 | 0x1F),
              Result(0xBF800000 + away[mode], kInexact));
  }
}

TEST(FloatOps, FlagsHaveTheirPlacesAndAccumulate) {
  const lx_op divide = make_op(LX_OP_FDIV, kSingle);
  EXPECT_EQ(run(divide, 0, 0), Result(0x7FC00000, kInvalid));
  EXPECT_EQ(run(divide, 0x3F800000, 0), Result(0x7F800000, kDivideByZero));
  EXPECT_EQ(run(divide, 0x7F000000, 0x3F000000), Result(0x7F800000, kOverflow | kInexact));
  EXPECT_EQ(run(divide, 1, 0x40000000), Result(0, kUnderflow | kInexact));
  uint8_t flags = kOverflow;
  lx_float_compute(&divide, 0, 0, 0, 0, &flags);
  EXPECT_EQ(flags, kOverflow | kInvalid);
}

TEST(FloatOps, FusedFormsHaveTheirSigns) {
  const uint64_t two = 0x4000, three = 0x4200, one = 0x3C00;
  EXPECT_EQ(run(make_op(LX_OP_FMADD, kHalf), two, three, one).first, 0x4700);
  EXPECT_EQ(run(make_op(LX_OP_FMSUB, kHalf), two, three, one).first, 0x4500);
  EXPECT_EQ(run(make_op(LX_OP_FNMADD, kHalf), two, three, one).first, 0xC700);
  EXPECT_EQ(run(make_op(LX_OP_FNMSUB, kHalf), two, three, one).first, 0xC500);
}

TEST(FloatOps, ConversionsToIntegersRoundByMnemonic) {
  const uint64_t inputs[] = {0x40200000, 0xC0200000, 0x40600000};  // 2.5, -2.5, 3.5
  const struct {
    lx_opcode code;
    int64_t results[3];
  } forms[] = {{LX_OP_FCVTA, {3, -3, 4}},
               {LX_OP_FCVTM, {2, -3, 3}},
               {LX_OP_FCVTN, {2, -2, 4}},
               {LX_OP_FCVTP, {3, -2, 4}},
               {LX_OP_FCVTZ, {2, -2, 3}}};
  for (const auto& form : forms) {
    for (int i = 0; i < 3; i++) {
      EXPECT_EQ(run(make_op(form.code, kSingle, 9), inputs[i], 0, 0, 0x200),
                Result(form.results[i], kInexact));
    }
  }
  EXPECT_EQ(run(make_op(LX_OP_FCVTZ, kSingle, 1), 0x7F800000), Result(0xFFFFFFFF, kInvalid));
  EXPECT_EQ(run(make_op(LX_OP_FCVTZ, kSingle, 7), 0xBE000000), Result(1, 0));
}

TEST(FloatOps, ConversionsToFloatsFollowBothTypes) {
  EXPECT_EQ(run(make_op(LX_OP_SCVTF, 1, 0), 0xFFFFFFFF), Result(0xBFF0000000000000, 0));
  EXPECT_EQ(run(make_op(LX_OP_UCVTF, 1, 0), UINT64_MAX), Result(0x41EFFFFFFFE00000, 0));
  EXPECT_EQ(run(make_op(LX_OP_UCVTF, 0, 1), UINT64_MAX), Result(0x5F800000, kInexact));
  EXPECT_EQ(run(make_op(LX_OP_SCVTF, 3, 4), 0x1FE), Result(0xC000, 0));
  EXPECT_EQ(run(make_op(LX_OP_FCVT, kSingle, 0), 0x3FC00000), Result(0x3FF8000000000000, 0));
  EXPECT_EQ(run(make_op(LX_OP_FCVT, kSingle, 5), 0x3FC00000), Result(0x3FC0, 0));
}

TEST(FloatOps, ReservedDstTypesAreUndefined) {
  for (const lx_opcode code : {LX_OP_FCVT, LX_OP_FCVTA, LX_OP_FCVTZ, LX_OP_SCVTF, LX_OP_UCVTF}) {
    for (int type = 0; type < 32; type++) {
      const lx_op op = make_op(code, kDouble, type);
      EXPECT_EQ(lx_float_types_defined(&op), type < 15);
    }
  }
}

}  // namespace
