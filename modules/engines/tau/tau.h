// What TAU's timing needs to know of a launch.
#pragma once

#include "modules/isa/c_api.h"

LX_BEGIN_C

// Operations that share a functional unit.
typedef enum {
  LX_TAU_CLASS_ALU,
  LX_TAU_CLASS_MULTIPLY,
  LX_TAU_CLASS_CONVERT,
  LX_TAU_CLASS_DIVIDE,
  LX_TAU_CLASS_TRANSCENDENTAL,
  LX_TAU_CLASS_REDUCE,
  LX_TAU_CLASS_PERMUTE,
  LX_TAU_CLASS_GATHER,
} lx_tau_class;

// `opcode` is a TileOpcode that lx_tau_execute() accepts.
lx_tau_class lx_tau_class_of(unsigned opcode);

LX_END_C
