// What the integer operations compute. Both cores and the vector engine's scalar lane use these.
#pragma once

#include "modules/isa/insn.h"

LX_BEGIN_C

// Inlining every case into every handler takes minutes to compile where the unused ones are not folded away.
#ifdef __OPTIMIZE__
#define LX_ALWAYS_INLINE static inline __attribute__((always_inline))
#else
#define LX_ALWAYS_INLINE static __attribute__((noinline, unused))
#endif

// `width` is 1 to 64.
static inline uint64_t lx_low_bits(uint64_t value, unsigned width) {
  return value & (UINT64_MAX >> (64 - width));
}
static inline uint64_t lx_sign_extend(uint64_t value, unsigned width) {
  return (uint64_t)((int64_t)(value << (64 - width)) >> (64 - width));
}
static inline uint64_t lx_word(uint64_t value) { return (uint64_t)(int64_t)(int32_t)value; }

static inline uint64_t lx_rotate_right(uint64_t value, unsigned count) {
  return value >> (count & 63) | value << (-count & 63);
}

static inline uint64_t lx_right_operand(const lx_op* op, uint64_t b) {
  switch (op->modifier) {
    case LX_MOD_SIGN_WORD: b = lx_word(b); break;
    case LX_MOD_ZERO_WORD: b = (uint32_t)b; break;
    case LX_MOD_NEGATE: b = -b; break;
    case LX_MOD_INVERT: b = ~b; break;
    default: break;
  }
  return (b << op->shift) + (uint64_t)op->imm;
}

static inline uint64_t lx_address(const lx_op* op, uint64_t a, uint64_t b) {
  return a + lx_right_operand(op, b);
}

// Bits of `raw` beyond the access are ignored.
static inline uint64_t lx_load_extend(const lx_op* op, uint64_t raw) {
  const unsigned width = 8U * op->size;
  return op->flags & LX_OP_SIGNED ? lx_sign_extend(raw, width) : lx_low_bits(raw, width);
}

static inline uint64_t lx_bit_field(const lx_op* op, uint64_t a) {
  return lx_low_bits(lx_rotate_right(a, op->aux[0]), op->aux[1]);
}

static inline uint64_t lx_insert_bit_field(const lx_op* op, uint64_t a, uint64_t field) {
  const uint64_t changed = lx_bit_field(op, a) ^ lx_low_bits(field, op->aux[1]);
  return a ^ lx_rotate_right(changed, 64U - op->aux[0]);
}

static inline uint64_t lx_leading_zeros(uint64_t field, unsigned width) {
  return field ? (unsigned)__builtin_clzll(field) - (64 - width) : width;
}
static inline uint64_t lx_trailing_zeros(uint64_t field, unsigned width) {
  return field ? (unsigned)__builtin_ctzll(field) : width;
}
static inline uint64_t lx_reverse_bytes(uint64_t field, unsigned width) {
  return width % 8 ? 0 : __builtin_bswap64(field) >> (64 - width);
}

static inline uint64_t lx_joined_words(const lx_op* op, uint64_t high, uint64_t low) {
  return op->aux[0] < 64 ? (high << 32 | (uint32_t)low) >> op->aux[0] : 0;
}

// Division never traps: by zero it gives 0 and leaves the dividend as the remainder, and overflow wraps.
static inline uint64_t lx_divide(uint64_t a, uint64_t r) {
  if (r == UINT64_MAX) return -a;
  return r ? (uint64_t)((int64_t)a / (int64_t)r) : 0;
}
static inline uint64_t lx_divide_unsigned(uint64_t a, uint64_t r) { return r ? a / r : 0; }

static inline uint64_t lx_jump_if(bool taken, uint64_t target) { return taken ? target : LX_JUMP_NOT_TAKEN; }

