// The operations that instructions lower to, and where each finds its operands in lx_op.
#pragma once

// What lx_compute() evaluates. Below, a is src[0], r the right operand and c is src[2]; a name that ends in
// W works on 32 bits and sign-extends. X takes the name without LX_OP_.
// clang-format off
#define LX_COMPUTE_CODES(X)                                                                          \
  X(ADD) X(SUB) X(AND) X(OR) X(XOR) X(SLL) X(SRL) X(SRA)                                             \
  X(ADDW) X(SUBW) X(ANDW) X(ORW) X(XORW) X(SLLW) X(SRLW) X(SRAW)                                     \
  X(MIN) X(MINU) X(MAX) X(MAXU)                                                                      \
  X(CSEL)  /* c ? r : a */                                                                           \
  X(SPLAT) /* the low byte of a, eight times */                                                      \
  /* 0 or 1, for CMP and SETC alike */                                                               \
  X(EQ) X(NE) X(LT) X(GE) X(LTU) X(GEU) X(ANY_AND) X(ANY_OR)                                         \
  /* The field of a that starts at bit aux[0] and is aux[1] bits wide; it wraps past bit 63 */       \
  X(BXS) X(BXU) X(BIC) X(BIS) X(BFI) X(CLZ) X(CTZ) X(BCNT) X(REV)                                    \
  /* The halves of a:r shifted right by aux[0] */                                                    \
  X(CCAT_LOW) X(CCAT_HIGH) X(CCAT_LOWW) X(CCAT_HIGHW)                                                \
  /* a * r + c. HIGH is bits 127:64; WORDS takes 32-bit operands and keeps the whole result */       \
  X(MUL) X(MULW) X(MULU_HIGH) X(MADD) X(MADDW) X(MADD_HIGH) X(MADD_WORDS) X(MADD_WORDS_HIGH)         \
  X(DIV) X(DIVU) X(DIVW) X(DIVUW) X(REM) X(REMU) X(REMW) X(REMUW)                                    \
  /* r if a compares so with c, else LX_JUMP_NOT_TAKEN. J and JR are ADD. Z and NZ test a, which is  \
     zero on the scalar core and the predicate in the vector engine. */                              \
  X(JUMP_EQ) X(JUMP_NE) X(JUMP_LT) X(JUMP_GE) X(JUMP_LTU) X(JUMP_GEU) X(JUMP_Z) X(JUMP_NZ)
// clang-format on

#define LX_NAME_CODE(name) LX_OP_##name,

