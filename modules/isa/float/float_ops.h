// What the scalar floating-point instructions compute. docs/reference/floating-point.md has the rules.
#pragma once

#include "modules/isa/float/ieee.h"
#include "modules/isa/insn.h"

LX_BEGIN_C

// The rounding mode that FCSR selects, and no flags.
static inline lx_fp_env lx_fp_env_of(uint32_t fcsr) { return lx_fp_env_rounding((fcsr >> 8) & 7U); }

// a, b and c are SrcL, SrcR and SrcA. Sets in *flags, and never clears, the bits to OR into FCSR.
uint64_t lx_float_compute(const lx_op* op, uint64_t a, uint64_t b, uint64_t c, uint32_t fcsr, uint8_t* flags);

// False if the operation's DstType (aux[1]) is a reserved code.
bool lx_float_types_defined(const lx_op* op);

// Any FSU operation (an lx_opcode) but a conversion, in any format: also serves one lane of a vector form.
uint64_t lx_float_apply(unsigned code, lx_fp_format format, uint64_t a, uint64_t b, uint64_t c,
                        lx_fp_env* env);

LX_END_C
