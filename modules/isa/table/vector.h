// A vector instruction, lowered to the operation that the vector engine executes in each lane.
#pragma once

#include "modules/isa/insn.h"

LX_BEGIN_C

// A vector register is a type tag in bits 9:7, a class in bits 6:5 and an index. The last two are its name.
enum {
  LX_VECTOR_TAG_SHIFT = 7,
  LX_VECTOR_SIGNED_TAG = 4,
  LX_VECTOR_NAME_MASK = 0x7F,
  LX_VECTOR_PREDICATE = 92,
  LX_VECTOR_ZERO = 95,
  LX_VECTOR_CLASS_MASK = 0x60,
  LX_VECTOR_CLASS_REUSE = 0x60,  // class 0 again, with the hint
};

// What the engine does with an instruction of a body. Those from LX_VEC_LOAD on access memory or a tile.
typedef enum {
  LX_VEC_ILLEGAL,
  LX_VEC_END,
  LX_VEC_SCALAR_FORM,  // a 16-, 32- or 48-bit instruction
  LX_VEC_INTEGER,
  LX_VEC_COMPARE,
  LX_VEC_FLOAT,
  LX_VEC_FLOAT_COMPARE,
  LX_VEC_REDUCE,
  LX_VEC_FLOAT_REDUCE,
  LX_VEC_SELECT,
  LX_VEC_MASK_SELECT,
  LX_VEC_FLOAT_TO_FLOAT,
  LX_VEC_FLOAT_TO_INTEGER,
  LX_VEC_INTEGER_TO_INTEGER,
  LX_VEC_INTEGER_TO_FLOAT,
  LX_VEC_SHUFFLE_UP,
  LX_VEC_SHUFFLE_DOWN,
  LX_VEC_SHUFFLE_BUTTERFLY,
  LX_VEC_SHUFFLE_INDEX,
  LX_VEC_LOAD,
  LX_VEC_STORE,
  LX_VEC_ATOMIC,
  LX_VEC_QUEUE_PUSH,
  LX_VEC_QUEUE_POP,
} lx_vec_kind;

// Which of the engine's pipelines an operation takes.
typedef enum {
  LX_VEC_CLASS_ALU,
  LX_VEC_CLASS_CONVERT,
  LX_VEC_CLASS_FMA,     // floating-point sums and products, and integer products
  LX_VEC_CLASS_DIVIDE,  // also square root, reciprocal and exponential
  LX_VEC_CLASS_LOAD,    // every access that gives a result
  LX_VEC_CLASS_STORE,
  LX_VEC_CLASS_COUNT,
} lx_vec_class;

typedef struct {
  lx_op op;               // its code, immediate, modifier, shift, access size, flags and aux
  uint8_t kind;           // lx_vec_kind
  uint8_t latency_class;  // lx_vec_class
  // Vector registers as encoded, or LX_VECTOR_ZERO. An access's sources are its base, index and data.
  uint16_t sources[3], destination;
  bool is_local, is_bridged, adds_lane;  // of a load or store
} lx_vector_op;

// False, with `lowered` untouched, if the decoded instruction is no vector form.
bool lx_lower_vector(const lx_insn* insn, lx_vector_op* lowered);

LX_END_C