typedef enum {
  LX_OP_NOP,
  LX_OP_ILLEGAL,
  // clang-format off
  LX_COMPUTE_CODES(LX_NAME_CODE)
  LX_OP_LOAD,
  // clang-format on
  LX_OP_STORE,

  // Markers. imm is a header's direct target; with LX_EXIT_FALL it is the fixup label's address, or 0.
  LX_OP_BSTART,
  LX_OP_BSTOP,

  // Descriptors. What is not listed is read with lx_form_field().
  LX_OP_B_TEXT,  // imm is the body's address
  LX_OP_B_ARG,
  LX_OP_B_ATTR,
  LX_OP_B_DIM,  // loop bound aux[0] is src[0] + imm; also C.B.DIM and C.B.DIMI
  LX_OP_B_HINT,
  LX_OP_B_IOD,
  LX_OP_B_IOR,   // src[0..2] are RegSrc0..2, and aux[0] is RegDst
  LX_OP_B_IOT,   // src[0] holds the size; aux[0] is the group bit ("last")
  LX_OP_B_IOTI,  // imm is the size code; aux[0] is the group bit

  // Templates; template.h gives their steps. Frames: registers aux[0] to aux[1], and imm bytes.
  LX_OP_FENTRY,
  LX_OP_FEXIT,
  LX_OP_FRET_RA,
  LX_OP_FRET_STK,
  LX_OP_MCOPY,  // src: destination, source, length
  LX_OP_MSET,   // src: destination, byte, length
  LX_OP_ESAVE,  // src: buffer, length, kind; a step is a system operation whose imm is its byte offset
  LX_OP_ERCOV,

  // LX_DO_FLOAT: src is SrcL, SrcR, SrcA; aux[0] is the encoded SrcType and aux[1] the encoded DstType.
  LX_OP_FADD,
  LX_OP_FSUB,
  LX_OP_FMUL,
  LX_OP_FDIV,
  LX_OP_FMADD,
  LX_OP_FMSUB,
  LX_OP_FNMADD,
  LX_OP_FNMSUB,
  LX_OP_FABS,
  LX_OP_FSQRT,
  LX_OP_FRECIP,
  LX_OP_FEXP,
  LX_OP_FMIN,
  LX_OP_FMAX,
  LX_OP_FEQ,
  LX_OP_FNE,
  LX_OP_FLT,
  LX_OP_FGE,
  LX_OP_FEQS,
  LX_OP_FNES,
  LX_OP_FLTS,
  LX_OP_FGES,
  LX_OP_FCVT,
  LX_OP_FCVTA,
  LX_OP_FCVTM,
  LX_OP_FCVTN,
  LX_OP_FCVTP,
  LX_OP_FCVTZ,
  LX_OP_SCVTF,
  LX_OP_UCVTF,

  // LX_DO_ATOMIC: `size` bytes at address src[0], with operand src[1] (also for SC). dst receives
  // lx_load_extend() of the old value; SW.* and SD.* have none. aux[0] holds LX_ORDER_* bits.
  LX_OP_LR,
  LX_OP_SC,   // dst is 0 on success and 1 on failure
  LX_OP_CAS,  // src[1] is the expected value and src[2] the new one
  LX_OP_SWAP,
  LX_OP_AMO_ADD,
  LX_OP_AMO_AND,
  LX_OP_AMO_OR,
  LX_OP_AMO_XOR,
  LX_OP_AMO_SMAX,
  LX_OP_AMO_SMIN,
  LX_OP_AMO_UMAX,
  LX_OP_AMO_UMIN,

  // LX_DO_SYSTEM. The register operand, where there is one, is src[0].
  LX_OP_SSRGET,  // imm is the register number as encoded: 5, 12 or 24 bits
  LX_OP_SSRSET,
  LX_OP_SSRSWAP,
  LX_OP_LSRGET,
  LX_OP_ACRC,    // imm is the request type
  LX_OP_ACRE,    // imm is the return type
  LX_OP_EBREAK,  // imm; also C.EBREAK
  LX_OP_ASSERT,
  LX_OP_BSE,
  LX_OP_BWE,
  LX_OP_BWI,
  LX_OP_BWT,
  LX_OP_FENCE_D,  // aux[0] is the predecessor set and aux[1] the successor set
  LX_OP_FENCE_I,
  LX_OP_BC_IVA,
  LX_OP_BC_IALL,
  LX_OP_IC_IVA,
  LX_OP_IC_IALL,
  LX_OP_DC_IVA,
  LX_OP_DC_IALL,
  LX_OP_DC_CVA,
  LX_OP_DC_CIVA,
  LX_OP_DC_ISW,
  LX_OP_DC_CSW,
  LX_OP_DC_CISW,
  LX_OP_DC_ZVA,
  LX_OP_TLB_IA,
  LX_OP_TLB_IV,
  LX_OP_TLB_IAV,
  LX_OP_TLB_IALL,
  LX_OP_XB,  // imm is the ring and aux[0] the call number
  // Queues: src is SrcL, SrcR, and aux[0] holds the flag letters. v0.4 defines no queue state and makes every
  // result zero, so QPOP's second operation is a plain LX_DO_COMPUTE that writes zero.
  LX_OP_QMT,
  LX_OP_QPUSH,
  LX_OP_QPOP,

  LX_OP_COUNT,
} lx_opcode;

enum { LX_ORDER_RELEASE = 1, LX_ORDER_ACQUIRE = 2, LX_ORDER_FAR = 4 };
