// Settles the sizes of the pieces. Instructions and LEB128 numbers only grow, so that this ends.
#include "sw/tools/as/assembler.h"

enum { MAX_PASSES = 200, LEB_BITS = 7 };

bool as_is_within(as_value value, const as_section* section) {
  return value.symbol && !value.subtracted && !value.through_got && value.symbol->place.section == section &&
         value.symbol->binding != STB_WEAK;
}

// A target outside the section may be linked anywhere, so it gets the longest form.
static bool widen_to_reach(assembler* as, const as_section* section, as_piece* piece) {
  const as_value target = as_evaluate(as, piece->operand, piece->origin);
  const uint64_t offset = piece->fixed_bytes + piece->total - piece->size;
  bool widened = false;
  for (;; widened = true) {
    uint64_t bits = piece->insn.bits;
    if (as_is_within(target, section)) {
      const uint64_t address = as_offset(target.symbol->place) + (uint64_t)target.number;
      if (lx_apply_fixup(&bits, LX_FIXUP_PC_RELATIVE, address, offset) == LX_FIXUP_APPLIED) break;
    }
    if (!lx_widen(&piece->insn)) break;
  }
  return widened;
}

static int64_t leb_rest(int64_t number, as_piece_kind kind) {
  return kind == AS_SLEB ? number >> LEB_BITS : (int64_t)((uint64_t)number >> LEB_BITS);
}

uint64_t as_leb_size(int64_t number, as_piece_kind kind) {
  uint64_t size = 1;
  for (; kind == AS_SLEB ? number < -64 || number > 63 : (uint64_t)number > 127; size++)
    number = leb_rest(number, kind);
  return size;
}

void as_write_leb(char* bytes, uint64_t size, int64_t number, as_piece_kind kind) {
  for (uint64_t i = 0; i < size; i++, number = leb_rest(number, kind))
    bytes[i] = (char)((number & 0x7F) | (i + 1 < size ? 0x80 : 0));
}

static int64_t org_padding(assembler* as, const as_section* section, const as_piece* piece, uint64_t offset) {
  const as_value target = as_evaluate(as, piece->operand, piece->origin);
  if (as_is_within(target, section))
    return (int64_t)(as_offset(target.symbol->place) + (uint64_t)target.number - offset);
  return (int64_t)((uint64_t)as_evaluate_number(as, piece->operand, piece->origin) - offset);
}

// Until the layout has settled, a negative count may come from stale offsets and counts as 0.
static uint64_t size_at(assembler* as, const as_section* section, const as_piece* piece, uint64_t offset,
                        bool is_settled) {
  if (piece->kind == AS_INSTRUCTION) return piece->insn.length;
  if (piece->kind == AS_ALIGN) {
    const uint64_t padding = -offset & (piece->alignment - 1);
    return padding <= piece->max_padding ? padding : 0;
  }
  const int64_t number = piece->kind == AS_ORG ? org_padding(as, section, piece, offset)
                                               : as_evaluate_number(as, piece->operand, piece->origin);
  if (piece->kind == AS_ULEB || piece->kind == AS_SLEB) {
    const uint64_t size = as_leb_size(number, piece->kind);
    return size > piece->size ? size : piece->size;
  }
  if (number < 0 && !is_settled) return 0;
  if (number < 0 && piece->kind == AS_ORG) as_fail_at(as, piece->origin, ".org cannot move backwards");
  return as_fill_size(as, number, piece->pattern_size, piece->origin);
}

// Returns a piece whose size changed, or NULL.
static const as_piece* size_pieces(assembler* as, bool is_settled) {
  const as_piece* changed = NULL;
  LX_EACH(section, as->sections) {
    uint64_t total = 0;
    LX_EACH(piece, (*section)->pieces) {
      const uint64_t size = size_at(as, *section, piece, piece->fixed_bytes + total, is_settled);
      as_check_growth(as, *section, (*section)->fixed_bytes + total, size, piece->origin);
      if (size != piece->size) changed = piece;
      piece->size = size;
      piece->total = total += size;
    }
    (*section)->header.size = (*section)->fixed_bytes + total;
  }
  return changed;
}

static bool widen_instructions(assembler* as) {
  bool widened = false;
  LX_EACH(section, as->sections) {
    LX_EACH(piece, (*section)->pieces) {
      if (piece->kind == AS_INSTRUCTION) widened |= widen_to_reach(as, *section, piece);
    }
  }
  return widened;
}

static void write_piece(assembler* as, const as_piece* piece, char* bytes) {
  if (piece->kind == AS_INSTRUCTION) {
    memcpy(bytes, &piece->insn.bits, piece->size);
  } else if (piece->kind == AS_ULEB || piece->kind == AS_SLEB) {
    as_write_leb(bytes, piece->size, as_evaluate_number(as, piece->operand, piece->origin), piece->kind);
  } else {
    as_fill(bytes, piece->size, piece->pattern, piece->pattern_size);
  }
}

static void merge_pieces(assembler* as, as_section* section) {
  if (section->header.type == SHT_NOBITS) return;
  lx_append(as->work, &section->bytes, NULL, section->header.size - section->fixed_bytes);
  char* bytes = section->bytes.items;
  uint64_t end = section->fixed_bytes;
  for (size_t i = section->pieces.count; i-- > 0;) {
    const as_piece* piece = &section->pieces.items[i];
    char* after = bytes + piece->fixed_bytes + piece->total;
    memmove(after, bytes + piece->fixed_bytes, end - piece->fixed_bytes);
    write_piece(as, piece, memset(after - piece->size, 0, piece->size));
    end = piece->fixed_bytes;
  }
  section->header.bytes = bytes;
}

void as_lay_out(assembler* as) {
  as->is_laid_out = true;
  for (unsigned pass = 0;; pass++) {
    const as_piece* changed = size_pieces(as, false);
    if (changed && pass >= MAX_PASSES) as_fail_at(as, changed->origin, "the size of this does not settle");
    if (!changed && !widen_instructions(as)) break;
  }
}

void as_finish_sections(assembler* as) {
  size_pieces(as, true);
  LX_EACH(section, as->sections) merge_pieces(as, *section);
}
