// Turns the laid-out sections, symbols and fixups into an object.
#include <inttypes.h>

#include "sw/tools/as/assembler.h"
#include "sw/tools/link/relocation.h"

// The symbols of the sections follow symbol 0, in order.
static uint32_t section_symbol(const as_section* section) { return 1 + section->index; }

static bool is_temporary(const as_symbol* symbol) {
  return isdigit((unsigned char)symbol->name[0]) || strncmp(symbol->name, ".L", 2) == 0;
}

static uint32_t add_symbol(assembler* as, lx_object* object, as_symbol* symbol, lx_object_symbol entry) {
  entry.name = symbol->name;
  entry.binding = entry.kind == LX_UNDEFINED && symbol->binding == STB_LOCAL ? STB_GLOBAL : symbol->binding;
  if (symbol->type) entry.type = symbol->type;
  if (entry.section && (entry.section->flags & SHF_TLS)) entry.type = STT_TLS;
  if (symbol->size) entry.size = (uint64_t)as_evaluate_number(as, symbol->size, symbol->size_origin);
  *LX_PUSH(as->work, object->symbols) = entry;
  return symbol->index = (uint32_t)object->symbols.count - 1;
}

// Local constants and aliases of undefined symbols are not exported: their uses have been resolved.
static void export_symbol(assembler* as, lx_object* object, as_symbol* symbol) {
  const as_origin origin = {.position = symbol->defined_at};
  const bool is_local = symbol->binding == STB_LOCAL;
  if (!as_is_defined(symbol) || symbol->is_superseded || symbol->register_name ||
      (is_local && is_temporary(symbol)))
    return;
  if (symbol->common_alignment) {
    if (!is_local)
      add_symbol(as, object, symbol,
                 (lx_object_symbol){.kind = LX_COMMON, .value = symbol->common_alignment});
    return;
  }
  const as_value value =
      symbol->value ? as_evaluate(as, symbol->value, &origin) : (as_value){.symbol = symbol};
  if (value.subtracted || (value.symbol && !value.symbol->place.section)) {
    if (!is_local)
      as_fail_at(as, &origin, "global '%s' must be a number or a place in this file", symbol->name);
  } else if (value.symbol) {
    const as_place place = value.symbol->place;
    add_symbol(as, object, symbol,
               (lx_object_symbol){.kind = LX_IN_SECTION,
                                  .section = &object->sections.items[place.section->index],
                                  .value = as_offset(place) + (uint64_t)value.number,
                                  .type = value.symbol->type});
  } else if (!is_local) {
    add_symbol(as, object, symbol, (lx_object_symbol){.kind = LX_ABSOLUTE, .value = (uint64_t)value.number});
  }
}

static uint32_t data_relocation(const as_fixup* fixup, as_value* value) {
  if (!value->subtracted) {
    static const uint32_t by_size[] = {
        [1] = R_LINXSIM_8, [2] = R_LINXSIM_16, [4] = R_LINX_32, [8] = R_LINX_64};
    return by_size[fixup->data_size];
  }
  const as_place from = value->subtracted->place;
  if (from.section != fixup->place.section || fixup->data_size < 4) return R_LINX_NONE;
  value->number = (int64_t)((uint64_t)value->number + as_offset(fixup->place) - as_offset(from));
  value->subtracted = NULL;
  return fixup->data_size == 4 ? R_LINX_32_PCREL : R_LINXSIM_64_PCREL;
}

static uint32_t instruction_relocation(const as_fixup* fixup, const char* bytes, as_value value) {
  lx_encoded insn = {.length = (uint8_t)lx_insn_length((uint8_t)bytes[0]), .fixup.kind = fixup->kind};
  memcpy(&insn.bits, bytes, insn.length);
  if (value.through_got && fixup->kind == LX_FIXUP_PAGE) return R_LINX_GOT_HI20;
  if (value.through_got && fixup->kind == LX_FIXUP_LOW12) return R_LINX_GOT_LO12;
  return fixup->kind == LX_FIXUP_LOW12 && !value.symbol ? R_LINXSIM_IMMEDIATE
                                                        : lx_instruction_relocation(&insn);
}

