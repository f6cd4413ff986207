#include "modules/isa/table/form.h"

#include <string.h>

#include "modules/isa/interpreter/compute.h"
#include "modules/isa/table/table.h"

unsigned lx_find_form(uint64_t bits) {
  const unsigned major = lx_major_opcode(bits);
  const unsigned count = lx_form_count();
  bits = lx_low_bits(bits, 8 * lx_insn_length((uint16_t)bits));
  unsigned first = 0;
  for (unsigned end = count; first < end;) {
    const unsigned middle = (first + end) / 2;
    if (lx_major_opcode(lx_forms[middle].match) < major) {
      first = middle + 1;
    } else {
      end = middle;
    }
  }
  for (unsigned form = first; form < count && lx_major_opcode(lx_forms[form].match) == major; ++form) {
    if ((bits & lx_forms[form].layout->mask) == lx_forms[form].match) return form;
  }
  return LX_FORM_NONE;
}

const char* lx_form_mnemonic(unsigned form) { return form < lx_form_count() ? lx_forms[form].mnemonic : ""; }

bool lx_form_field(unsigned form, uint64_t bits, const char* name, int64_t* value) {
  if (form >= lx_form_count()) return false;
  for (const lx_operand* operand = lx_forms[form].layout->operands; operand->role; ++operand) {
    if (operand->name && strcmp(operand->name, name) == 0) {
      *value = lx_extract_field(operand, bits);
      return true;
    }
  }
  return false;
}

const lx_operand* lx_find_operand(const lx_form* form, char role) {
  for (const lx_operand* operand = form->layout->operands; operand->role; ++operand) {
    if (operand->role == role) return operand;
  }
  return NULL;
}

unsigned lx_operand_width(const lx_operand* operand) {
  unsigned width = 0;
  for (unsigned i = 0; i < LX_MAX_PIECES; ++i) width += operand->pieces[i].width;
  return width;
}

int64_t lx_extract_field(const lx_operand* operand, uint64_t bits) {
  uint64_t field = 0;
  unsigned width = 0;
  for (unsigned i = 0; i < LX_MAX_PIECES && operand->pieces[i].width; ++i) {
    field |= lx_low_bits(bits >> operand->pieces[i].at, operand->pieces[i].width) << width;
    width += operand->pieces[i].width;
  }
  return (int64_t)(operand->is_signed && width ? lx_sign_extend(field, width) : field);
}

uint64_t lx_insert_field(const lx_operand* operand, uint64_t bits, int64_t field) {
  for (unsigned i = 0; i < LX_MAX_PIECES && operand->pieces[i].width; ++i) {
    const unsigned at = operand->pieces[i].at;
    bits ^= lx_low_bits(bits >> at ^ (uint64_t)field, operand->pieces[i].width) << at;
    field >>= operand->pieces[i].width;
  }
  return bits;
}

static int64_t step_of(const lx_form* form, const lx_operand* operand) {
  return INT64_C(1) << (operand->style == LX_STYLE_OFFSET ? form->scale : operand->scale);
}

static int64_t bias_of(const lx_form* form, const lx_operand* operand) {
  return operand->style == LX_STYLE_SCALE_SHIFT ? form->scale : operand->bias;
}

int64_t lx_operand_value(const lx_form* form, const lx_operand* operand, uint64_t bits) {
  const int64_t field = lx_extract_field(operand, bits);
  if (operand->style == LX_STYLE_SHIFTED) {
    return field * (INT64_C(1) << lx_extract_field(lx_find_operand(form, 'z'), bits));
  }
  return field * step_of(form, operand) + bias_of(form, operand);
}

lx_range lx_operand_range(const lx_form* form, const lx_operand* operand) {
  const int64_t count = INT64_C(1) << lx_operand_width(operand);
  const bool either_sign = operand->style >= LX_STYLE_PATTERN && operand->style <= LX_STYLE_PAGE;
  const int64_t lowest = operand->is_signed ? -count / 2 : 0;
  const int64_t highest = (either_sign ? 0 : lowest) + count - 1;
  const int64_t step = step_of(form, operand);
  const int64_t bias = bias_of(form, operand);
  return (lx_range){lowest * step + bias, highest * step + bias, step};
}

bool lx_set_operand(const lx_form* form, const lx_operand* operand, int64_t value, uint64_t* bits) {
  const lx_range range = lx_operand_range(form, operand);
  uint64_t result = *bits;
  if (operand->style == LX_STYLE_SHIFTED) {
    int shift = 0;
    for (; shift < 31 && value % 2 == 0 && (value < range.lowest || value > range.highest); ++shift)
      value /= 2;
    result = lx_insert_field(lx_find_operand(form, 'z'), result, shift);
  }
  if (value < range.lowest || value > range.highest || (value - range.lowest) % range.step) return false;
  *bits = lx_insert_field(operand, result, (value - bias_of(form, operand)) / range.step);
  return true;
}
