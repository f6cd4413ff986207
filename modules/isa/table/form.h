// The opcode table as others see it. A form is an index into it, as in lx_insn.form.
#pragma once

#include "modules/isa/insn.h"

LX_BEGIN_C

unsigned lx_form_count(void);
// The form that `bits` encode, or LX_FORM_NONE. Bits beyond the instruction's length are ignored.
unsigned lx_find_form(uint64_t bits);
// In lower case, such as "v.lw.brg", "b.ioti" or "bstart.tload"; "" for LX_FORM_NONE.
const char* lx_form_mnemonic(unsigned form);

// Reads a field by its name in the ISA catalog, such as "SrcL", "DataType" or "simm24". Split fields come
// joined, and signed ones sign-extended. False, with `value` untouched, if the form has no such field.
bool lx_form_field(unsigned form, uint64_t bits, const char* name, int64_t* value);

// The same, giving 0 for a field that the form lacks.
static inline int64_t lx_field(unsigned form, uint64_t bits, const char* name) {
  int64_t value = 0;
  lx_form_field(form, bits, name, &value);
  return value;
}

LX_END_C
