// A function as the passes see it: a list of Linx operations on GPRs, in the order of the text.
#pragma once

#include "modules/isa/insn.h"
#include "sw/tools/compiler/unit.h"

enum { CG_S0 = LX_REG_RA + 1, CG_X0 = CG_S0 + 9 };

// A set of GPRs, with a bit for each.
typedef uint32_t cg_registers;

static inline cg_registers cg_register(unsigned gpr) { return gpr == LX_REG_ZERO ? 0 : 1U << gpr; }
static inline cg_registers cg_range(unsigned first, unsigned count) { return ((1U << count) - 1) << first; }

typedef enum {
  // These take no space.
  CG_DELETED,
  CG_NOTE,     // `text` is a directive, or a label that nothing jumps to
  CG_LABEL,    // `text`
  CG_BARRIER,  // an asm statement with no text

  // These only compute `dst`, from `a` and from `b` or the immediate.
  CG_CONSTANT,
  CG_MOVE,
  CG_ADD,
  CG_SUB,
  CG_AND,
  CG_OR,
  CG_XOR,
  CG_SLL,
  CG_SRL,
  CG_SRA,
  CG_MUL,
  CG_EXTRACT,  // `width` bits from bit `start`
  CG_COMPARE,
  CG_PURE,  // `text` is Linx assembly, in which $d, $a, $b, $c and $i stand for the operands

  // These have other effects. An address is `a` plus `b` or the immediate, or else the symbol `text`.
  CG_LOAD,
  CG_STORE,   // of `c`
  CG_EFFECT,  // `text` is as for CG_PURE

  // These end a block. A direct target is `text`, and an indirect one `a`.
  CG_ASM,  // `text`
  CG_BRANCH,
  CG_JUMP,
  CG_JUMP_INDIRECT,
  CG_CALL,
  CG_CALL_INDIRECT,
  CG_RETURN,

  // These are a block. They move ra and `width` saved registers, in a frame of `immediate` bytes.
  CG_FENTRY,
  CG_FRET,
} cg_kind;

// Each but the last differs from its opposite in bit 0.
typedef enum { CG_EQ, CG_NE, CG_LT, CG_GE, CG_LTU, CG_GEU, CG_ANY_BITS } cg_condition;

// What is done to `b` before it is shifted.
typedef enum { CG_PLAIN, CG_SIGNED_WORD, CG_UNSIGNED_WORD, CG_INVERTED } cg_modifier;

typedef struct {
  cg_kind kind;
  uint8_t dst;  // zero for none; a GPR or, once hands are assigned, LX_DST_T or LX_DST_U
  union {       // likewise, or an entry of T or U
    struct {
      uint8_t a, b, c;
    };
    uint8_t sources[3];
  };
  bool has_immediate;  // in place of `b`
  bool is_word;        // it computes 32 bits and extends their sign
  bool is_signed;
  bool is_thread_local;  // the address is `a` plus the offset of the symbol `text`
  uint8_t modifier, shift;
  uint8_t condition;
  uint8_t size;  // of an access, in bytes
  uint8_t start, width;
  int64_t immediate;
  const char* text;
  cg_registers reads, writes;  // besides the operands; these must be GPRs
  cg_registers live_after;
} cg_insn;

typedef struct {
  cg_insn *first, *end;
  cg_registers live_in;
} cg_block;

typedef struct {
  lx_unit* unit;
  lx_names forms;             // of RISC-V, by mnemonic
  lx_names indirect_targets;  // the labels that a jump table, a pointer or asm goto may lead to
  unsigned labels;            // how many the translation has made up
} cg_file;

typedef struct {
  cg_file* file;
  lx_workspace* work;
  const char* name;
  lx_function_facts facts;
  cg_registers frame_registers;  // sp and perhaps the frame pointer, which are always live
  LX_LIST(cg_insn) insns;
  LX_LIST(cg_block) blocks;
} cg_function;

static inline bool cg_is_indirect_target(const cg_function* function, const char* label) {
  return lx_names_find(&function->file->indirect_targets, label, strlen(label)) != NULL;
}

#define CG_EACH(insn, block) for (cg_insn* insn = (block)->first; (insn) < (block)->end; (insn)++)

static inline bool cg_takes_space(const cg_insn* insn) { return insn->kind >= CG_CONSTANT; }
static inline bool cg_is_pure(const cg_insn* insn) { return cg_takes_space(insn) && insn->kind <= CG_PURE; }
static inline bool cg_ends_block(const cg_insn* insn) { return insn->kind >= CG_ASM; }
static inline bool cg_is_template(const cg_insn* insn) { return insn->kind >= CG_FENTRY; }
static inline bool cg_is_call(const cg_insn* insn) {
  return insn->kind == CG_CALL || insn->kind == CG_CALL_INDIRECT;
}

static inline cg_registers cg_operands(const cg_insn* insn) {
  return cg_register(insn->a) | cg_register(insn->b) | cg_register(insn->c);
}
static inline cg_registers cg_reads(const cg_insn* insn) { return cg_operands(insn) | insn->reads; }
static inline cg_registers cg_writes(const cg_insn* insn) { return cg_register(insn->dst) | insn->writes; }

static inline void cg_delete(cg_insn* insn) { *insn = (cg_insn){.live_after = insn->live_after}; }

// Whether it is written as several instructions, which pass values through T and U.
static inline bool cg_needs_hands(const cg_insn* insn) {
  return insn->is_thread_local ||
         ((insn->kind == CG_PURE || insn->kind == CG_EFFECT) && strchr(insn->text, ';'));
}

static inline bool cg_fits_signed(int64_t value, unsigned bits) {
  return value >= -(INT64_C(1) << (bits - 1)) && value < INT64_C(1) << (bits - 1);
}
static inline bool cg_fits_unsigned(int64_t value, unsigned bits) { return (uint64_t)value >> bits == 0; }
