// A vector block's body, decoded once for all its lanes. docs/reference/vec.md has the rules.
#pragma once

#include <linxsim/launch.h>

#include "modules/isa/table/vector.h"

enum { LX_VEC_HANDS = 4, LX_VEC_HAND_DEPTH = 8, LX_VEC_INPUT_TILES = 4, LX_VEC_MAX_BODY = 16384 };

typedef enum {
  LX_VEC_UNDEFINED,
  LX_VEC_ZERO,
  LX_VEC_VECTOR,   // index is LX_VEC_HAND_DEPTH * hand + depth
  LX_VEC_SCALAR,   // index is a GPR, T or U, as in lx_op
  LX_VEC_IMPORT,   // ri
  LX_VEC_COUNTER,  // lc
  LX_VEC_BOUND,    // lb
  LX_VEC_TILE,     // TA to TD, then TO and TS
  LX_VEC_MASK,     // p
} lx_vec_place;

typedef struct {
  uint8_t place;  // lx_vec_place
  uint8_t index;
  uint8_t width_tag;  // the element has 64 >> width_tag bits
  bool is_signed;
} lx_vec_operand;

static inline unsigned lx_vec_bits(const lx_vec_operand* operand) { return 64U >> operand->width_tag; }

typedef struct {
  uint64_t pc;
  uint8_t kind;           // lx_vec_kind
  uint8_t latency_class;  // lx_vec_class
  // A scalar form as the core decodes it. A vector form keeps its code, immediate, modifier, shift, access
  // size and aux in ops[0]. Of a memory access, sources[0] is the base, [1] the index and [2] the data.
  lx_insn insn;
  lx_vec_operand sources[3], destination;
  bool is_uniform;  // no operand differs between lanes, so it runs once for the group
  bool is_local, adds_lane;
} lx_vec_insn;

static inline bool lx_vec_is_access(const lx_vec_insn* insn) { return insn->kind >= LX_VEC_LOAD; }

static inline bool lx_vec_is_reduction(const lx_vec_insn* insn) {
  return insn->kind == LX_VEC_REDUCE || insn->kind == LX_VEC_FLOAT_REDUCE;
}

typedef struct {
  lx_vec_insn* insns;  // the last is LX_VEC_END
  size_t count;
  bool crosses_lanes;  // it has a mask, a shuffle or a reduction
} lx_vec_body;

// B.ATTR's DR: the three loops are cut into groups as one.
static inline bool lx_vec_flattens(const lx_launch* launch) { return (launch->attributes >> 26) & 1U; }

// Fetches up to the first terminator. What is undefined in this block becomes LX_VEC_ILLEGAL. The caller
// frees `insns`, also after a failure.
bool lx_vec_read_body(const lx_launch* launch, const lx_engine_host* host, lx_vec_body* body,
                      lx_result* result);
