// The build compiles this file with -ffp-contract=off: a fused multiply-add would round differently.
#include "modules/engines/cube/multiply.h"

#include <string.h>

#include "modules/engines/operands.h"

#ifdef __x86_64__
#include <xmmintrin.h>
#else
#include <fenv.h>
#endif

// All is inlined into the two entry points, so that each compiles it for its own instruction set.
#define INLINE static inline __attribute__((always_inline))

enum { VECTOR_BYTES = 32, ROWS = 8, CHUNK = 32 };

// An operand in the type of the sums. The last vector of a row may run past it, into the slack at the end.
typedef union {
  uint8_t bytes[4 * LX_MAX_ELEMENTS + VECTOR_BYTES];
  uint32_t words[LX_MAX_ELEMENTS];
} widened;

unsigned lx_cube_sum_type(unsigned type) {
  if (lx_data_bits(type) == 64) return type;
  if (lx_element_is_float(type)) return LX_DATA_FP32;
  return lx_element_is_signed(type) ? LX_DATA_INT32 : LX_DATA_UINT32;
}

INLINE uint32_t halfword(const uint8_t* bytes, size_t index) {
  uint16_t value;
  memcpy(&value, bytes + 2 * index, sizeof value);
  return value;
}

// Moving the fields leaves the exponent 112 short, which a multiplication repairs for subnormals too.
INLINE uint32_t single_of_half(uint32_t half) {
  union {
    uint32_t bits;
    float value;
  } single = {(half & 0x7FFFU) << 13};
  single.value *= 0x1p112F;
  return single.bits | (half & 0x8000U) << 16 | (0x7F800000U & -(uint32_t)((half & 0x7C00U) == 0x7C00U));
}

static void widen_by_table(unsigned type, const uint8_t* in, size_t count, uint32_t* out) {
  const unsigned bits = lx_data_bits(type);
  lx_fp_env env = {LX_ROUND_EVEN, 0};
  uint32_t table[256];
  for (unsigned code = 0; code < 1U << bits; code++) {
    table[code] = (uint32_t)lx_element_convert(lx_cube_sum_type(type), type, code, &env);
  }
  for (size_t i = 0; i < count; i++) out[i] = table[lx_element_get(in, bits, i)];
}

// Chunks of a constant length are what the compiler turns into vector instructions at -O2.
#define WIDEN(element_i)                                  \
  for (size_t first = 0; first < count; first += CHUNK) { \
    for (size_t lane = 0; lane < CHUNK; lane++) {         \
      const size_t i = first + lane;                      \
      out->words[i] = (uint32_t)(element_i);              \
    }                                                     \
  }

INLINE void widen(unsigned type, const uint8_t* restrict in, size_t count, widened* restrict out) {
  switch (type) {
    case LX_DATA_INT8: WIDEN((int8_t)in[i]) break;
    case LX_DATA_UINT8: WIDEN(in[i]) break;
    case LX_DATA_INT16: WIDEN((int16_t)halfword(in, i)) break;
    case LX_DATA_UINT16: WIDEN(halfword(in, i)) break;
    case LX_DATA_BF16: WIDEN(halfword(in, i) << 16) break;
    case LX_DATA_FP16: WIDEN(single_of_half(halfword(in, i))) break;
    default:
      if (lx_data_bits(type) < 32) {
        widen_by_table(type, in, count, out->words);
      } else {
        memcpy(out->bytes, in, count * lx_data_bits(type) / 8);
      }
  }
  memset(out->bytes + count * lx_data_bits(lx_cube_sum_type(type)) / 8, 0, VECTOR_BYTES);
}

INLINE void copy_lanes(void* to, const void* from, size_t bytes) {
  if (bytes >= VECTOR_BYTES) {
    memcpy(to, from, VECTOR_BYTES);
  } else {
    memcpy(to, from, bytes);
  }
}

