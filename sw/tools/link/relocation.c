#include "sw/tools/link/relocation.h"

#include <string.h>

#include "modules/isa/table/form.h"

typedef struct {
  lx_fixup_kind kind;
  unsigned data_size;  // 0 for a field of an instruction, whose own bits say where the field lies
} recipe;

static recipe recipe_of(uint32_t type) {
  switch (type) {
    case R_LINX_B12_PCREL:
    case R_LINX_J22_PCREL:
    case R_LINX_CBSTART12_PCREL:
    case R_LINX_B17_PCREL:
    case R_LINX_B17_PLT:
    case R_LINX_B25_PCREL:
    case R_LINX_HL_BSTART30_PCREL:
    case R_LINX_L_BSTART42_PCREL:
    case R_LINX_CSETRET5_PCREL:
    case R_LINX_SETRET20_PCREL:
    case R_LINX_HL_SETRET32_PCREL:
    case R_LINX_PCR17_LOAD:
    case R_LINX_PCR17_STORE:
    case R_LINX_HL_PCR29_LOAD:
    case R_LINX_HL_PCR29_STORE: return (recipe){LX_FIXUP_PC_RELATIVE, 0};
    case R_LINX_PCREL_HI20:
    case R_LINX_GOT_HI20: return (recipe){LX_FIXUP_PAGE, 0};
    case R_LINX_LO12:
    case R_LINX_GOT_LO12: return (recipe){LX_FIXUP_LOW12, 0};
    case R_LINXSIM_IMMEDIATE: return (recipe){LX_FIXUP_ABSOLUTE, 0};
    case R_LINXSIM_8: return (recipe){LX_FIXUP_ABSOLUTE, 1};
    case R_LINXSIM_16: return (recipe){LX_FIXUP_ABSOLUTE, 2};
    case R_LINX_32: return (recipe){LX_FIXUP_ABSOLUTE, 4};
    case R_LINX_64: return (recipe){LX_FIXUP_ABSOLUTE, 8};
    case R_LINX_32_PCREL: return (recipe){LX_FIXUP_PC_RELATIVE, 4};
    case R_LINXSIM_64_PCREL: return (recipe){LX_FIXUP_PC_RELATIVE, 8};
    default: return (recipe){LX_FIXUP_NONE, 0};
  }
}

bool lx_relocation_is_distance(uint32_t type) { return recipe_of(type).kind == LX_FIXUP_PC_RELATIVE; }

bool lx_relocation_uses_place(uint32_t type) {
  return lx_relocation_is_distance(type) || recipe_of(type).kind == LX_FIXUP_PAGE;
}

static uint32_t distance_relocation(const lx_encoded* insn) {
  const unsigned form = lx_find_form(insn->bits);
  const char* mnemonic = lx_form_mnemonic(form);
  const bool is_long = insn->length > 4;
  int64_t unused = 0;
  if (strstr(mnemonic, "setret")) return R_LINX_CSETRET5_PCREL + insn->length / 2 - 1;
  if (strstr(mnemonic, ".pcr")) {
    const bool is_store = mnemonic[is_long ? strlen("hl.") : 0] == 's';
    return (is_long ? R_LINX_HL_PCR29_LOAD : R_LINX_PCR17_LOAD) + is_store;
  }
  if (insn->length == 2) return R_LINX_CBSTART12_PCREL;
  if (is_long) return insn->length == 6 ? R_LINX_HL_BSTART30_PCREL : R_LINX_L_BSTART42_PCREL;
  if (lx_form_field(form, insn->bits, "simm25", &unused)) return R_LINX_B25_PCREL;
  if (lx_form_field(form, insn->bits, "simm22", &unused)) return R_LINX_J22_PCREL;
  return lx_form_field(form, insn->bits, "simm12", &unused) ? R_LINX_B12_PCREL : R_LINX_B17_PCREL;
}

uint32_t lx_instruction_relocation(const lx_encoded* insn) {
  switch (insn->fixup.kind) {
    case LX_FIXUP_PC_RELATIVE: return distance_relocation(insn);
    case LX_FIXUP_PAGE: return R_LINX_PCREL_HI20;
    case LX_FIXUP_LOW12: return R_LINX_LO12;
    default: return R_LINXSIM_IMMEDIATE;
  }
}

static const char* const OUTSIDE = "is to be stored beyond the end of its section";

static const char* patch_data(char* bytes, uint64_t room, recipe how, uint64_t value, uint64_t place) {
  if (room < how.data_size) return OUTSIDE;
  if (how.kind == LX_FIXUP_PC_RELATIVE) value -= place;
  const int64_t upper = (int64_t)value >> (8 * how.data_size - 1);
  const bool fits_unsigned = upper == 1 && how.kind == LX_FIXUP_ABSOLUTE;
  if (upper != 0 && upper != -1 && !fits_unsigned) return "does not fit in the data item";
  memcpy(bytes, &value, how.data_size);
  return NULL;
}

const char* lx_relocate(char* bytes, uint64_t room, uint32_t type, uint64_t value, uint64_t place) {
  const recipe how = recipe_of(type);
  if (how.kind == LX_FIXUP_NONE) return "needs a relocation that static linking does not support";
  if (how.data_size) return patch_data(bytes, room, how, value, place);
  const unsigned length = room ? lx_insn_length((uint8_t)bytes[0]) : 2;
  if (room < length) return OUTSIDE;
  uint64_t bits = 0;
  memcpy(&bits, bytes, length);
  switch (lx_apply_fixup(&bits, how.kind, value, place)) {
    case LX_FIXUP_APPLIED: memcpy(bytes, &bits, length); return NULL;
    case LX_FIXUP_OUT_OF_RANGE: return "is out of the instruction's range";
    case LX_FIXUP_MISALIGNED: return "is not aligned as the instruction needs";
    default: return "is to be stored in an instruction that has no field for it";
  }
}