static void check_relocatable(assembler* as, const as_fixup* fixup, as_value value, uint32_t type) {
  const as_symbol* const named[] = {value.symbol, value.subtracted};
  for (int i = 0; i < 2; i++) {
    const as_symbol* symbol = named[i];
    if (!symbol || as_is_defined(symbol) || !(is_temporary(symbol) || value.subtracted)) continue;
    as_fail_at(as, fixup->origin, "undefined label '%s'", symbol->name);
  }
  if (value.subtracted)
    as_fail_at(as, fixup->origin, "'%s' subtracts an address of another section", fixup->text);
  if (value.through_got && !lx_relocation_uses_got(type))
    as_fail_at(as, fixup->origin, "@got needs addtpc or addi");
}

// An error in a macro is reported by the linker at the outermost call, which is what the user wrote.
static const lx_position* outermost_position(const as_origin* origin) {
  while (origin->caller && origin->caller->macro) origin = origin->caller;
  return &origin->position;
}

static void add_relocation(assembler* as, lx_object* object, const as_fixup* fixup, as_value value,
                           uint32_t type) {
  lx_relocation relocation = {as_offset(fixup->place), value.number, type, 0,
                              outermost_position(fixup->origin)};
  as_symbol* symbol = value.symbol;
  if (symbol && symbol->index) {
    relocation.symbol = symbol->index;
  } else if (symbol && symbol->place.section) {
    relocation.symbol = section_symbol(symbol->place.section);
    relocation.addend = (int64_t)((uint64_t)value.number + as_offset(symbol->place));
  } else if (symbol) {
    relocation.symbol = add_symbol(as, object, symbol, (lx_object_symbol){.kind = LX_UNDEFINED});
  }
  *LX_PUSH(as->work, object->sections.items[fixup->place.section->index].relocations) = relocation;
}

static void resolve_fixup(assembler* as, lx_object* object, const as_fixup* fixup) {
  const as_section* section = fixup->place.section;
  const uint64_t offset = as_offset(fixup->place);
  char* bytes = section->bytes.items + offset;
  as_value value = as_evaluate(as, fixup->value, fixup->origin);
  const uint32_t type =
      fixup->data_size ? data_relocation(fixup, &value) : instruction_relocation(fixup, bytes, value);
  check_relocatable(as, fixup, value, type);
  const bool is_known = value.symbol ? lx_relocation_is_distance(type) && as_is_within(value, section)
                                     : !lx_relocation_uses_place(type);
  if (!is_known) {
    add_relocation(as, object, fixup, value, type);
    return;
  }
  const uint64_t target = (uint64_t)value.number + (value.symbol ? as_offset(value.symbol->place) : 0);
  const char* problem = lx_relocate(bytes, section->header.size - offset, type, target, offset);
  if (!problem) return;
  as_fail_at(as, fixup->origin, "'%s' (%" PRId64 "%s) %s", fixup->text,
             (int64_t)(value.symbol ? target - offset : target), value.symbol ? " bytes away" : "", problem);
}

lx_object* as_build_object(assembler* as, const char* name) {
  lx_object* object = LX_NEW(as->work, lx_object, 1);
  object->name = name;
  LX_EACH(section, as->sections) * LX_PUSH(as->work, object->sections) = (*section)->header;
  *LX_PUSH(as->work, object->symbols) = (lx_object_symbol){.name = "", .kind = LX_ABSOLUTE};
  LX_EACH(section, object->sections) {
    *LX_PUSH(as->work, object->symbols) = (lx_object_symbol){
        .name = section->name, .kind = LX_IN_SECTION, .section = section, .type = STT_SECTION};
  }
  LX_EACH(symbol, as->symbols) export_symbol(as, object, *symbol);
  LX_EACH(fixup, as->fixups) resolve_fixup(as, object, fixup);
  return object;
}
