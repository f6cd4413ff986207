// The parts of C that need more of a compiler than arithmetic.
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>

#define OPAQUE __attribute__((noinline))

typedef struct {
  char tag;
} tiny;
typedef struct {
  int x, y, z;
} point;
typedef struct {
  long words[5];
} large;
typedef int four __attribute__((vector_size(16)));

OPAQUE point moved(point p, tiny by, large far) {
  p.x += by.tag;
  far.words[4] += p.y;
  p.z += (int)far.words[4];
  return p;
}

static void structures(void) {
  const point before = {1, 2, 3};
  large far = {{0, 0, 0, 0, 50}};
  const point after = moved(before, (tiny){7}, far);
  printf("%d %d %d, unchanged: %d %ld\n", after.x, after.y, after.z, before.x, far.words[4]);
  static volatile struct __attribute__((packed)) {
    int a : 3;
    unsigned b : 13;
    long c : 41;
    _Bool d : 1;
  } bits = {-2, 8000, -5, 1};
  bits.b += 300;
  bits.c *= 1000000007;
  printf("%d %d %ld %d\n", bits.a, bits.b, (long)bits.c, bits.d);
}

OPAQUE point show(float scale, char count, const char* kinds, ...) {
  va_list list, again;
  va_start(list, kinds);
  va_copy(again, list);
  for (; *kinds; kinds++) {
    if (*kinds == 'i') printf("%d ", va_arg(list, int));
    if (*kinds == 'l') printf("%ld ", va_arg(list, long));
    if (*kinds == 'd') printf("%g ", va_arg(list, double) * scale);
    if (*kinds == 'L') printf("%Lg ", va_arg(list, long double));
    if (*kinds == 'p') printf("%d ", va_arg(list, point).z);
    if (*kinds == 'w') printf("%ld ", (long)(va_arg(list, __int128) >> 60));
    if (*kinds == 'v') printf("%d ", va_arg(list, four)[3]);
    if (*kinds == 'C') printf("%g ", __imag__ va_arg(list, _Complex double));
    if (*kinds == 'c') printf("%g ", __imag__ va_arg(list, _Complex float));
  }
  vprintf("| %d\n", again);
  va_end(again);
  va_end(list);
  return (point){count, 0, 0};
}

OPAQUE static long many(int a, long b, char c, int d, int e, short f, float g, int h, int i, __int128 j,
                        unsigned k, double l) {
  return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + (long)(7 * g) + 8 * h + 9 * i + (long)(j >> 64) + k +
         (long)l;
}

static long twice(long value) { return 2 * value; }

static void calls(void) {
  printf("%d\n",
         show(2, -3, "iwiildipLvicC", 1, (__int128)5 << 64, -2, 3, 1L << 40, 2.5, 4, (point){1, 2, 3}, 0.25L,
              (four){1, 2, 3, 4}, 5, __builtin_complex(1.0F, 2.0F), __builtin_complex(3.0, 4.0))
             .x);
  volatile int one = 1;
  printf("%ld\n", many(one, one + 1, -one, one, -one, one, one, one, -one, (__int128)one << 70, -one, one));
  int (*volatile variadic)(const char*, ...) = printf;
  long (*volatile unprototyped)() = twice;
  variadic("no arguments\n");
  variadic("%ld\n", unprototyped(21L));
}

OPAQUE static long arrays(int n) {
  _Alignas(64) volatile char aligned[70000];
  long total = (uintptr_t)aligned % 64;
  aligned[69999] = 9;
  for (int size = 1; size < n; size++) {
    volatile int grid[size][n];
    for (int i = 0; i < size * n; i++) grid[i / n][i % n] = i;
    total += grid[size - 1][n - 1] + many(size, n, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10);
  }
  return total + aligned[69999];
}

OPAQUE static int interpret(const unsigned char* code) {
  static const void* const steps[] = {&&add, &&choose, &&stop};
  int value = 1;
  goto* steps[*code++];
add:
  value += *code++;
  goto* steps[*code++];
choose:
  switch (*code++) {
    case 0: value *= 3; break;
    case 1: value ^= 85; break;
    case 2: value = -value; break;
    case 3: value <<= 2; break;
    case 4: value /= 5; break;
    case 5: value %= 11; break;
    case 7: value = printf("%d\n", value); break;
    default: value = 0;
  }
  goto* steps[*code++];
stop:
  return value;
}

static jmp_buf place;
static void* builtin_place[5];

OPAQUE static void leave(int depth) {
  if (depth) leave(depth - 1);
  longjmp(place, 7);
}
OPAQUE static void leave_by_builtin(void) { __builtin_longjmp(builtin_place, 1); }

OPAQUE static void jumps(int kept) {
  volatile int passes = 0;
  if (setjmp(place) == 7) passes += 10;
  if (++passes == 1) leave(3);
  if (__builtin_setjmp(builtin_place) == 0) leave_by_builtin();
  printf("%d %d\n", passes, kept);
}

#define ATOMICS(type)                                                                 \
  do {                                                                                \
    static _Atomic type cells[3] = {1, 100, 3};                                       \
    type expected = 5;                                                                \
    long sum = atomic_fetch_add(&cells[1], 20);                                       \
    sum += atomic_fetch_xor(&cells[1], -1);                                           \
    sum += atomic_fetch_and_explicit(&cells[1], -4, memory_order_release);            \
    sum += atomic_compare_exchange_strong(&cells[1], &expected, 9);                   \
    sum += 2 * atomic_compare_exchange_strong(&cells[1], &expected, -9);              \
    sum += atomic_exchange_explicit(&cells[1], 11, memory_order_acquire);             \
    cells[1] *= 3;                                                                    \
    atomic_thread_fence(memory_order_seq_cst);                                        \
    printf("%ld %ld %ld %ld\n", sum, (long)cells[0], (long)cells[1], (long)cells[2]); \
  } while (0)

_Thread_local long counters[3] = {5, 6, 7};
static _Thread_local char zeroed[5000];
extern int missing(void) __attribute__((weak));
__attribute__((section("numbers"), used)) static const int first = 4, second = 5;
extern const int __start_numbers[], __stop_numbers[];

// Each is also the name of a register or a word of the assembler's.
int t = 1, u = 2, a0 = 3, x1 = 4, zero = 5, sp[2] = {6, 7}, TP = 8, ra$1 = 9;
OPAQUE int ra(void) { return t + u + a0 + x1 + zero + sp[t] + TP + ra$1; }
int s0(void) __attribute__((alias("ra")));

static int constructed;
__attribute__((constructor)) static void construct(void) { constructed = printf("first\n"); }

int main(void) {
  structures();
  calls();
  printf("%ld\n", arrays(6));
  printf("%d\n", interpret((const unsigned char[]){0, 9, 1, 0, 1, 1, 1, 3, 1, 2, 1, 4, 1, 7, 1, 5, 2}));
  jumps(42);
  ATOMICS(signed char);
  ATOMICS(short);
  ATOMICS(int);
  ATOMICS(long);
  char* volatile last = &zeroed[4999];
  counters[2] += *last + counters[t];
  printf("%ld %d %d\n", counters[2], missing ? missing() : -1, constructed);
  printf("%d %d %d\n", (int)(__stop_numbers - __start_numbers), __start_numbers[0] + __start_numbers[1],
         s0() + ra());
  return 0;
}
