// Equates, and the directives that describe symbols.
#include "modules/isa/syntax/print.h"
#include "sw/tools/as/assembler.h"

enum { LARGEST_NATURAL_ALIGNMENT = 16 };

// The register that the rest of the statement names, directly or by another name, or NULL.
static const char* take_register(assembler* as) {
  as_peek(as);
  const as_symbol* symbol = as_find_symbol(as, as->at, strlen(as->at));
  const char* found = as_is_defined(symbol) ? symbol->register_name : NULL;
  for (unsigned number = 0; !as_is_defined(symbol) && number < LX_GPR_COUNT; number++) {
    if (strcasecmp(as->at, lx_register_name(number)) == 0) found = lx_register_name(number);
  }
  if (found) as_skip_rest(as, 0);
  return found;
}

void as_assign(assembler* as, const char* name, const char* name_at, bool may_redefine) {
  if (strcmp(name, ".") == 0) {
    as_org(as, 0);
    return;
  }
  const char* register_name = take_register(as);
  const as_expression* value = register_name ? NULL : as_take_expression(as);
  as_symbol* symbol = as_symbol_named(as, name, strlen(name));
  if ((symbol->value || symbol->register_name) && may_redefine) {  // earlier uses keep the earlier value
    as_symbol* earlier = symbol;
    symbol = as_add_symbol(as, earlier->name);
    *symbol = *earlier;
    symbol->value = NULL;
    symbol->register_name = NULL;
    earlier->is_superseded = true;
    earlier->binding = STB_LOCAL;
  }
  as_claim_symbol(as, symbol, name_at);
  symbol->value = value;
  symbol->register_name = register_name;
}

static as_symbol* take_symbol(assembler* as) {
  const char* name = as_take_name(as, "a symbol");
  return as_symbol_named(as, name, strlen(name));
}

static void set(assembler* as, int may_redefine) {
  const char* name_at = as->at;
  const char* name = as_take_name(as, "a symbol");
  as_expect(as, ',');
  as_assign(as, name, name_at, may_redefine);
}

static void bind(assembler* as, int binding) {
  do {
    as_symbol* symbol = take_symbol(as);
    if (binding != STB_GLOBAL || symbol->binding != STB_WEAK) symbol->binding = (uint8_t)binding;
    symbol->is_declared_local = binding == STB_LOCAL;
  } while (as_accept(as, ','));
}

static void set_type(assembler* as, int unused) {
  (void)unused;
  static const struct {
    const char* name;
    uint8_t type;
  } types[] = {{"function", STT_FUNC},           {"stt_func", STT_FUNC}, {"object", STT_OBJECT},
               {"stt_object", STT_OBJECT},       {"notype", STT_NOTYPE}, {"tls_object", STT_TLS},
               {"gnu_unique_object", STT_OBJECT}};
  as_symbol* symbol = take_symbol(as);
  as_accept(as, ',');
  const char* at = as->at;
  if (!as_accept(as, '@')) as_accept(as, '%');
  const char* name = as_take_name(as, "a symbol type");
  for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
    if (strcasecmp(name, types[i].name) != 0) continue;
    symbol->type = types[i].type;
    return;
  }
  AS_FAIL(as, at, "unknown symbol type '%s'", name);
}

static void set_size(assembler* as, int unused) {
  (void)unused;
  as_symbol* symbol = take_symbol(as);
  as_expect(as, ',');
  symbol->size_origin = as_origin_of(as, as->at);
  symbol->size = as_take_expression(as);
}

static void common(assembler* as, int is_local) {
  const char* name_at = as->at;
  as_symbol* symbol = take_symbol(as);
  as_expect(as, ',');
  const int64_t size = as_take_constant(as, "the size", 0, LX_MAX_MEMORY_BYTES);
  uint64_t alignment = 1;
  while (alignment < LARGEST_NATURAL_ALIGNMENT && 2 * alignment <= (uint64_t)size) alignment *= 2;
  if (as_accept(as, ',')) alignment = as_take_alignment(as);
  as_claim_symbol(as, symbol, name_at);
  symbol->size = as_number(as, size);
  symbol->type = STT_OBJECT;
  if (!is_local && !symbol->is_declared_local) {
    symbol->binding = STB_GLOBAL;
    symbol->common_alignment = alignment;
    return;
  }
  as_section* current = as->section.current;
  as->section.current = as_section_named(as, ".bss", NULL);
  as_align(as, alignment, alignment, 0);
  symbol->place = as_here(as);
  as_emit(as, NULL, (uint64_t)size);
  as->section.current = current;
}

// Visibility means nothing in a static program, and undefined symbols are external anyway.
const as_directive as_symbol_directives[] = {
    {".set", set, true},
    {".equ", set, true},
    {".equiv", set, false},
    {".globl", bind, STB_GLOBAL},
    {".global", bind, STB_GLOBAL},
    {".weak", bind, STB_WEAK},
    {".local", bind, STB_LOCAL},
    {".type", set_type, 0},
    {".size", set_size, 0},
    {".comm", common, false},
    {".lcomm", common, true},
    {".extern", as_skip_rest, 0},
    {".hidden", as_skip_rest, 0},
    {".protected", as_skip_rest, 0},
    {".internal", as_skip_rest, 0},
    {NULL, NULL, 0},
};
