// CUBE against a scalar triple loop.
#include <cfenv>
#include <cstring>

#include "modules/engines/cube/multiply.h"
#include "tests/modules/engines/tiles.hpp"

namespace reference {
namespace {

using Shape = std::array<uint64_t, 3>;
const Type& kFp32 = type_of(LX_DATA_FP32);
const Type& kInt32 = type_of(LX_DATA_INT32);
const Type& kInt8 = type_of(LX_DATA_INT8);

const Type& sum_type(const Type& type) {
  if (type.bits == 64) return type;
  return type.format ? kFp32 : type.is_signed ? kInt32 : type_of(LX_DATA_UINT32);
}

template <typename Float>
Value add_product(Value sum, Value a, Value b) {
  const volatile Float product = Float(a) * Float(b);  // volatile, so that nothing is fused
  return Float(sum) + product;
}

Values product(const Type& type, Shape shape, const Values& left, const Values& right, Values sums = {}) {
  const auto [m, n, k] = shape;
  sums.resize(m * n);
  for (size_t i = 0; i < m * n; i++) {
    for (size_t p = 0; p < k; p++) {
      const Value a = left[i / n * k + p];
      const Value b = right[p * n + i % n];
      if (type.format) {
        sums[i] = (type.bits == 64 ? add_product<double> : add_product<float>)(sums[i], a, b);
      } else {
        sums[i] = sum_type(type).wrap(Wide(sums[i]) + uint64_t(Wide(a)) * uint64_t(Wide(b)));
      }
    }
  }
  return sums;
}

Values bind_operands(Block& block, const Type& type, Shape shape, Data data, const Values& sums = {}) {
  const Values left = block.source(type, shape[0] * shape[2], data);
  return product(type, shape, left, block.source(type, shape[1] * shape[2], data), sums);
}

void check_chain(const Type& type, Shape shape, Data data) {
  SCOPED_TRACE(testing::Message() << type.name << " " << shape[0] << "x" << shape[1] << "x" << shape[2]);
  Block first(LX_CUBE_MATMUL, type, shape);
  const Values sums = bind_operands(first, type, shape, data);
  ASSERT_TRUE(first.gives(lx_cube_execute, sum_type(type), sums));
  EXPECT_EQ(first.result.work, shape[0] * shape[1] * shape[2]);

  uint8_t portable[LX_LAUNCH_TILE_BYTES] = {};
  const lx_cube_product same = {
      type.code, shape[0], shape[1], shape[2], first.launch.inputs[0].bytes, first.launch.inputs[1].bytes,
      portable};
  lx_cube_multiply_portable(&same);
  EXPECT_EQ(std::memcmp(portable, first.result.outputs[0].bytes, sizeof portable), 0);

  Block second(LX_CUBE_MATMUL_ACC, type, shape);
  const Values more = bind_operands(second, type, shape, data, sums);
  second.accumulator(first.result.outputs[0]);
  EXPECT_TRUE(second.gives(lx_cube_execute, sum_type(type), more));
}

TEST(Cube, MultipliesAndAccumulatesEveryTypeAndShape) {
  for (const Type& type : kTypes) {
    const uint64_t full = 8 * LX_LAUNCH_TILE_BYTES / type.bits;
    const uint64_t sums = 8 * LX_LAUNCH_TILE_BYTES / sum_type(type).bits;
    for (const Shape& shape :
         {Shape{1, 1, full}, Shape{sums, 1, 1}, Shape{1, sums, 1}, Shape{2, 16, full / 16}}) {
      check_chain(type, shape, Data::kModerate);
    }
    check_chain(type, {16, sums / 16, 2}, Data::kEdges);
    for (int i = 0; i < 12; i++) {
      const Shape shape = {1 + Block::random() % 20, 1 + Block::random() % 20,
                           1 + Block::random() % (i % 2 ? 3 : 20)};
      check_chain(type, shape, i % 2 ? Data::kEdges : Data::kModerate);
    }
  }
}

TEST(Cube, WidensEveryHalfExactly) {
  for (const Type& type : {type_of(LX_DATA_FP16), type_of(LX_DATA_BF16)}) {
    for (uint64_t first = 0; first < 0x10000; first += 1024) {
      Block block(LX_CUBE_MATMUL, type, {1024, 1, 1});
      Values expected;
      block.launch.input_count = 2;
      store(block.launch.inputs[1], type, 0, type.code == LX_DATA_FP16 ? 0x3C00 : 0x3F80);
      for (size_t i = 0; i < 1024; i++) {
        store(block.launch.inputs[0], type, i, first + i);
        expected.push_back(0 + type.decode(first + i));
      }
      ASSERT_TRUE(block.gives(lx_cube_execute, kFp32, expected));
    }
  }
}

TEST(Cube, IgnoresAndKeepsTheHostsRoundingMode) {
  Block block(LX_CUBE_MATMUL, kFp32, {9, 9, 9});
  const Values expected = bind_operands(block, kFp32, {9, 9, 9}, Data::kModerate);
  const volatile float tiny = 1e-20F;
  std::fesetround(FE_UPWARD);
  const auto outcome = block.gives(lx_cube_execute, kFp32, expected);
  const volatile float above_one = 1 + tiny;
  std::fesetround(FE_TONEAREST);
  EXPECT_TRUE(outcome);
  EXPECT_GT(above_one, 1);
}

TEST(Cube, ZeroDimensionsAreEightUnlessStrict) {
  Block block(LX_CUBE_MATMUL, kInt32, {0, 0, 0});
  EXPECT_TRUE(block.gives(lx_cube_execute, kInt32, bind_operands(block, kInt32, {8, 8, 8}, Data::kEdges)));
  block.launch.strict = true;
  EXPECT_TRUE(block.is_refused(lx_cube_execute, LX_FAMILY_DIM, LX_DETAIL_INVALID));
}

// An ACCCVT of a 5 by 7 accumulator with random contents.
Values bind_accumulator(Block& block, const Type& type, Data data) {
  Values values = block.source(type, 35, data);
  lx_tile_value& held = block.launch.inputs[0];
  held.rows = 5;
  held.columns = 7;
  held.data_type = type.code;
  block.launch.reads_accumulator = true;
  return values;
}

Value quantised(const Type& to, Value sum, double scale, int zero_point, int rounding) {
  const volatile double scaled = double(sum) * scale;
  if (std::isnan(scaled) && !to.format) return convert(to, zero_point, rounding);
  return convert(to, to.format ? scaled + zero_point : round_whole(scaled, rounding) + zero_point, rounding);
}

TEST(Cube, ConvertsAndQuantisesToEveryType) {
  for (const Type& from : kTypes) {
    if (&sum_type(from) != &from) continue;
    for (const Type& to : kTypes) {
      for (int i = 0; i < 30; i++) {
        Block block(LX_CUBE_ACCCVT, to, {0, 0, 0});
        const int rounding = block.launch.rounding = i % 5;
        const Values sums = bind_accumulator(block, from, i % 2 ? Data::kEdges : Data::kModerate);
        const uint64_t scale = i % 4 ? block.draw(kFp32, Data::kModerate) : 0x3F000000;
        const int zero_point = int(Block::random() % 41) - 20;
        block.scalar(scale);
        block.scalar(uint32_t(zero_point));
        block.argument(std::array{0, 1, int(LX_ARGUMENT_NZ2DN)}[i % 3]);
        Values expected(35);
        for (size_t at = 0; at < 35; at++) {
          const Value sum = sums[i % 3 == 2 ? at % 5 * 7 + at / 5 : at];
          expected[at] = i % 3 == 1 ? quantised(to, sum, double(kFp32.decode(scale)), zero_point, rounding)
                                    : convert(to, sum, rounding);
        }
        ASSERT_TRUE(block.gives(lx_cube_execute, to, expected)) << "from " << from.name << ", case " << i;
        EXPECT_EQ(block.result.work, 35);
      }
    }
  }
}

TEST(Cube, RefusesProductsThatCannotBeExecuted) {
  const auto refused = [](lx_family family, lx_detail detail, void (*spoil)(lx_launch&)) {
    Block block(LX_CUBE_MATMUL_ACC, kInt8, {32, 32, 32});
    bind_operands(block, kInt8, {1, 1, 1}, Data::kEdges);
    block.accumulator({LX_LAUNCH_TILE_BYTES, 32, 32, LX_DATA_INT32, {}, LX_ORDER_ROW_MAJOR});
    EXPECT_TRUE(block.run(lx_cube_execute));
    spoil(block.launch);
    return block.is_refused(lx_cube_execute, family, detail);
  };
  EXPECT_TRUE(refused(LX_FAMILY_BLOCK, LX_DETAIL_INVALID, [](lx_launch& l) { l.data_type = 4; }));
  EXPECT_TRUE(refused(LX_FAMILY_BLOCK, LX_DETAIL_INVALID, [](lx_launch& l) { l.selector = 1; }));
  EXPECT_TRUE(refused(LX_FAMILY_BLOCK, LX_DETAIL_CONFLICT, [](lx_launch& l) { l.data_type = LX_DATA_FP16; }));
  EXPECT_TRUE(
      refused(LX_FAMILY_DIM, LX_DETAIL_INVALID, [](lx_launch& l) { l.dimensions[2] = uint64_t{1} << 59; }));
  EXPECT_TRUE(refused(LX_FAMILY_DIM, LX_DETAIL_CONFLICT, [](lx_launch& l) { l.dimensions[0] = 31; }));
  EXPECT_TRUE(refused(LX_FAMILY_ARG, LX_DETAIL_INVALID, [](lx_launch& l) { l.argument = 2; }));
  EXPECT_TRUE(refused(LX_FAMILY_IOT, LX_DETAIL_INVALID, [](lx_launch& l) { l.dimensions[2] = 129; }));
  EXPECT_TRUE(refused(LX_FAMILY_IOT, LX_DETAIL_INVALID, [](lx_launch& l) { l.inputs[1].size = 512; }));
  EXPECT_TRUE(refused(LX_FAMILY_IOT, LX_DETAIL_INVALID, [](lx_launch& l) { l.output_sizes[0] = 2048; }));
  EXPECT_TRUE(refused(LX_FAMILY_IOT, LX_DETAIL_MISSING, [](lx_launch& l) { l.input_count = 2; }));
  EXPECT_TRUE(refused(LX_FAMILY_IOT, LX_DETAIL_CONFLICT, [](lx_launch& l) { l.input_count = 4; }));
}

TEST(Cube, RefusesConversionsThatCannotBeExecuted) {
  Block block(LX_CUBE_ACCCVT, kInt8, {7, 5, 0});
  bind_accumulator(block, kInt32, Data::kEdges);
  EXPECT_TRUE(block.is_refused(lx_cube_execute, LX_FAMILY_DIM, LX_DETAIL_CONFLICT));
  block.argument(1);
  EXPECT_TRUE(block.is_refused(lx_cube_execute, LX_FAMILY_IOR, LX_DETAIL_MISSING));
  block.argument(2);
  EXPECT_TRUE(block.is_refused(lx_cube_execute, LX_FAMILY_ARG, LX_DETAIL_INVALID));
}

TEST(Cube, AnAccumulatorThatWasNeverWrittenIsZeroUnlessStrict) {
  Block block(LX_CUBE_ACCCVT, kInt32, {4, 4, 0});
  block.accumulator({});
  EXPECT_TRUE(block.gives(lx_cube_execute, kInt32, Values(16)));
  block.launch.strict = true;
  EXPECT_TRUE(block.is_refused(lx_cube_execute, LX_FAMILY_IOT, LX_DETAIL_INVALID));
}

}  // namespace
}  // namespace reference
