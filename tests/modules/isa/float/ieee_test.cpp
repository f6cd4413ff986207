// The software IEEE core against MPFR: every format, every rounding mode, values and flags.
#include <gtest/gtest.h>

#include <cfenv>

#include "modules/isa/float/float_ops.h"
#include "tests/modules/isa/float/reference.hpp"

namespace reference {
namespace {

// LINXSIM_FLOAT_CASES raises the count for a longer run.
int cases() {
  const char* text = std::getenv("LINXSIM_FLOAT_CASES");
  return text ? int(std::strtol(text, nullptr, 10)) : 2500;
}

testing::AssertionResult agrees(const Format& f, uint64_t bits, const lx_fp_env& env, Outcome expected) {
  const double value = value_of(f, bits);
  const bool same = std::isnan(expected.value)
                        ? std::isnan(value) && !is_signaling(f, bits)
                        : value == expected.value && std::signbit(value) == std::signbit(expected.value);
  const bool clean = bits >> (f.width() - 1) <= 1 && field(bits, 0, f.padding) == 0;
  if (same && clean && env.flags == expected.flags) return testing::AssertionSuccess();
  return testing::AssertionFailure() << f.name << " in mode " << int(env.rounding) << " gave " << value
                                     << " (bits " << bits << ") with flags " << int(env.flags) << ", not "
                                     << expected.value << " with flags " << expected.flags;
}

constexpr int kLogarithm = -1;  // TAU has it, and no instruction does

int evaluate(int code, mpfr_ptr out, mpfr_ptr a, mpfr_ptr b, mpfr_ptr c, mpfr_rnd_t mode) {
  switch (code) {
    case LX_OP_FADD: return mpfr_add(out, a, b, mode);
    case LX_OP_FSUB: return mpfr_sub(out, a, b, mode);
    case LX_OP_FMUL: return mpfr_mul(out, a, b, mode);
    case LX_OP_FDIV: return mpfr_div(out, a, b, mode);
    case LX_OP_FMADD: return mpfr_fma(out, a, b, c, mode);
    case LX_OP_FMSUB: return mpfr_fms(out, a, b, c, mode);
    case LX_OP_FSQRT: return mpfr_sqrt(out, a, mode);
    case LX_OP_FRECIP: return mpfr_ui_div(out, 1, a, mode);
    case kLogarithm: return mpfr_log(out, a, mode);
    default: return mpfr_exp(out, a, mode);
  }
}

Outcome expect(const Format& f, int code, const std::vector<uint64_t>& operands, int rounding) {
  double values[3] = {};
  bool has_nan = false;
  bool invalid = false;
  for (size_t i = 0; i < operands.size(); i++) {
    values[i] = value_of(f, operands[i]);
    has_nan |= std::isnan(values[i]);
    invalid |= is_signaling(f, operands[i]);
  }
  // Far outside every format's range, but inside MPFR's.
  if (code == LX_OP_FEXP && std::isfinite(values[0])) values[0] = std::clamp(values[0], -1e6, 1e6);
  Real a(values[0]), b(values[1]), c(values[2]), out;
  mpfr_clear_flags();
  Outcome outcome = round_result(f, out.get(), rounding, [&](mpfr_rnd_t mode) {
    return evaluate(code, out.get(), a.get(), b.get(), c.get(), mode);
  });
  invalid |= mpfr_nan_p(out.get()) && !has_nan;
  invalid |= operands.size() == 3 &&
             ((values[0] == 0 && std::isinf(values[1])) || (values[1] == 0 && std::isinf(values[0])));
  outcome.flags |= (invalid ? LX_FP_INVALID : 0) | (mpfr_divby0_p() ? LX_FP_DIVIDE_BY_ZERO : 0);
  return outcome;
}

void check_operation(int code, size_t arity) {
  for (const Format& f : kFormats) {
    std::mt19937_64 random(f.code);
    for (int i = 0; i < cases(); i++) {
      std::vector<uint64_t> x = {draw_float(f, random), draw_float(f, random), draw_float(f, random)};
      // Near-total cancellation, which chance would not find.
      lx_fp_env scratch = {};
      if (i % 4 == 0) x[2] = lx_fp_mul(f.code, x[0], x[1], &scratch);
      if (i % 8 == 1) x[1] = x[0] ^ (draw_pattern(random) & 7) << f.padding;
      for (uint8_t rounding = 0; rounding <= LX_ROUND_AWAY; rounding++) {
        lx_fp_env env = {rounding, 0};
        const uint64_t result = code == kLogarithm ? lx_fp_log(f.code, x[0], &env)
                                                   : lx_float_apply(code, f.code, x[0], x[1], x[2], &env);
        ASSERT_TRUE(agrees(f, result, env, expect(f, code, {x.begin(), x.begin() + long(arity)}, rounding)))
            << "operands " << x[0] << ", " << x[1] << ", " << x[2];
      }
    }
  }
}

TEST(Ieee, Adds) { check_operation(LX_OP_FADD, 2); }
TEST(Ieee, Subtracts) { check_operation(LX_OP_FSUB, 2); }
TEST(Ieee, Multiplies) { check_operation(LX_OP_FMUL, 2); }
TEST(Ieee, Divides) { check_operation(LX_OP_FDIV, 2); }
TEST(Ieee, FusesMultiplyAndAdd) { check_operation(LX_OP_FMADD, 3); }
TEST(Ieee, FusesMultiplyAndSubtract) { check_operation(LX_OP_FMSUB, 3); }
TEST(Ieee, TakesReciprocals) { check_operation(LX_OP_FRECIP, 1); }
TEST(Ieee, Exponentiates) { check_operation(LX_OP_FEXP, 1); }
TEST(Ieee, TakesLogarithms) { check_operation(kLogarithm, 1); }
TEST(Ieee, TakesSquareRoots) { check_operation(LX_OP_FSQRT, 1); }

TEST(Ieee, SquareRootsIgnoreTheHostsRoundingMode) {
  const Format& f = kFormats[LX_FP64];
  std::mt19937_64 random(f.code);
  for (int i = 0; i < cases(); i++) {
    const uint64_t a = draw_float(f, random);
    lx_fp_env env = {};
    std::fesetround(i % 2 ? FE_UPWARD : FE_DOWNWARD);
    const uint64_t result = lx_fp_sqrt(LX_FP64, a, &env);
    std::fesetround(FE_TONEAREST);
    ASSERT_TRUE(agrees(f, result, env, expect(f, LX_OP_FSQRT, {a}, LX_ROUND_EVEN)));
  }
}

TEST(Ieee, ConvertsBetweenAllFormats) {
  for (const Format& from : kFormats) {
    std::mt19937_64 random(from.code);
    for (const Format& to : kFormats) {
      for (int i = 0; i < cases(); i++) {
        const uint64_t a = draw_float(from, random);
        lx_fp_env env = {uint8_t(i % 5), 0};
        Outcome expected = round_to(to, Real(value_of(from, a)).get(), env.rounding);
        if (is_signaling(from, a)) expected.flags |= LX_FP_INVALID;
        const uint64_t result = lx_fp_convert(to.code, from.code, a, &env);
        ASSERT_TRUE(agrees(to, result, env, expected)) << "from " << from.name << " " << a;
      }
    }
  }
}

struct Integer {
  lx_int_format code;
  int bits;
  bool is_signed;
};
const Integer kIntegers[] = {{LX_INT_U64, 64, false}, {LX_INT_U32, 32, false}, {LX_INT_U16, 16, false},
                             {LX_INT_U8, 8, false},   {LX_INT_U4, 4, false},   {LX_INT_U2, 2, false},
                             {LX_INT_U1, 1, false},   {LX_INT_S64, 64, true},  {LX_INT_S32, 32, true},
                             {LX_INT_S16, 16, true},  {LX_INT_S8, 8, true},    {LX_INT_S4, 4, true},
                             {LX_INT_S2, 2, true},    {LX_INT_S1, 1, true}};

TEST(Ieee, ConvertsFromIntegers) {
  for (const Format& to : kFormats) {
    std::mt19937_64 random(to.code);
    for (const Integer& from : kIntegers) {
      for (int i = 0; i < cases() / 2; i++) {
        const uint64_t a = draw_pattern(random);
        const uint64_t raised = a << (64 - from.bits);
        Real exact;
        from.is_signed ? mpfr_set_sj_2exp(exact.get(), int64_t(raised), from.bits - 64, MPFR_RNDN)
                       : mpfr_set_uj_2exp(exact.get(), raised, from.bits - 64, MPFR_RNDN);
        lx_fp_env env = {uint8_t(i % 5), 0};
        const uint64_t result = lx_fp_from_int(to.code, from.code, a, &env);
        ASSERT_TRUE(agrees(to, result, env, round_to(to, exact.get(), env.rounding))) << "from " << a;
      }
    }
  }
}

std::pair<uint64_t, int> expect_integer(const Integer& to, double value, int rounding) {
  if (std::isnan(value)) return {0, LX_FP_INVALID};
  Real whole;
  const bool inexact = round_to_unit(whole.get(), Real(value).get(), 0, rounding);
  const double rounded = mpfr_get_d(whole.get(), MPFR_RNDN);
  const double limit = std::ldexp(1, to.bits - to.is_signed);
  const uint64_t greatest = UINT64_MAX >> (64 - to.bits) >> to.is_signed;
  if (rounded >= limit) return {greatest, LX_FP_INVALID};
  if (rounded < (to.is_signed ? -limit : 0)) return {to.is_signed ? ~greatest : 0, LX_FP_INVALID};
  return {rounded < 0 ? uint64_t(int64_t(rounded)) : uint64_t(rounded), inexact ? LX_FP_INEXACT : 0};
}

TEST(Ieee, ConvertsToIntegers) {
  for (const Format& from : kFormats) {
    std::mt19937_64 random(from.code);
    for (const Integer& to : kIntegers) {
      for (int i = 0; i < cases(); i++) {
        const uint64_t a = draw_float(from, random);
        lx_fp_env env = {uint8_t(i % 5), 0};
        const uint64_t result = lx_fp_to_int(to.code, from.code, a, &env);
        ASSERT_EQ(std::make_pair(result, int(env.flags)), expect_integer(to, value_of(from, a), env.rounding))
            << from.name << " " << a << " to type " << to.code << " in mode " << i % 5;
      }
    }
  }
}

TEST(Ieee, ComparesAndPicksExtremes) {
  for (const Format& f : kFormats) {
    std::mt19937_64 random(f.code);
    for (int i = 0; i < 4 * cases(); i++) {
      const uint64_t a = draw_float(f, random);
      const uint64_t b = i % 8 ? draw_float(f, random) : a;
      const double x = value_of(f, a);
      const double y = value_of(f, b);
      const int quiet = is_signaling(f, a) || is_signaling(f, b) ? LX_FP_INVALID : 0;
      const int loud = std::isunordered(x, y) ? LX_FP_INVALID : 0;
      const struct {
        int code;
        bool truth;
        int flags;
      } comparisons[] = {{LX_OP_FEQ, x == y, quiet}, {LX_OP_FNE, x != y, quiet}, {LX_OP_FLT, x < y, quiet},
                         {LX_OP_FGE, x >= y, quiet}, {LX_OP_FEQS, x == y, loud}, {LX_OP_FNES, x != y, loud},
                         {LX_OP_FLTS, x < y, loud},  {LX_OP_FGES, x >= y, loud}};
      for (const auto& comparison : comparisons) {
        lx_fp_env env = {};
        ASSERT_EQ(lx_float_apply(comparison.code, f.code, a, b, 0, &env), comparison.truth) << x << " " << y;
        ASSERT_EQ(env.flags, comparison.flags);
      }
      const bool zeros = x == 0 && y == 0;
      lx_fp_env env = {};
      const uint64_t greater = lx_fp_max(f.code, a, b, &env);
      ASSERT_TRUE(agrees(f, greater, env, {zeros ? 0 : std::fmax(x, y), quiet}));
      const uint64_t lesser = lx_fp_min(f.code, a, b, &env);
      ASSERT_TRUE(agrees(f, lesser, env, {zeros ? (std::signbit(x) ? x : y) : std::fmin(x, y), quiet}));
    }
  }
}

}  // namespace
}  // namespace reference
