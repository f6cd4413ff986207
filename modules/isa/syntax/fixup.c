// Patching an instruction's immediate, and moving it to a form with more reach.
#include "modules/isa/host.h"
#include "modules/isa/syntax/parse.h"
#include "modules/isa/table/table.h"

static int64_t fixup_value(lx_fixup_kind kind, uint64_t value, uint64_t pc) {
  switch (kind) {
    case LX_FIXUP_PC_RELATIVE: return (int64_t)(value - pc);
    case LX_FIXUP_PAGE: return ((int64_t)value >> LX_PAGE_BITS) - ((int64_t)pc >> LX_PAGE_BITS);
    case LX_FIXUP_LOW12: return (int64_t)(value % LX_PAGE_BYTES);
    default: return (int64_t)value;
  }
}

lx_fixup_status lx_apply_fixup(uint64_t* bits, lx_fixup_kind kind, uint64_t value, uint64_t pc) {
  const unsigned index = lx_find_form(*bits);
  const lx_operand* operand = index == LX_FORM_NONE ? NULL : lx_find_operand(&lx_forms[index], 'i');
  if (!operand) return LX_FIXUP_NO_FIELD;
  const lx_form* form = &lx_forms[index];
  const lx_range range = lx_operand_range(form, operand);
  const int64_t immediate = fixup_value(kind, value, pc);
  // A page count may be written as unsigned bits, but a distance that large would wrap backwards.
  if (kind == LX_FIXUP_PAGE && immediate >= -range.lowest) return LX_FIXUP_OUT_OF_RANGE;
  if (lx_set_operand(form, operand, immediate, bits)) return LX_FIXUP_APPLIED;
  return immediate % range.step ? LX_FIXUP_MISALIGNED : LX_FIXUP_OUT_OF_RANGE;
}

static bool has_target(const lx_form* form) {
  const lx_operand* operand = lx_find_operand(form, 'i');
  return operand && operand->style == LX_STYLE_TARGET;
}

static bool does_the_same(const lx_form* a, const lx_form* b) {
  return a->action == b->action && a->code == b->code && a->size == b->size && a->flags == b->flags &&
         a->block_type == b->block_type && a->exit_kind == b->exit_kind;
}

bool lx_widen(lx_encoded* insn) {
  const unsigned index = lx_find_form(insn->bits);
  if (index == LX_FORM_NONE || !has_target(&lx_forms[index])) return false;
  const lx_form* narrow = &lx_forms[index];
  // The table is in order of length, so the first to fit is the shortest.
  for (const lx_form* wide = narrow; wide < lx_forms + lx_form_count(); ++wide) {
    const unsigned length = lx_insn_length((uint16_t)wide->match);
    if (length <= insn->length || !does_the_same(narrow, wide) || !has_target(wide)) continue;
    uint64_t bits = wide->match;
    for (const lx_operand* from = narrow->layout->operands; from->role; ++from) {
      const lx_operand* to = lx_find_operand(wide, from->role);
      if (to) lx_set_operand(wide, to, lx_operand_value(narrow, from, insn->bits), &bits);
    }
    insn->bits = bits;
    insn->length = (uint8_t)length;
    return true;
  }
  return false;
}
