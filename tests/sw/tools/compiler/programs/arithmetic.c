// Integer and floating-point operations on the values at their edges, each reduced to a checksum.
#include <stdint.h>

int printf(const char*, ...);

#define COUNT(array) (sizeof(array) / sizeof *(array))

static volatile uint64_t integers[] = {0,
                                       1,
                                       2,
                                       31,
                                       63,
                                       255,
                                       4096,
                                       0x7fffffff,
                                       0x80000000,
                                       0xffffffff,
                                       0x100000001,
                                       0x0100010000010001,
                                       INT64_MAX,
                                       INT64_MAX + 1ULL,
                                       0xfedcba9876543210,
                                       -3,
                                       -1};
static volatile double reals[] = {0.0,
                                  -0.0,
                                  0.5,
                                  -0.5,
                                  1.5,
                                  2.5,
                                  -2.5,
                                  -1.25,
                                  1e-40,
                                  -1e-310,
                                  8388609.0,
                                  2147483000.5,
                                  -2147483000.5,
                                  3e9,
                                  4503599627370497.0,
                                  -1e18,
                                  1e19,
                                  1e300,
                                  __builtin_inf(),
                                  -__builtin_inf(),
                                  __builtin_nan("")};

// Which NaN an operation gives is the machine's choice.
static uint64_t bits_of(double value) {
  const union {
    double real;
    uint64_t bits;
  } both = {value};
  return value != value ? 1 : both.bits;
}

#define SUM(type, values, expression)                                                      \
  do {                                                                                     \
    uint64_t sum = 0;                                                                      \
    for (unsigned i = 0; i < COUNT(values) * COUNT(values); i++) {                         \
      const type a = (type)values[i / COUNT(values)], b = (type)values[i % COUNT(values)]; \
      sum = (sum ^ sum >> 29) * 1000003 + (uint64_t)(expression);                          \
      (void)b;                                                                             \
    }                                                                                      \
    printf("%s: %s %lx\n", #type, #expression, sum);                                       \
  } while (0)

#define INTEGER(type, bits)                                                                  \
  SUM(type, integers, (a < b) + 2 * (a >= 5) + 4 * (a < (type)-3) + 8 * (a == b));           \
  SUM(type, integers, a < b ? a : ~b);                                                       \
  SUM(type, integers, b&& b != (type)-1 ? a / b ^ a % b : a / 7);                            \
  SUM(type, integers, a >> (b & (bits - 1)) ^ (a >> 5 & 0x3f));                              \
  SUM(type, integers, __builtin_rotateleft##bits(a, b) - __builtin_rotateright##bits(b, a)); \
  SUM(type, integers, __builtin_rotateright##bits(a, 3) ^ __builtin_bswap##bits(b));         \
  SUM(type, integers, __builtin_mul_overflow(a, b, &(type){0}) + 2 * __builtin_add_overflow(a, b, &(type){0}))

#define REAL(type, suffix)                                                                                  \
  SUM(type, reals, bits_of(a + b) ^ bits_of(a * b) * 3 ^ bits_of(a / b) * 5 ^ bits_of(-a - b) * 7);         \
  SUM(type, reals, (a < b) + 2 * (a <= b) + 4 * (a == b) + 8 * (a > b) + 16 * __builtin_isunordered(a, b)); \
  SUM(type, reals, bits_of(__builtin_copysign##suffix(a, b)) + bits_of(__builtin_fabs##suffix(a)));         \
  SUM(type, reals,                                                                                          \
      __builtin_fpclassify(1, 2, 3, 4, 5, a) + 8 * __builtin_isnormal(b) + 16 * __builtin_isinf_sign(b));   \
  SUM(type, reals, __builtin_isfpclass(a, 0x2a6) + 2 * __builtin_isfpclass(b, 0x0cc));                      \
  SUM(type, reals,                                                                                          \
      a > -9e18 && a < 9e18 ? (int64_t)a + 3 * __builtin_lrint##suffix(a) + 5 * __builtin_lround##suffix(a) \
                            : 0);                                                                           \
  SUM(type, reals, a >= 0 && a < 4e9 ? (uint32_t)a : a >= 0 && a < 1.8e19 ? (uint64_t)a : 0);               \
  SUM(type, reals,                                                                                          \
      bits_of(__builtin_floor##suffix(a)) + 3 * bits_of(__builtin_rint##suffix(a)) +                        \
          5 * bits_of(__builtin_ceil##suffix(a)));                                                          \
  SUM(type, reals,                                                                                          \
      bits_of(__builtin_trunc##suffix(a)) + 3 * bits_of(__builtin_round##suffix(a)) +                       \
          5 * bits_of(__builtin_sqrt##suffix(b)));                                                          \
  SUM(type, reals,                                                                                          \
      bits_of(__builtin_fma##suffix(a, b, -a)) + 3 * bits_of(__builtin_fma##suffix(-a, b, b)) +             \
          5 * bits_of(__builtin_fma##suffix(-a, b, -b)));                                                   \
  SUM(type, reals,                                                                                          \
      a == b ? 0 : bits_of(__builtin_fmin##suffix(a, b)) + 3 * bits_of(__builtin_fmax##suffix(a, b)));      \
  SUM(uint64_t, integers,                                                                                   \
      bits_of((type)a) + bits_of((type)(int64_t)b) + bits_of((type)(uint32_t)a) + bits_of((type)(int32_t)b))

int main(void) {
  INTEGER(int16_t, 16);
  INTEGER(int32_t, 32);
  INTEGER(uint32_t, 32);
  INTEGER(int64_t, 64);
  INTEGER(uint64_t, 64);
  SUM(uint64_t, integers, a ? __builtin_clzl(a) * 64 + __builtin_ctzl(a) : __builtin_popcountl(b));
  SUM(uint32_t, integers, a ? __builtin_clz(a) * 64 + __builtin_ctz(a) : __builtin_popcount(b));
  SUM(uint64_t, integers, (a & 0x0101010101010101) * 255);
  SUM(uint64_t, integers, (unsigned __int128)a * b >> 64);
  SUM(int64_t, integers, (__int128)a * b >> 64);
  SUM(int64_t, integers, (__int128)a * (uint64_t)b >> 64);
  SUM(uint64_t, integers, ((unsigned __int128)a << 64 | b) / (b | 1) >> (a & 127));
  REAL(float, f);
  REAL(double, );
  return 0;
}
