// The 43 TEPL operations, in every type, against MPFR and wide integers.
#include <string>

#include "modules/engines/element.h"
#include "tests/modules/engines/tiles.hpp"

namespace reference {
namespace {

// In the order of their opcodes.
const std::vector<std::string> kNames = {
    "ADD",     "SUB",     "MUL",       "DIV",       "MAX",       "MIN",    "AND",   "OR",      "XOR",
    "SHL",     "SHR",     "RELU",      "PRELU",     "CVT",       "EXP",    "LOG",   "SQRT",    "RSQRT",
    "ROWMAX",  "ROWMIN",  "ROWSUM",    "COLMAX",    "COLMIN",    "COLSUM", "RECIP", "EXPANDS", "GATHER",
    "SCATTER", "RESHAPE", "TRANSPOSE", "COLEXPAND", "ROWEXPAND", "ADDS",   "SUBS",  "MULS",    "DIVS",
    "MAXS",    "MINS",    "ANDS",      "ORS",       "XORS",      "SHLS",   "SHRS"};

unsigned opcode(const std::string& name) {
  return std::find(kNames.begin(), kNames.end(), name) - kNames.begin();
}

constexpr size_t kColumns = 13, kRows = 7, kPlanes = 3, kCount = kColumns * kRows * kPlanes;
const Type& kFp32 = type_of(LX_DATA_FP32);
const Type& kUint32 = type_of(LX_DATA_UINT32);

Block block_for(const std::string& name, const Type& type) {
  return {opcode(name), type, {kColumns, kRows, kPlanes}};
}

struct Calculator {
  const Type& type;
  int rounding;
  uint64_t status = 0;

  Value apply(const std::string& name, Value a, Value b) {
    if (name == "RELU") return a > 0 ? a : 0;
    if (name == "PRELU") return a > 0 ? a : apply("MUL", a, b);
    if (name == "MAX") return a == 0 && b == 0 ? 0 : std::fmax(a, b);
    if (name == "MIN") return a == b && std::signbit(a) ? a : a == b ? b : std::fmin(a, b);
    if (name == "DIV" && b == 0) return fail(1 | (std::isnan(a) ? 4 : 0));
    return type.format ? on_floats(name == "SUM" ? "ADD" : name, double(a), double(b))
                       : on_integers(name, Wide(a), Wide(b));
  }

  Value fail(uint64_t bits) {
    status |= bits;
    return 0;
  }

  Value on_integers(const std::string& name, Wide a, Wide b) {
    const int count = int((b % type.bits + type.bits) % type.bits);
    if (name == "DIV") {
      const Wide quotient = b == 0 ? 0 : a / b;
      return Value(quotient) > type.greatest() ? fail(2) : Value(quotient);
    }
    if (name == "SUB") return type.wrap(a - b);
    if (name == "MUL") return type.wrap(uint64_t(a) * uint64_t(b));
    if (name == "AND") return type.wrap(a & b);
    if (name == "OR") return type.wrap(a | b);
    if (name == "XOR") return type.wrap(a ^ b);
    if (name == "SHL") return type.wrap(uint64_t(a) << count);
    return type.wrap(name == "SHR" ? a >> count : a + b);
  }

