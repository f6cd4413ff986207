// DWARF's ways to write a number, an address and a record.
#include "sw/tools/as/dwarf.h"

enum { LENGTH_BYTES = 4 };

void as_emit_integer(assembler* as, uint64_t value, unsigned size) { as_emit(as, &value, size); }

void as_emit_leb(assembler* as, as_piece_kind kind, int64_t value) {
  char bytes[AS_MAX_LEB_BYTES];
  const uint64_t size = as_leb_size(value, kind);
  as_write_leb(bytes, size, value, kind);
  as_emit(as, bytes, size);
}

void as_emit_address(assembler* as, as_place place, unsigned size) {
  as_symbol* label = as_label_here(as);
  label->place = place;
  *LX_PUSH(as->work, as->fixups) =
      (as_fixup){as_here(as), as_address(as, label), &as->origin, ".", LX_FIXUP_ABSOLUTE, size};
  as_emit(as, NULL, size);
}

uint64_t as_begin_record(assembler* as) {
  as_require_contents(as);
  as_emit(as, NULL, LENGTH_BYTES);
  return as->section.current->fixed_bytes;
}

void as_end_record(assembler* as, uint64_t record) {
  const as_section* section = as->section.current;
  const uint64_t length = section->fixed_bytes - record;
  memcpy(section->bytes.items + record - LENGTH_BYTES, &length, LENGTH_BYTES);
}
