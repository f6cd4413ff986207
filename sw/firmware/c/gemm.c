// C = A x B in tiles, with 8-bit operands and 32-bit sums. Any size works: -DM=5 -DN=70 -DK=300.
#include <linx/soc.h>
#include <linx/tile.h>
#include <stdio.h>

#ifndef M
enum { M = 64, N = 64, K = 256 };
#endif
enum { TILE_M = 32, TILE_N = 32, TILE_K = 128 };
typedef lx_tile(int8_t, TILE_M, TILE_K) a_tile;
typedef lx_tile(int8_t, TILE_K, TILE_N) b_tile;
typedef lx_tile(int32_t, TILE_M, TILE_N) c_tile;

static int8_t a[M][K], b[K][N];
static int32_t c[M][N];

static int min(int x, int y) { return x < y ? x : y; }

static void gemm(void) {
  for (int i = 0; i < M; i += TILE_M) {
    for (int j = 0; j < N; j += TILE_N) {
      const int rows = min(TILE_M, M - i), columns = min(TILE_N, N - j);
      for (int k = 0; k < K; k += TILE_K) {
        const int depth = min(TILE_K, K - k);
        a_tile left = lx_tile_load_part(a_tile, &a[i][k], K, rows, depth);
        b_tile right = lx_tile_load_part(b_tile, &b[k][j], N, depth, columns);
        k == 0 ? lx_matmul(left, right) : lx_matmul_add(left, right);
      }
      lx_tile_store_part(lx_accumulator(c_tile), &c[i][j], N, rows, columns);
    }
  }
}

int main(void) {
  for (int k = 0; k < K; k++) {
    for (int i = 0; i < M; i++) a[i][k] = (int8_t)(i * 7 + k * 3);
    for (int j = 0; j < N; j++) b[k][j] = (int8_t)(k * 5 - j * 11);
  }
  lx_region_begin();
  gemm();
  lx_region_end();
  long checksum = 0;
  for (int i = 0; i < M; i++) {
    for (int j = 0; j < N; j++) checksum += (long)c[i][j] * (i * N + j + 1);
  }
  printf("%d x %d x %d: checksum %ld\n", M, N, K, checksum);
  return 0;
}