  Value on_floats(const std::string& name, double a, double b) {
    if (name == "RSQRT") return convert(type, 1 / std::sqrt(a), rounding);
    Real x(name == "EXP" && std::isfinite(a) ? std::clamp(a, -1e6, 1e6) : a), y(b), out;
    const Outcome outcome = round_result(*type.format, out.get(), rounding, [&](mpfr_rnd_t mode) {
      if (name == "ADD") return mpfr_add(out.get(), x.get(), y.get(), mode);
      if (name == "SUB") return mpfr_sub(out.get(), x.get(), y.get(), mode);
      if (name == "MUL") return mpfr_mul(out.get(), x.get(), y.get(), mode);
      if (name == "DIV") return mpfr_div(out.get(), x.get(), y.get(), mode);
      if (name == "RECIP") return mpfr_ui_div(out.get(), 1, x.get(), mode);
      return (name == "EXP" ? mpfr_exp : name == "LOG" ? mpfr_log : mpfr_sqrt)(out.get(), x.get(), mode);
    });
    if (name != "DIV") return outcome.value;
    status |= std::isnan(outcome.value) && !(outcome.flags & LX_FP_OVERFLOW) ? 4 : 0;
    return outcome.flags & LX_FP_OVERFLOW ? fail(2) : outcome.value;
  }
};

enum class Second { kNone, kTile, kScalar };
enum class Domain { kAll, kIntegers, kFloats };

void check_elementwise(const std::vector<std::string>& names, Second second, Domain domain) {
  for (const std::string& name : names) {
    for (const Type& type : kTypes) {
      for (int rounding = 0; rounding < 5; rounding++) {
        Block block = block_for(second == Second::kScalar ? name + "S" : name, type);
        block.launch.rounding = rounding;
        block.launch.destinations[block.launch.destination_count++] = 5;
        Values values = block.source(type, kCount);
        const uint64_t scalar = block.draw(type, Data::kEdges);
        block.scalar(type.bits < 64 ? scalar ^ Block::random() << type.bits : scalar);
        const Values right =
            second == Second::kTile ? block.source(type, kCount) : Values(kCount, type.decode(scalar));
        if (domain == (type.format ? Domain::kIntegers : Domain::kFloats)) {
          ASSERT_TRUE(block.is_refused(lx_tau_execute, LX_FAMILY_BLOCK, LX_DETAIL_INVALID));
          continue;
        }
        Calculator calculator{type, rounding};
        for (size_t i = 0; i < kCount; i++) values[i] = calculator.apply(name, values[i], right[i]);
        ASSERT_TRUE(block.gives(lx_tau_execute, type, values)) << name << " in mode " << rounding;
        ASSERT_EQ(block.result.work, kCount);
        ASSERT_EQ(block.result.register_mask, name == "DIV" ? 1U << 5 : 0);
        ASSERT_EQ(block.result.registers[5], calculator.status) << type.name;
      }
    }
  }
}

const std::vector<std::string> kArithmetic = {"ADD", "SUB", "MUL", "DIV", "MAX", "MIN"};
const std::vector<std::string> kBitwise = {"AND", "OR", "XOR", "SHL", "SHR"};

TEST(Tau, CombinesTwoTiles) {
  check_elementwise(kArithmetic, Second::kTile, Domain::kAll);
  check_elementwise(kBitwise, Second::kTile, Domain::kIntegers);
  check_elementwise({"PRELU"}, Second::kTile, Domain::kAll);
}

TEST(Tau, CombinesATileWithAScalar) {
  check_elementwise(kArithmetic, Second::kScalar, Domain::kAll);
  check_elementwise(kBitwise, Second::kScalar, Domain::kIntegers);
}

TEST(Tau, AppliesFunctions) {
  check_elementwise({"RELU"}, Second::kNone, Domain::kAll);
  check_elementwise({"EXP", "LOG", "SQRT", "RSQRT", "RECIP"}, Second::kNone, Domain::kFloats);
}

TEST(Tau, ReducesRowsAndColumnsInOrder) {
  for (const std::string name : {"ROWMAX", "ROWMIN", "ROWSUM", "COLMAX", "COLMIN", "COLSUM"}) {
    for (const Type& type : kTypes) {
      for (const Data data : {Data::kEdges, Data::kModerate}) {
        Block block = block_for(name, type);
        const Values values = block.source(type, kCount, data);
        const bool rows = name[0] == 'R';
        Calculator calculator{type, LX_ROUND_EVEN};
        Values expected;
        for (size_t line = 0; line < kPlanes * (rows ? kRows : kColumns); line++) {
          const size_t first = rows ? line * kColumns : line / kColumns * kRows * kColumns + line % kColumns;
          Value total = values[first];
          for (size_t i = 1; i < (rows ? kColumns : kRows); i++) {
            total = calculator.apply(name.substr(3), total, values[first + i * (rows ? 1 : kColumns)]);
          }
          expected.push_back(total);
        }
        ASSERT_TRUE(block.gives(lx_tau_execute, type, expected)) << name;
      }
    }
  }
}

TEST(Tau, ConvertsBetweenAllTypes) {
  for (const Type& from : kTypes) {
    for (const Type& to : kTypes) {
      for (int rounding = 0; rounding < 5; rounding++) {
        Block block(opcode("CVT"), to, {81, 0, 0});
        Values values = block.source(from, 81);
        block.argument(from.code);
        block.scalar(rounding);
        for (Value& value : values) value = convert(to, value, rounding);
        ASSERT_TRUE(block.gives(lx_tau_execute, to, values))
            << "from " << from.name << " in mode " << rounding;
      }
    }
  }
}

TEST(Tau, Rearranges) {
  constexpr size_t kPlane = kRows * kColumns;
  const struct {
    const char* name;
    size_t (*source_of)(size_t);
  } moves[] = {
      {"RESHAPE", [](size_t i) { return i; }},
      {"TRANSPOSE", [](size_t i) { return i - i % kPlane + i % kRows * kColumns + i % kPlane / kRows; }},
      {"ROWEXPAND", [](size_t i) { return i / kColumns; }},
      {"COLEXPAND", [](size_t i) { return i / kPlane * kColumns + i % kColumns; }}};
  for (const Type& type : kTypes) {
    for (const auto& move : moves) {
      Block block = block_for(move.name, type);
      const Values values = block.source(type, kCount);
      Values expected;
      for (size_t i = 0; i < kCount; i++) expected.push_back(values[move.source_of(i)]);
      ASSERT_TRUE(block.gives(lx_tau_execute, type, expected)) << move.name;
    }
    Block fill = block_for("EXPANDS", type);
    fill.scalar(Block::random());
    ASSERT_TRUE(fill.gives(lx_tau_execute, type, Values(kCount, type.decode(fill.launch.scalars[0]))));
  }
}

TEST(Tau, GathersAndScattersWithinTheTable) {
  for (const Type& type : kTypes) {
    const size_t table = 8 * LX_LAUNCH_TILE_BYTES / type.bits;
    for (const bool gather : {true, false}) {
      Block block = block_for(gather ? "GATHER" : "SCATTER", type);
      const Values values = block.source(type, table);
      block.source(kUint32, 0);
      Values expected(gather ? kCount : table);
      for (size_t i = 0; i < kCount; i++) {
        const size_t index =
            std::array<size_t, 6>{table, table - 1, UINT32_MAX, 3, Block::random() % table, i}[i % 6];
        store(block.launch.inputs[1], kUint32, i, index);
        if (index < table) expected[gather ? i : index] = values[gather ? index : i];
      }
      ASSERT_TRUE(block.gives(lx_tau_execute, type, expected));
    }
  }
}

TEST(Tau, ZeroColumnsFillTheSmallestTileUnlessStrict) {
  Block block(opcode("RESHAPE"), kFp32, {0, 4, 0});
  Values values = block.source(kFp32, 1024);
  block.launch.output_sizes[0] = 1024;
  values.resize(256);
  EXPECT_TRUE(block.gives(lx_tau_execute, kFp32, values));
  block.launch.strict = true;
  EXPECT_TRUE(block.is_refused(lx_tau_execute, LX_FAMILY_DIM, LX_DETAIL_INVALID));
}

TEST(Tau, RefusesBlocksThatCannotBeExecuted) {
  const auto refused = [](const char* name, lx_family family, lx_detail detail, void (*spoil)(lx_launch&)) {
    Block block = block_for(name, kFp32);
    block.source(kFp32, kCount);
    block.argument(LX_DATA_FP16);
    block.scalar(0);
    EXPECT_TRUE(block.run(lx_tau_execute));
    spoil(block.launch);
    return block.is_refused(lx_tau_execute, family, detail);
  };
  EXPECT_TRUE(refused("ADDS", LX_FAMILY_BLOCK, LX_DETAIL_INVALID, [](lx_launch& l) { l.selector = 43; }));
  EXPECT_TRUE(refused("ADDS", LX_FAMILY_BLOCK, LX_DETAIL_INVALID, [](lx_launch& l) { l.data_type = 31; }));
  EXPECT_TRUE(refused("ADDS", LX_FAMILY_IOR, LX_DETAIL_MISSING,
                      [](lx_launch& l) { l.families &= ~(1 << LX_FAMILY_IOR); }));
  EXPECT_TRUE(
      refused("ADDS", LX_FAMILY_DIM, LX_DETAIL_INVALID, [](lx_launch& l) { l.dimensions[1] = UINT64_MAX; }));
  EXPECT_TRUE(
      refused("ADDS", LX_FAMILY_IOT, LX_DETAIL_INVALID, [](lx_launch& l) { l.inputs[0].size = 1024; }));
  EXPECT_TRUE(
      refused("ADDS", LX_FAMILY_IOT, LX_DETAIL_INVALID, [](lx_launch& l) { l.output_sizes[0] = 1024; }));
  EXPECT_TRUE(refused("ADDS", LX_FAMILY_IOT, LX_DETAIL_MISSING, [](lx_launch& l) { l.output_count = 0; }));
  EXPECT_TRUE(refused("ADDS", LX_FAMILY_IOT, LX_DETAIL_CONFLICT, [](lx_launch& l) { l.input_count = 2; }));
  EXPECT_TRUE(refused("CVT", LX_FAMILY_ARG, LX_DETAIL_MISSING,
                      [](lx_launch& l) { l.families &= ~(1 << LX_FAMILY_ARG); }));
  EXPECT_TRUE(refused("CVT", LX_FAMILY_ARG, LX_DETAIL_INVALID, [](lx_launch& l) { l.argument = 5; }));
  EXPECT_TRUE(refused("CVT", LX_FAMILY_IOR, LX_DETAIL_INVALID, [](lx_launch& l) { l.scalars[0] = 5; }));
}

TEST(Element, LimitsAreTheGreatestAndLeastValues) {
  for (const Type& type : kTypes) {
    const bool infinite = type.format && type.format->specials == Specials::kIeee;
    const Value greatest = infinite ? INFINITY : type.format ? type.format->largest : type.greatest();
    EXPECT_EQ(type.decode(lx_element_max(type.code)), greatest) << type.name;
    EXPECT_EQ(type.decode(lx_element_min(type.code)), type.format ? -greatest : type.least()) << type.name;
  }
}

}  // namespace
}  // namespace reference
