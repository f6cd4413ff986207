// Times a whole TMATMUL against the plain triple loop that a programmer would write, and prints the ratios.
// The build compiles this file at -O2, whatever the build type.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "modules/engines/builtin.h"

enum { SIDE = 32, ROUNDS = 40, REPEATS = 100 };

typedef void native_loop(const void* left, const void* right, void* out, int m, int n, int k);

// `name` learns its sizes at run time, as CUBE does; `name`_fixed lets the compiler know them.
#define DEFINE_NATIVE(name, element, sum_type, depth)                                                        \
  static inline void name(const void* left, const void* right, void* out, int m, int n, int k) {             \
    for (int i = 0; i < m; i++) {                                                                            \
      for (int j = 0; j < n; j++) {                                                                          \
        sum_type sum = 0;                                                                                    \
        for (int p = 0; p < k; p++)                                                                          \
          sum += ((const element*)left)[i * k + p] * ((const element*)right)[p * n + j];                     \
        ((sum_type*)out)[i * n + j] = sum;                                                                   \
      }                                                                                                      \
    }                                                                                                        \
  }                                                                                                          \
  static void name##_fixed(const void* restrict left, const void* restrict right, void* restrict out, int m, \
                           int n, int k) {                                                                   \
    if (m == SIDE && n == SIDE && k == (depth)) name(left, right, out, SIDE, SIDE, depth);                   \
  }

DEFINE_NATIVE(native_fp32, float, float, 32)
DEFINE_NATIVE(native_int8, int8_t, int32_t, 128)

typedef struct {
  const char* name;
  lx_data_type type;
  int k;
  native_loop* volatile loops[2];  // volatile, so that no call is optimised away
} workload;

typedef struct {
  lx_launch launch;
  lx_result result;
  _Alignas(32) uint8_t native[LX_LAUNCH_TILE_BYTES];
} buffers;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void prepare(const workload* w, lx_launch* launch) {
  launch->data_type = w->type;
  launch->dimensions[0] = launch->dimensions[1] = SIDE;
  launch->dimensions[2] = w->k;
  launch->input_count = 2;
  launch->output_count = 1;
  launch->output_sizes[0] = LX_LAUNCH_TILE_BYTES;
  for (int side = 0; side < 2; side++) {
    launch->inputs[side].size = LX_LAUNCH_TILE_BYTES;
    for (int i = 0; i < SIDE * w->k; i++) {
      const int value = (i * i + 7 * side) % 251 - 125;
      const float single = (float)value / 8;
      const int8_t byte = (int8_t)value;
      const size_t size = lx_data_bits(w->type) / 8;
      memcpy(launch->inputs[side].bytes + i * size, size == 1 ? (const void*)&byte : &single, size);
    }
  }
}

// Seconds for one product; a null `loop` means CUBE.
static double time_once(native_loop* loop, int k, buffers* b) {
  const double start = now();
  for (int i = 0; i < REPEATS; i++) {
    if (loop) {
      loop(b->launch.inputs[0].bytes, b->launch.inputs[1].bytes, b->native, SIDE, SIDE, k);
    } else {
      memset(b->result.outputs[0].bytes, 0, LX_LAUNCH_TILE_BYTES);
      lx_cube_execute(&b->launch, &b->result);
    }
  }
  return (now() - start) / REPEATS;
}

static bool measure(const workload* w, buffers* b) {
  prepare(w, &b->launch);
  double best[3] = {1, 1, 1};
  for (int round = 0; round < 3 * ROUNDS; round++) {
    const int which = round % 3;
    const double seconds = time_once(which == 0 ? NULL : w->loops[which - 1], w->k, b);
    if (seconds < best[which]) best[which] = seconds;
    if (which != 0 && memcmp(b->native, b->result.outputs[0].bytes, sizeof b->native) != 0) return false;
  }
  printf("%-5s %dx%dx%-4d %8.2f %10.2f %6.1f %14.1f\n", w->name, SIDE, SIDE, w->k, 1e6 * best[0],
         1e6 * best[1], best[1] / best[0], best[2] / best[0]);
  return true;
}

int main(void) {
  const workload workloads[] = {{"FP32", LX_DATA_FP32, 32, {native_fp32, native_fp32_fixed}},
                                {"INT8", LX_DATA_INT8, 128, {native_int8, native_int8_fixed}}};
  buffers b = {0};
  puts("type  shape       cube_us  native_us  ratio  ratio_to_fixed");
  for (size_t i = 0; i < sizeof workloads / sizeof *workloads; i++) {
    if (!measure(&workloads[i], &b)) {
      fprintf(stderr, "cube_bench: the %s products differ\n", workloads[i].name);
      return EXIT_FAILURE;
    }
  }
  return EXIT_SUCCESS;
}
