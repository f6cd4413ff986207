// The front end's target aligns vectors and integers of over 64 bits to 8 bytes in its IR, and RISC-V aligns
// them naturally. C aligns them naturally too, so the front end pads its structures to suit both, unless
// `#pragma pack` or an attribute has lowered the alignment. Then the two would disagree on where the members
// lie.
#include <stdlib.h>

#include "sw/tools/compiler/ir/module.h"

enum { FRONT_END, RISCV, TARGETS, WORD_BYTES = 8, WIDEST_INTEGER_ALIGNMENT = 16 };

typedef struct {
  uint64_t size;
  uint64_t alignment[TARGETS];
} layout;

static layout layout_of(ir_module* module, const char* type);

static void require_same(const ir_module* module, const uint64_t offsets[TARGETS]) {
  if (offsets[FRONT_END] == offsets[RISCV]) return;
  lx_refuse_construct(module->unit, ir_position(module),
                      "a structure that lowers the alignment of a vector or an __int128 to 8 bytes");
}

static uint64_t aligned_for_both(const ir_module* module, uint64_t offset, const layout* next) {
  const uint64_t offsets[] = {lx_align_up(offset, next->alignment[FRONT_END]),
                              lx_align_up(offset, next->alignment[RISCV])};
  require_same(module, offsets);
  return offsets[RISCV];
}

static layout layout_of_structure(ir_module* module, const char* type) {
  const bool is_packed = *type == '<';
  const char* start = strchr(type, '{') + 1;
  const char* inside = lx_copy(module->work, start, (size_t)(strrchr(type, '}') - start));
  const lx_pieces members = lx_split_outside_brackets(module->work, inside, ',');
  layout whole = {0, {1, 1}};
  LX_EACH(each, members) {
    const layout member = layout_of(module, *each);
    whole.size = (is_packed ? whole.size : aligned_for_both(module, whole.size, &member)) + member.size;
    for (int i = 0; i < TARGETS && !is_packed; i++) {
      if (member.alignment[i] > whole.alignment[i]) whole.alignment[i] = member.alignment[i];
    }
  }
  whole.size = aligned_for_both(module, whole.size, &whole);
  return whole;
}

static layout layout_of_name(ir_module* module, const char* name) {
  layout* known = lx_names_find(&module->layouts, name, strlen(name));
  if (known) return *known;
  const char* definition = lx_names_find(&module->definitions, name, strlen(name));
  known = LX_NEW(module->work, layout, 1);
  *known = layout_of(module, definition ? definition + strlen(name) + strlen(" = type ") : "");
  lx_names_set(module->work, &module->layouts, name, known);
  return *known;
}

static layout layout_of(ir_module* module, const char* type) {
  if (*type == '%') return layout_of_name(module, type);
  if (*type == '{' || lx_begins(type, "<{")) return layout_of_structure(module, type);
  if (*type == '[') {
    const char* element = strstr(type, " x ") + strlen(" x ");
    layout array = layout_of(module, lx_copy(module->work, element, strlen(element) - 1));
    array.size *= strtoull(type + 1, NULL, 10);
    return array;
  }
  uint64_t size = 1;
  while (8 * size < ir_bits_of(type)) size *= 2;
  const uint64_t natural = *type != '<' && size > WIDEST_INTEGER_ALIGNMENT ? WIDEST_INTEGER_ALIGNMENT : size;
  return (layout){size, {size < WORD_BYTES ? size : WORD_BYTES, natural}};
}

// The line is "%name = type ..." or "@name = KEYWORDS global|constant TYPE VALUE...".
void ir_check_layout(ir_module* module) {
  if (!strstr(module->line, "{")) return;
  const lx_pieces words = lx_split_outside_brackets(module->work, module->line, ' ');
  for (size_t i = 0; i + 1 < words.count; i++) {
    if (!lx_is_one_of(words.items[i], "type global constant")) continue;
    layout_of(module, lx_split_outside_brackets(module->work, words.items[i + 1], ',').items[0]);
    return;
  }
}
