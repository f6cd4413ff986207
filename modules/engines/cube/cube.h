// What CUBE's timing needs to know of a launch.
#pragma once

#include <linxsim/launch.h>

#include "modules/isa/c_api.h"

LX_BEGIN_C

// A is m by k, and B is k by n.
typedef struct {
  uint64_t m, n, k;
} lx_cube_shape;

// Of a TMATMUL or TMATMUL.ACC, with the defaults for what its header leaves out.
lx_cube_shape lx_cube_product_shape(const lx_launch* launch);

LX_END_C
