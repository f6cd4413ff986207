// Sections, and adding bytes and padding to the current one.
#include "sw/tools/as/assembler.h"

enum { MAX_SECTIONS = 20000, LARGEST_ALIGNMENT_POWER = 30 };
enum { TEXT, DATA, BSS, RODATA };

// A section whose name is one of these, perhaps with a dot and more after it, needs no flags.
static const struct {
  const char* stem;
  uint32_t type;
  uint64_t flags;
} usual_sections[] = {
    [TEXT] = {".text", SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR},
    [DATA] = {".data", SHT_PROGBITS, SHF_ALLOC | SHF_WRITE},
    [BSS] = {".bss", SHT_NOBITS, SHF_ALLOC | SHF_WRITE},
    [RODATA] = {".rodata", SHT_PROGBITS, SHF_ALLOC},
    {".sdata", SHT_PROGBITS, SHF_ALLOC | SHF_WRITE},
    {".sbss", SHT_NOBITS, SHF_ALLOC | SHF_WRITE},
    {".srodata", SHT_PROGBITS, SHF_ALLOC},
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

uint64_t as_take_alignment(assembler* as) {
  const char* at = as->at;
  const uint64_t alignment = (uint64_t)as_take_constant(as, "the alignment", 0, LX_MAX_ALIGNMENT);
  if (alignment & (alignment - 1)) AS_FAIL(as, at, "the alignment must be a power of two");
  return alignment ? alignment : 1;
}

static void align(assembler* as, int by_power) {
  const uint64_t alignment =
      by_power ? (uint64_t)1 << as_take_constant(as, "the power of two", 0, LARGEST_ALIGNMENT_POWER)
               : as_take_alignment(as);
  const int64_t fill = as_accept(as, ',') && as_peek(as) != ','
                           ? as_take_constant(as, "the fill byte", INT8_MIN, UINT8_MAX)
                           : 0;
  const int64_t most = as_accept(as, ',') ? as_take_constant(as, "the largest padding", 0, INT64_MAX) : 0;
  as_align(as, alignment, most ? (uint64_t)most : alignment, (uint8_t)fill);
}

static void switch_to(assembler* as, as_section* section) {
  as->section = (as_section_pair){section, as->section.current};
}

static void usual_section(assembler* as, int which) {
  switch_to(as, as_section_named(as, usual_sections[which].stem, NULL));
}

static const char* take_section_word(assembler* as, const char* what) {
  if (as_peek(as) == '"') return as_take_name(as, what);
  const size_t length = strcspn(as->at, ", \t");
  if (length == 0) AS_FAIL(as, as->at, "expected %s", what);
  as->at += length;
  return lx_copy(as->work, as->at - length, length);
}

static uint64_t take_flags(assembler* as) {
  static const char letters[] = "awxMSGTRoe";
  static const uint64_t bits[] = {SHF_ALLOC, SHF_WRITE, SHF_EXECINSTR,  SHF_MERGE, SHF_STRINGS, SHF_GROUP,
                                  SHF_TLS,   0,         SHF_LINK_ORDER, 0};
  const char* at = as->at;
  uint64_t flags = 0;
  for (const char* flag = as_take_string(as).items; *flag; flag++) {
    const char* letter = strchr(letters, *flag);
    if (!letter) AS_FAIL(as, at, "unknown section flag '%c'", *flag);
    flags |= bits[letter - letters];
  }
  return flags;
}

// Gives SHT_NULL for a type that the section's name decides, or that makes no difference to linking.
static uint32_t take_type(assembler* as) {
  if (!as_accept(as, '@') && !as_accept(as, '%'))
    AS_FAIL(as, as->at, "expected a section type such as @progbits");
  const char* name = take_section_word(as, "a section type");
  return strcasecmp(name, "nobits") == 0     ? SHT_NOBITS
         : strcasecmp(name, "progbits") == 0 ? SHT_PROGBITS
                                             : SHT_NULL;
}

static const char* take_group(assembler* as, uint64_t flags) {
  if ((flags & SHF_MERGE) && as_accept(as, ',')) as_take_constant(as, "the entry size", 0, INT64_MAX);
  if ((flags & SHF_LINK_ORDER) && as_accept(as, ',')) take_section_word(as, "a symbol");
  if (!(flags & SHF_GROUP)) return NULL;
  as_expect(as, ',');
  return take_section_word(as, "a group name");
}

static void named_section(assembler* as, int pushes) {
  const char* name = take_section_word(as, "a section name");
  const uint64_t flags = as_accept(as, ',') ? take_flags(as) : 0;
  const uint32_t type = as_accept(as, ',') ? take_type(as) : SHT_NULL;
  const size_t count_before = as->sections.count;
  as_section* section = as_section_named(as, name, take_group(as, flags));
  if (as_peek(as) == ',') as_skip_rest(as, 0);  // ",comdat" and ",unique,N"
  section->header.flags |= flags & (SHF_ALLOC | SHF_WRITE | SHF_EXECINSTR | SHF_TLS);
  if (type != SHT_NULL && as->sections.count > count_before) section->header.type = type;
  if (pushes) *LX_PUSH(as->work, as->section_stack) = as->section;
  switch_to(as, section);
}

static void pop_section(assembler* as, int unused) {
  (void)unused;
  if (as->section_stack.count == 0) as_fail_at(as, &as->origin, ".popsection without .pushsection");
  as->section = as->section_stack.items[--as->section_stack.count];
}

static void previous_section(assembler* as, int unused) {
  (void)unused;
  switch_to(as, as->section.previous);
}

const as_directive as_section_directives[] = {
    {".text", usual_section, TEXT},     {".data", usual_section, DATA},
    {".bss", usual_section, BSS},       {".rodata", usual_section, RODATA},
    {".section", named_section, false}, {".pushsection", named_section, true},
    {".popsection", pop_section, 0},    {".previous", previous_section, 0},
    {".p2align", align, true},          {".balign", align, false},
    {".align", align, false},           {NULL, NULL, 0},
};
