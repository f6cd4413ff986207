// Launches with seeded random tiles, and the element types stated apart from the model.
#pragma once

#include <gtest/gtest.h>

#include <array>
#include <limits>

#include "modules/engines/builtin.h"
#include "tests/modules/isa/float/reference.hpp"

namespace reference {

// Holds every element of every type exactly, 64-bit integers included.
using Value = long double;
using Values = std::vector<Value>;
static_assert(std::numeric_limits<Value>::digits >= 64);
__extension__ using Wide = __int128;

struct Type {
  const char* name;
  unsigned code;
  int bits;
  const Format* format;  // null for an integer
  bool is_signed;

  Value least() const { return is_signed ? -std::ldexp(1.0L, bits - 1) : 0; }
  Value greatest() const { return std::ldexp(1.0L, bits - is_signed) - 1; }
  Value wrap(Wide value) const {
    const uint64_t raised = uint64_t(value) << (64 - bits);
    return is_signed ? Value(int64_t(raised) >> (64 - bits)) : Value(raised >> (64 - bits));
  }
  Value decode(uint64_t raw) const { return format ? value_of(*format, raw) : wrap(raw); }
};

inline const Type kTypes[] = {{"FP64", 0, 64, &kFormats[LX_FP64], true},
                              {"FP32", 1, 32, &kFormats[LX_FP32], true},
                              {"FP16", 2, 16, &kFormats[LX_FP16], true},
                              {"FP8", 3, 8, &kFormats[LX_E4M3], true},
                              {"BF16", 6, 16, &kFormats[LX_BF16], true},
                              {"FPL8", 7, 8, &kFormats[LX_E5M2], true},
                              {"FP4", 11, 4, &kFormats[LX_E2M1], true},
                              {"FPL4", 12, 4, &kFormats[LX_E1M2], true},
                              {"INT64", 16, 64, nullptr, true},
                              {"INT32", 17, 32, nullptr, true},
                              {"INT16", 18, 16, nullptr, true},
                              {"INT8", 19, 8, nullptr, true},
                              {"INT4", 20, 4, nullptr, true},
                              {"UINT64", 24, 64, nullptr, false},
                              {"UINT32", 25, 32, nullptr, false},
                              {"UINT16", 26, 16, nullptr, false},
                              {"UINT8", 27, 8, nullptr, false},
                              {"UINT4", 28, 4, nullptr, false}};

inline const Type& type_of(unsigned code) {
  return *std::find_if(std::begin(kTypes), std::end(kTypes),
                       [&](const Type& type) { return type.code == code; });
}

inline Value round_whole(Value value, int rounding) {
  const Value wholes[] = {std::nearbyint(value), std::floor(value), std::ceil(value), std::trunc(value),
                          std::round(value)};
  return wholes[rounding];
}

inline Value convert(const Type& to, Value value, int rounding) {
  if (!to.format)
    return std::isnan(value) ? 0 : std::clamp(round_whole(value, rounding), to.least(), to.greatest());
  Real exact;
  mpfr_set_ld(exact.get(), value, MPFR_RNDN);
  return round_to(*to.format, exact.get(), rounding).value;
}

inline void store(lx_tile_value& tile, const Type& type, size_t index, uint64_t raw) {
  for (size_t nibble = 0; nibble < size_t(type.bits) / 4; nibble++) {
    const size_t at = index * type.bits / 4 + nibble;
    tile.bytes[at / 2] = (tile.bytes[at / 2] & (at % 2 ? 0x0F : 0xF0)) | (raw >> 4 * nibble & 15)
                                                                             << (at % 2 * 4);
  }
}

inline Value load(const lx_tile_value& tile, const Type& type, size_t index) {
  uint64_t raw = 0;
  for (size_t nibble = 0; nibble < size_t(type.bits) / 4; nibble++) {
    const size_t at = index * type.bits / 4 + nibble;
    raw |= uint64_t(tile.bytes[at / 2] >> (at % 2 * 4) & 15) << 4 * nibble;
  }
  return type.decode(raw);
}

// kEdges has the limits, infinities and NaNs; kModerate keeps long floating-point sums finite and inexact.
enum class Data { kEdges, kModerate };

class Block {
 public:
  Block(unsigned selector, const Type& type, std::array<uint64_t, 3> dimensions) {
    launch.selector = selector;
    launch.data_type = type.code;
    std::copy(dimensions.begin(), dimensions.end(), launch.dimensions);
    launch.families = 1 << LX_FAMILY_DIM | 1 << LX_FAMILY_IOT;
    launch.output_count = 1;
    launch.output_sizes[0] = LX_LAUNCH_TILE_BYTES;
  }

