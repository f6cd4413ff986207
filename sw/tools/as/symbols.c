// The symbol table, and labels.
#include "sw/tools/as/assembler.h"

as_symbol* as_add_symbol(assembler* as, const char* name) {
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
  return symbol ? symbol : as_add_symbol(as, lx_copy(as->work, name, length));
}

as_symbol* as_label_here(assembler* as) {
  as_symbol* symbol = LX_NEW(as->work, as_symbol, 1);
  *symbol = (as_symbol){.name = ".", .place = as_here(as)};
  return symbol;
}

void as_claim_symbol(assembler* as, as_symbol* symbol, const char* name_at) {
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
  as_claim_symbol(as, symbol, name);
  symbol->place = as_here(as);
}
