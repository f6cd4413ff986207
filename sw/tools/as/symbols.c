// Labels, equates and the directives that describe symbols.
#include "modules/isa/syntax/print.h"
#include "sw/tools/as/assembler.h"

enum { LARGEST_NATURAL_ALIGNMENT = 16 };

static as_symbol* add_symbol(assembler* as, const char* name) {
  as_symbol* symbol = LX_NEW(as->work, as_symbol, 1);
  symbol->name = name;
  lx_names_set(as->work, &as->symbols_by_name, name, symbol);
  *LX_PUSH(as->work, as->symbols) = symbol;
  return symbol;
}

as_symbol* as_find_symbol(assembler* as, const char* name, size_t length) {
  as_symbol* symbol = lx_names_find(&as->symbols_by_name, name, length);
  if (symbol) symbol->is_mentioned = true;
  return symbol;
}

as_symbol* as_symbol_named(assembler* as, const char* name, size_t length) {
  as_symbol* symbol = as_find_symbol(as, name, length);
  return symbol ? symbol : add_symbol(as, lx_copy(as->work, name, length));
}

as_symbol* as_label_here(assembler* as) {
  as_symbol* symbol = LX_NEW(as->work, as_symbol, 1);
  *symbol = (as_symbol){.name = ".", .place = as_here(as)};
  return symbol;
}

static void claim(assembler* as, as_symbol* symbol, const char* name_at) {
  if (as_is_defined(symbol)) {
    AS_FAIL(as, name_at, "'%s' is already defined, at %s:%u", symbol->name, symbol->defined_at.file,
            symbol->defined_at.line);
  }
  symbol->defined_at = as->origin.position;
}

// The label `1:` is the symbol that "1f" has named so far, and that "1b" names from now on.
static as_symbol* numeric_label(assembler* as, const char* digits, size_t length) {
  if (strspn(digits, "0123456789") < length)
    AS_FAIL(as, digits, "a label that starts with a digit must be all digits");
  as_symbol* symbol = as_symbol_named(as, lx_format(as->work, "%.*sf", (int)length, digits), length + 1);
  lx_names_set(as->work, &as->symbols_by_name, symbol->name, NULL);
  lx_names_set(as->work, &as->symbols_by_name, lx_format(as->work, "%.*sb", (int)length, digits), symbol);
  return symbol;
}

void as_define_label(assembler* as, const char* name, size_t length) {
  as_symbol* symbol =
      isdigit((unsigned char)*name) ? numeric_label(as, name, length) : as_symbol_named(as, name, length);
  claim(as, symbol, name);
  symbol->place = as_here(as);
}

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
    symbol = add_symbol(as, earlier->name);
    *symbol = *earlier;
    symbol->value = NULL;
    symbol->register_name = NULL;
    earlier->is_superseded = true;
    earlier->binding = STB_LOCAL;
  }
  claim(as, symbol, name_at);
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
  claim(as, symbol, name_at);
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