  uint64_t draw(const Type& type, Data data) {
    if (!type.format) {
      const uint64_t sign = uint64_t{1} << (type.bits - 1);
      const uint64_t choices[] = {0, 1, UINT64_MAX, sign, sign - 1, random() % 70, random(), random()};
      return choices[random() % 8];
    }
    for (;;) {
      const uint64_t raw = draw_float(*type.format, random);
      const Value size = std::fabs(type.decode(raw));
      if (data == Data::kEdges || (size < 64 && size > 0.01)) return raw;
    }
  }

  // Binds one more source, whose bytes after the elements are junk, and returns its values.
  Values source(const Type& type, size_t count, Data data = Data::kEdges) {
    lx_tile_value& tile = launch.inputs[launch.input_count++];
    tile.size = LX_LAUNCH_TILE_BYTES;
    std::fill_n(tile.bytes, tile.size, 0x7F);
    Values values;
    for (size_t i = 0; i < count; i++) {
      store(tile, type, i, draw(type, data));
      values.push_back(load(tile, type, i));
    }
    return values;
  }

  void scalar(uint64_t value) {
    launch.families |= 1 << LX_FAMILY_IOR;
    launch.scalars[launch.scalar_count++] = value;
  }

  void argument(unsigned value) {
    launch.families |= 1 << LX_FAMILY_ARG;
    launch.argument = value;
  }

  void accumulator(const lx_tile_value& value) {
    launch.inputs[launch.input_count++] = value;
    launch.reads_accumulator = true;
  }

  using Engine = bool(const lx_launch*, lx_result*);

  bool run(Engine* engine) {
    result = {};
    result.outputs[0].size = launch.output_sizes[0];
    return engine(&launch, &result);
  }

  // The output holds `expected`, and zeros after it.
  testing::AssertionResult gives(Engine* engine, const Type& type, const Values& expected) {
    if (!run(engine)) return testing::AssertionFailure() << "refused with " << result.fault_argument;
    for (size_t i = 0; i < expected.size(); i++) {
      const Value got = load(result.outputs[0], type, i);
      const bool same =
          got == expected[i] && (!type.format || std::signbit(got) == std::signbit(expected[i]));
      if (!same && !(std::isnan(got) && std::isnan(expected[i]))) {
        return testing::AssertionFailure()
               << type.name << " element " << i << " is " << got << ", not " << expected[i];
      }
    }
    const uint8_t* bytes = result.outputs[0].bytes;
    const bool clean = std::all_of(bytes + (expected.size() * type.bits + 7) / 8,
                                   bytes + LX_LAUNCH_TILE_BYTES, [](uint8_t byte) { return byte == 0; });
    return clean ? testing::AssertionSuccess() : testing::AssertionFailure() << "wrote past the result";
  }

  bool is_refused(Engine* engine, lx_family family, lx_detail detail) {
    return !run(engine) && result.fault == LX_FAULT_FORMAT &&
           result.fault_argument == uint64_t(detail << 8 | family);
  }

  static inline std::mt19937_64 random{2026};
  lx_launch launch = {};
  lx_result result = {};
};

}  // namespace reference
