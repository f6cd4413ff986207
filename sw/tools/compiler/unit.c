#include "sw/tools/compiler/unit.h"

lx_function_facts lx_facts_of(const lx_unit* unit, const char* name) {
  const lx_function_facts* known = lx_names_find(&unit->functions, name, strlen(name));
  const lx_function_facts safe = {.argument_registers = LX_ARGUMENT_REGISTERS,
                                  .result_registers = LX_RESULT_REGISTERS,
                                  .indirect_argument_registers = LX_ARGUMENT_REGISTERS,
                                  .has_tail_call = true};
  lx_function_facts facts = known ? *known : safe;
  // The code generator calls these of its own accord.
  if (lx_is_one_of(name, "memcpy memmove memset")) facts.argument_registers = 3;
  return facts;
}

void lx_refuse_construct(const lx_unit* unit, lx_source_position position, const char* what) {
  if (position.line == 0) LX_REFUSE(unit->work, "%s: error: %s is not supported", unit->source, what);
  LX_REFUSE(unit->work, "%s:%u: error: %s is not supported", position.file, position.line, what);
}
