// CUBE's matrix product. Each sum runs over k upwards, and a floating-point one rounds each product and each
// addition to nearest even, so every host and every vector width gives the same bits.
#pragma once

#include "modules/engines/element.h"

LX_BEGIN_C

// Dense, row-major matrices, each at the start of a whole tile's bytes and fitting in it.
typedef struct {
  unsigned type;  // lx_data_type, of `left` and `right`
  size_t m, n, k;
  const uint8_t* left;   // m by k
  const uint8_t* right;  // k by n
  uint8_t* sums;         // m by n, of lx_cube_sum_type()
} lx_cube_product;

unsigned lx_cube_sum_type(unsigned type);

// sums += left * right
void lx_cube_multiply(const lx_cube_product* product);
// The same, without the instructions that only some hosts have.
void lx_cube_multiply_portable(const lx_cube_product* product);

LX_END_C