// `r` is lx_right_operand(). With a constant `code` this folds to that one operation, and only the bit-field
// and CCAT codes read `op`.
LX_ALWAYS_INLINE uint64_t lx_compute_kernel(unsigned code, const lx_op* op, uint64_t a, uint64_t r,
                                            uint64_t c) {
  switch (code) {
    case LX_OP_ADD: return a + r;
    case LX_OP_SUB: return a - r;
    case LX_OP_AND: return a & r;
    case LX_OP_OR: return a | r;
    case LX_OP_XOR: return a ^ r;
    case LX_OP_SLL: return a << (r & 63);
    case LX_OP_SRL: return a >> (r & 63);
    case LX_OP_SRA: return (uint64_t)((int64_t)a >> (r & 63));
    case LX_OP_ADDW: return lx_word(a + r);
    case LX_OP_SUBW: return lx_word(a - r);
    case LX_OP_ANDW: return lx_word(a & r);
    case LX_OP_ORW: return lx_word(a | r);
    case LX_OP_XORW: return lx_word(a ^ r);
    case LX_OP_SLLW: return lx_word(a << (r & 31));
    case LX_OP_SRLW: return lx_word((uint32_t)a >> (r & 31));
    case LX_OP_SRAW: return (uint64_t)((int64_t)lx_word(a) >> (r & 31));
    case LX_OP_MIN: return (int64_t)a < (int64_t)r ? a : r;
    case LX_OP_MINU: return a < r ? a : r;
    case LX_OP_MAX: return (int64_t)a < (int64_t)r ? r : a;
    case LX_OP_MAXU: return a < r ? r : a;
    case LX_OP_CSEL: return c ? r : a;
    case LX_OP_SPLAT: return (a & 0xFF) * UINT64_C(0x0101010101010101);

    case LX_OP_EQ: return a == r;
    case LX_OP_NE: return a != r;
    case LX_OP_LT: return (int64_t)a < (int64_t)r;
    case LX_OP_GE: return (int64_t)a >= (int64_t)r;
    case LX_OP_LTU: return a < r;
    case LX_OP_GEU: return a >= r;
    case LX_OP_ANY_AND: return (a & r) != 0;
    case LX_OP_ANY_OR: return (a | r) != 0;

    case LX_OP_BXS: return lx_sign_extend(lx_rotate_right(a, op->aux[0]), op->aux[1]);
    case LX_OP_BXU: return lx_bit_field(op, a);
    case LX_OP_BIC: return lx_insert_bit_field(op, a, 0);
    case LX_OP_BIS: return lx_insert_bit_field(op, a, UINT64_MAX);
    case LX_OP_BFI: return lx_insert_bit_field(op, a, r);
    case LX_OP_CLZ: return lx_leading_zeros(lx_bit_field(op, a), op->aux[1]);
    case LX_OP_CTZ: return lx_trailing_zeros(lx_bit_field(op, a), op->aux[1]);
    case LX_OP_BCNT: return (uint64_t)__builtin_popcountll(lx_bit_field(op, a));
    case LX_OP_REV: return lx_reverse_bytes(lx_bit_field(op, a), op->aux[1]);

    case LX_OP_CCAT_LOW: return (uint64_t)(((__uint128_t)a << 64 | r) >> op->aux[0]);
    case LX_OP_CCAT_HIGH: return op->aux[0] < 64 ? a >> op->aux[0] : 0;
    case LX_OP_CCAT_LOWW: return lx_word(lx_joined_words(op, a, r));
    case LX_OP_CCAT_HIGHW: return lx_word(lx_joined_words(op, a, r) >> 32);

    case LX_OP_MUL: return a * r;
    case LX_OP_MULW: return lx_word(a * r);
    case LX_OP_MULU_HIGH: return (uint64_t)((__uint128_t)a * r >> 64);
    case LX_OP_MADD: return a * r + c;
    case LX_OP_MADDW: return lx_word(a * r + c);
    case LX_OP_MADD_HIGH: return (uint64_t)(((__int128_t)(int64_t)a * (int64_t)r + (int64_t)c) >> 64);
    case LX_OP_MADD_WORDS: return lx_word(a) * lx_word(r) + lx_word(c);
    case LX_OP_MADD_WORDS_HIGH: return -((lx_word(a) * lx_word(r) + lx_word(c)) >> 63);

    case LX_OP_DIV: return lx_divide(a, r);
    case LX_OP_DIVU: return lx_divide_unsigned(a, r);
    case LX_OP_DIVW: return lx_word(lx_divide(lx_word(a), lx_word(r)));
    case LX_OP_DIVUW: return lx_word(lx_divide_unsigned((uint32_t)a, (uint32_t)r));
    case LX_OP_REM: return a - lx_divide(a, r) * r;
    case LX_OP_REMU: return a - lx_divide_unsigned(a, r) * r;
    case LX_OP_REMW: return lx_word(a - lx_divide(lx_word(a), lx_word(r)) * r);
    case LX_OP_REMUW: return lx_word(a - lx_divide_unsigned((uint32_t)a, (uint32_t)r) * r);

    case LX_OP_JUMP_EQ: return lx_jump_if(a == c, r);
    case LX_OP_JUMP_NE: return lx_jump_if(a != c, r);
    case LX_OP_JUMP_LT: return lx_jump_if((int64_t)a < (int64_t)c, r);
    case LX_OP_JUMP_GE: return lx_jump_if((int64_t)a >= (int64_t)c, r);
    case LX_OP_JUMP_LTU: return lx_jump_if(a < c, r);
    case LX_OP_JUMP_GEU: return lx_jump_if(a >= c, r);
    case LX_OP_JUMP_Z: return lx_jump_if(a == 0, r);
    case LX_OP_JUMP_NZ: return lx_jump_if(a != 0, r);
    default: return 0;
  }
}

// `a`, `b` and `c` are the values of src[0], src[1] and src[2].
static inline uint64_t lx_compute(const lx_op* op, uint64_t a, uint64_t b, uint64_t c) {
  return lx_compute_kernel(op->code, op, a, lx_right_operand(op, b), c);
}

LX_END_C
