// The directives that choose a section, and align its contents.
#include "sw/tools/as/assembler.h"

enum { LARGEST_ALIGNMENT_POWER = 30 };
enum { TEXT, DATA, BSS, RODATA };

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
  static const char* const names[] = {
      [TEXT] = ".text", [DATA] = ".data", [BSS] = ".bss", [RODATA] = ".rodata"};
  switch_to(as, as_section_named(as, names[which], NULL));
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
