// A decoded instruction, lowered to the operations that both cores execute.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "modules/isa/c_api.h"
#include "modules/isa/opcodes.h"

LX_BEGIN_C

// Operand names. 0 reads as zero and discards writes.
enum {
  LX_REG_ZERO = 0,
  LX_REG_SP = 1,
  LX_REG_A0 = 2,
  LX_REG_A7 = 9,
  LX_REG_RA = 10,
  LX_GPR_COUNT = 24,
  LX_SRC_T1 = 24,  // t#1 to t#4
  LX_SRC_U1 = 28,  // u#1 to u#4
  LX_DST_U = 30,
  LX_DST_T = 31,
  LX_REG_SCRATCH = 32,  // carries a value from the first operation of a template step to the second
  LX_QUEUE_DEPTH = 4,
};

// What a core does with an operation.
typedef enum {
  LX_DO_NOTHING,     // block markers
  LX_DO_COMPUTE,     // dst = lx_compute(); a prefetch is one of these in the AGU class
  LX_DO_FLOAT,       // dst = lx_float_compute()
  LX_DO_CONDITION,   // the block's condition = lx_compute() != 0
  LX_DO_TARGET,      // the block's target = lx_compute()
  LX_DO_JUMP,        // only in a vector body: lx_compute() is the next PC, or LX_JUMP_NOT_TAKEN
  LX_DO_LOAD,        // dst = lx_load_extend() of `size` bytes at lx_address()
  LX_DO_STORE,       // the low `size` bytes of src[2] go to lx_address()
  LX_DO_DESCRIPTOR,  // B.*: joins the block's header with its source values
  LX_DO_ATOMIC,      // lx_system_execute(), once oldest
  LX_DO_SYSTEM,      // lx_system_execute(), once oldest; also what cannot execute and must trap
} lx_action;

#define LX_JUMP_NOT_TAKEN UINT64_MAX

// The issue class, from the catalog's uop_big_kind. Multiply and divide are ALU work with their own latency.
typedef enum {
  LX_CLASS_BOUNDARY,
  LX_CLASS_ALU,
  LX_CLASS_MULTIPLY,
  LX_CLASS_DIVIDE,
  LX_CLASS_BRU,
  LX_CLASS_AGU,
  LX_CLASS_FSU,
  LX_CLASS_FSU_DIVIDE,  // divide, square root, reciprocal, exponential
  LX_CLASS_SYS,
  LX_CLASS_CMD,
  LX_CLASS_COUNT,
} lx_class;

typedef enum { LX_MOD_NONE, LX_MOD_SIGN_WORD, LX_MOD_ZERO_WORD, LX_MOD_NEGATE, LX_MOD_INVERT } lx_modifier;

enum {
  LX_OP_SIGNED = 1,       // a load sign-extends
  LX_OP_SETS_TARGET = 2,  // a load whose value is also the block's target (FRET.STK of ra alone)
  LX_OP_SETS_RETURN = 4,  // SETRET, which must directly follow a call header
};

// One destination and up to three sources. Most operations combine src[0] with the right operand
// (modifier(src[1]) << shift) + imm, so register and immediate forms share a code, and an address is the
// sum of the two. Values relative to the PC are already absolute in `imm`.
typedef struct {
  int64_t imm;
  uint8_t code;         // lx_opcode
  uint8_t action;       // lx_action
  uint8_t issue_class;  // lx_class
  uint8_t dst;
  uint8_t src[3];
  uint8_t modifier;  // lx_modifier
  uint8_t shift;
  uint8_t size;  // bytes of a memory access
  uint8_t flags;
  uint8_t aux[2];  // per code: bit-field start and width, floating-point types
} lx_op;

typedef enum {
  LX_ROLE_PAYLOAD,
  LX_ROLE_DESCRIPTOR,
  LX_ROLE_STOP,
  LX_ROLE_HEADER,
  LX_ROLE_TEMPLATE,  // ops[0].code says which; template.h gives its steps
} lx_role;

// Types from LX_BLOCK_MPAR on run on an engine.
typedef enum {
  LX_BLOCK_STD,
  LX_BLOCK_FP,
  LX_BLOCK_SYS,
  LX_BLOCK_MPAR,
  LX_BLOCK_MSEQ,
  LX_BLOCK_VPAR,
  LX_BLOCK_VSEQ,
  LX_BLOCK_TMA,
  LX_BLOCK_CUBE,
  LX_BLOCK_TEPL,
  LX_BLOCK_FIXP,
} lx_block_type;

// The encoded BrType values.
typedef enum {
  LX_EXIT_FALL = 1,
  LX_EXIT_DIRECT,
  LX_EXIT_COND,
  LX_EXIT_CALL,
  LX_EXIT_IND,
  LX_EXIT_ICALL,
  LX_EXIT_RET,
} lx_exit_kind;

enum { LX_MAX_OPS = 2, LX_FORM_NONE = 0xFFFF };

// Both operations of an instruction read their sources before either writes, LX_REG_SCRATCH excepted.
// op_count is at least 1. A header's direct target and B.TEXT's body address are in ops[0].imm.
typedef struct {
  uint64_t raw;   // bits beyond `length` are zero
  uint16_t form;  // index into the opcode table, or LX_FORM_NONE
  uint8_t length;
  uint8_t role;        // lx_role
  uint8_t block_type;  // lx_block_type, of a header or template
  uint8_t exit_kind;   // lx_exit_kind, of a header or template (FRET is LX_EXIT_RET)
  uint8_t op_count;
  bool enters_frame;  // FENTRY
  lx_op ops[LX_MAX_OPS];
} lx_insn;

static inline unsigned lx_insn_length(uint16_t first_halfword) {
  const unsigned odd = first_halfword & 1U;
  return ((first_halfword & 0xEU) == 0xEU ? 6 : 2) + 2 * odd;
}

static inline bool lx_starts_block(const lx_insn* insn) { return insn->role >= LX_ROLE_HEADER; }
static inline bool lx_is_engine_block(unsigned block_type) { return block_type >= LX_BLOCK_MPAR; }

// Never fails: what is no instruction, or cannot run on the scalar core, lowers to LX_OP_ILLEGAL.
void lx_decode(uint64_t bits, uint64_t pc, lx_insn* insn);

// An entry of a cache of decodings. It is keyed by the bits as well as the address, so it never goes stale.
typedef struct {
  uint64_t inverted_pc;  // so that a zeroed entry matches nothing
  lx_insn insn;
} lx_cached_insn;

// Makes the entry hold this instruction. Returns whether it had to decode.
static inline bool lx_decode_into(lx_cached_insn* entry, uint64_t raw, uint64_t pc) {
  if (LX_LIKELY(entry->inverted_pc == ~pc && entry->insn.raw == raw)) return false;
  entry->inverted_pc = ~pc;
  lx_decode(raw, pc, &entry->insn);
  return true;
}

LX_END_C
