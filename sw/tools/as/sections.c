// Sections, and adding bytes and padding to the current one.
#include "sw/tools/as/assembler.h"

enum { MAX_SECTIONS = 20000 };

// A section whose name is one of these, perhaps with a dot and more after it, needs no flags.
static const struct {
  const char* stem;
  uint32_t type;
  uint64_t flags;
} usual_sections[] = {
    {".text", SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR},
    {".data", SHT_PROGBITS, SHF_ALLOC | SHF_WRITE},
    {".bss", SHT_NOBITS, SHF_ALLOC | SHF_WRITE},
    {".rodata", SHT_PROGBITS, SHF_ALLOC},
    {".sdata", SHT_PROGBITS, SHF_ALLOC | SHF_WRITE},
    {".sbss", SHT_NOBITS, SHF_ALLOC | SHF_WRITE},
    {".srodata", SHT_PROGBITS, SHF_ALLOC},
    {".tdata", SHT_PROGBITS, SHF_ALLOC | SHF_WRITE | SHF_TLS},
    {".tbss", SHT_NOBITS, SHF_ALLOC | SHF_WRITE | SHF_TLS},
    {".init", SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR},
    {".fini", SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR},
    {".preinit_array", SHT_PREINIT_ARRAY, SHF_ALLOC | SHF_WRITE},
    {".init_array", SHT_INIT_ARRAY, SHF_ALLOC | SHF_WRITE},
    {".fini_array", SHT_FINI_ARRAY, SHF_ALLOC | SHF_WRITE},
};

as_section* as_section_named(assembler* as, const char* name, const char* group) {
  const char* key = group ? lx_format(as->work, "%s\n%s", name, group) : name;
  as_section* section = lx_names_find(&as->sections_by_name, key, strlen(key));
  if (section) return section;
  if (as->sections.count == MAX_SECTIONS)
    as_fail_at(as, &as->origin, "more than the limit of %d sections", MAX_SECTIONS);
  section = LX_NEW(as->work, as_section, 1);
  section->header = (lx_section){.name = name, .group = group, .type = SHT_PROGBITS, .alignment = 1};
  section->index = (uint32_t)as->sections.count;
  for (size_t i = 0; i < sizeof usual_sections / sizeof *usual_sections; i++) {
    if (!lx_section_has_stem(name, usual_sections[i].stem)) continue;
    section->header.type = usual_sections[i].type;
    section->header.flags = usual_sections[i].flags;
  }
  lx_names_set(as->work, &as->sections_by_name, key, section);
  *LX_PUSH(as->work, as->sections) = section;
  return section;
}

as_place as_here(const assembler* as) {
  as_section* section = as->section.current;
  return (as_place){section, section->fixed_bytes, section->pieces.count};
}

void as_check_growth(assembler* as, const as_section* section, uint64_t size, uint64_t more,
                     const as_origin* origin) {
  const bool is_bss = section->header.type == SHT_NOBITS;
  const uint64_t limit = is_bss ? LX_MAX_MEMORY_BYTES : LX_MAX_FILE_BYTES;
  if (size > limit || more > limit - size) {
    as_fail_at(as, origin, "section '%s' exceeds the limit of %s", section->header.name,
               is_bss ? "64 GiB" : "256 MiB");
  }
}

void as_require_contents(assembler* as) {
  const lx_section* section = &as->section.current->header;
  if (section->type == SHT_NOBITS)
    as_fail_at(as, &as->origin, "section '%s' can hold only zeros", section->name);
}

void as_emit(assembler* as, const void* bytes, uint64_t size) {
  as_section* section = as->section.current;
  as_check_growth(as, section, section->fixed_bytes, size, &as->origin);
  section->fixed_bytes += size;
  if (section->header.type != SHT_NOBITS) {
    lx_append(as->work, &section->bytes, bytes, size);
    return;
  }
  for (uint64_t i = 0; bytes && i < size; i++) {
    if (((const char*)bytes)[i]) as_require_contents(as);
  }
}

void as_fill(char* bytes, uint64_t size, uint64_t pattern, unsigned pattern_size) {
  for (uint64_t i = 0; pattern && i < size; i += pattern_size) memcpy(bytes + i, &pattern, pattern_size);
}

void as_emit_pattern(assembler* as, uint64_t size, uint64_t pattern, unsigned pattern_size) {
  if (pattern) as_require_contents(as);
  as_emit(as, NULL, size);
  const lx_buffer* bytes = &as->section.current->bytes;
  if (pattern) as_fill(bytes->items + bytes->count - size, size, pattern, pattern_size);
}

as_piece* as_add_piece(assembler* as, as_piece_kind kind, const as_origin* origin) {
  as_section* section = as->section.current;
  as_piece* piece = LX_PUSH(as->work, section->pieces);
  *piece = (as_piece){.kind = kind, .fixed_bytes = section->fixed_bytes, .origin = origin, .pattern_size = 1};
  return piece;
}

void as_align(assembler* as, uint64_t alignment, uint64_t max_padding, uint8_t fill) {
  as_section* section = as->section.current;
  if (alignment > section->header.alignment) section->header.alignment = alignment;
  if (section->pieces.count == 0) {  // the offset is final, and distances across the padding stay constant
    const uint64_t padding = -section->fixed_bytes & (alignment - 1);
    if (padding <= max_padding) as_emit_pattern(as, padding, fill, 1);
    return;
  }
  if (fill) as_require_contents(as);
  as_piece* piece = as_add_piece(as, AS_ALIGN, as_origin_of(as, as->statement));
  piece->alignment = alignment;
  piece->max_padding = max_padding;
  piece->pattern = fill;
}