// A block of ROWS by one vector of sums stays in registers while k runs. Rows past the last repeat it, and
// lanes past the last column hold other elements; neither is stored. Hosts differ in the NaNs that they
// make, so `nan` replaces them all.
// clang-format off
#define DEFINE_KERNEL(name, scalar, mask_scalar, nan)                                                    \
  INLINE void name(const lx_cube_product* p, const uint8_t* left, const uint8_t* right) {                \
    typedef scalar vector __attribute__((vector_size(VECTOR_BYTES)));                                    \
    typedef mask_scalar mask __attribute__((vector_size(VECTOR_BYTES)));                                 \
    const size_t m = p->m, left_pitch = p->k * sizeof(scalar), pitch = p->n * sizeof(scalar);            \
    for (size_t top = 0; top < m; top += ROWS) {                                                         \
      for (size_t offset = 0; offset < pitch; offset += VECTOR_BYTES) {                                  \
        vector sums[ROWS];                                                                               \
        const uint8_t* rows[ROWS];                                                                       \
        _Pragma("GCC unroll 8") for (size_t r = 0; r < ROWS; r++) {                                      \
          const size_t row = top + r < m ? top + r : m - 1;                                              \
          vector start = {0};                                                                            \
          copy_lanes(&start, p->sums + row * pitch + offset, pitch - offset);                            \
          sums[r] = start;                                                                               \
          rows[r] = left + row * left_pitch;                                                             \
        }                                                                                                \
        const uint8_t* column = right + offset;                                                          \
        for (size_t at = 0; at < left_pitch; at += sizeof(scalar), column += pitch) {                    \
          vector b;                                                                                      \
          memcpy(&b, column, sizeof b);                                                                  \
          _Pragma("GCC unroll 8") for (size_t r = 0; r < ROWS; r++) {                                    \
            scalar a;                                                                                    \
            memcpy(&a, rows[r] + at, sizeof a);                                                          \
            sums[r] += a * b;                                                                            \
          }                                                                                              \
        }                                                                                                \
        _Pragma("GCC unroll 8") for (size_t r = 0; r < ROWS; r++) {                                      \
          const vector sum = sums[r];                                                                    \
          const mask is_number = (mask)(sums[r] == sum);                                                 \
          const mask bits = ((mask)sum & is_number) | ((nan) & ~is_number);                              \
          if (top + r < m) copy_lanes(p->sums + (top + r) * pitch + offset, &bits, pitch - offset);      \
        }                                                                                                \
      }                                                                                                  \
    }                                                                                                    \
  }
// clang-format on

DEFINE_KERNEL(multiply_singles, float, int32_t, 0x7FC00000)
DEFINE_KERNEL(multiply_doubles, double, int64_t, 0x7FF8000000000000)
DEFINE_KERNEL(multiply_words, uint32_t, int32_t, 0)
DEFINE_KERNEL(multiply_doublewords, uint64_t, int64_t, 0)

INLINE void multiply(const lx_cube_product* p) {
  _Alignas(VECTOR_BYTES) widened left;
  _Alignas(VECTOR_BYTES) widened right;
  widen(p->type, p->left, p->m * p->k, &left);
  widen(p->type, p->right, p->k * p->n, &right);
  switch (lx_cube_sum_type(p->type)) {
    case LX_DATA_FP32: multiply_singles(p, left.bytes, right.bytes); break;
    case LX_DATA_FP64: multiply_doubles(p, left.bytes, right.bytes); break;
    case LX_DATA_INT32:
    case LX_DATA_UINT32: multiply_words(p, left.bytes, right.bytes); break;
    default: multiply_doublewords(p, left.bytes, right.bytes); break;
  }
}

typedef void kernel(const lx_cube_product* p);

__attribute__((noinline)) static void baseline_kernel(const lx_cube_product* p) { multiply(p); }

// The program around the model may have set another rounding mode, flush-to-zero or traps.
#ifdef __x86_64__
__attribute__((noinline, target("avx2"))) static void avx2_kernel(const lx_cube_product* p) { multiply(p); }

static kernel* best_kernel(void) { return __builtin_cpu_supports("avx2") ? avx2_kernel : baseline_kernel; }

static void run_in_default_environment(kernel* run, const lx_cube_product* p) {
  const unsigned saved = _mm_getcsr();
  const bool is_default = (saved & ~(unsigned)_MM_EXCEPT_MASK) == _MM_MASK_MASK;
  if (!is_default) _mm_setcsr(_MM_MASK_MASK);
  run(p);
  if (!is_default) _mm_setcsr(saved);
}
#else
static kernel* best_kernel(void) { return baseline_kernel; }

static void run_in_default_environment(kernel* run, const lx_cube_product* p) {
  fenv_t saved;
  fegetenv(&saved);
  fesetenv(FE_DFL_ENV);
  run(p);
  fesetenv(&saved);
}
#endif

void lx_cube_multiply(const lx_cube_product* product) { run_in_default_environment(best_kernel(), product); }

void lx_cube_multiply_portable(const lx_cube_product* product) {
  run_in_default_environment(baseline_kernel, product);
}
