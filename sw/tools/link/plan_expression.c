// The values of a script's expressions. Until the layout has settled, what has no value counts as 0.
#include "sw/tools/link/plan.h"

enum { MAX_DEPTH = 1024, MAX_STEPS = 1 << 24 };

static uint64_t evaluate(lx_plan* plan, const lx_script_expression* expression, unsigned depth);

static bool is(const lx_script_expression* expression, const char* name) {
  return strcmp(expression->name, name) == 0;
}

static const lx_object_symbol* find_symbol(const lx_plan* plan, const char* name) {
  const lx_global* global = lx_names_find(&plan->linker->globals_by_name, name, strlen(name));
  return global ? global->definition : NULL;
}

static uint64_t symbol_value(lx_plan* plan, const lx_script_expression* reference) {
  if (is(reference, ".")) return plan->location;
  const lx_object_symbol* symbol = find_symbol(plan, reference->name);
  if (symbol) return symbol->value + (symbol->kind == LX_IN_SECTION ? symbol->section->address : 0);
  LX_PLAN_FAIL(plan, reference->position, "undefined symbol '%s'", reference->name);
  return 0;
}

static uint64_t query(lx_plan* plan, const lx_script_expression* call, unsigned depth) {
  const char* name = call->operands[0]->name;
  if (is(call, "DEFINED")) return find_symbol(plan, name) != NULL;
  if (is(call, "ORIGIN") || is(call, "LENGTH")) {
    const lx_script_region* region = lx_names_find(&plan->script->regions_by_name, name, strlen(name));
    if (!region) lx_script_fail(plan->linker->work, call->position, "MEMORY has no region '%s'", name);
    return evaluate(plan, is(call, "ORIGIN") ? region->origin : region->length, depth + 1);
  }
  const lx_plan_step* section = lx_names_find(&plan->sections_by_name, name, strlen(name));
  if (!section) lx_script_fail(plan->linker->work, call->position, "there is no output section '%s'", name);
  return is(call, "ADDR") ? section->address : is(call, "SIZEOF") ? section->size : section->load_address;
}

static uint64_t function(const lx_plan* plan, const lx_script_expression* call, uint64_t a, uint64_t b) {
  if (is(call, "MAX")) return a > b ? a : b;
  if (is(call, "MIN")) return a < b ? a : b;
  if (is(call, "ABSOLUTE")) return a;
  const uint64_t value = call->operands[1] ? a : plan->location;
  const uint64_t alignment = call->operands[1] ? b : a;
  return alignment ? (value + alignment - 1) / alignment * alignment : value;
}

static uint64_t operate(lx_plan* plan, const lx_script_expression* op, uint64_t a, uint64_t b) {
  const char second = op->name[1];
  switch (op->name[0]) {
    case '+': return a + b;
    case '-': return a - b;
    case '*': return a * b;
    case '~': return ~b;
    case '=': return a == b;
    case '!': return a != b;
    case '&': return second ? a && b : a & b;
    case '|': return second ? a || b : a | b;
    case '<': return second == '<' ? a << b % 64 : a < b || (second && a == b);
    case '>': return second == '>' ? a >> b % 64 : a > b || (second && a == b);
    default:
      if (b) return op->name[0] == '/' ? a / b : a % b;
      LX_PLAN_FAIL(plan, op->position, "division by zero");
      return 0;
  }
}

static uint64_t evaluate(lx_plan* plan, const lx_script_expression* expression, unsigned depth) {
  if (!expression) return 0;
  if (depth > MAX_DEPTH || ++plan->evaluation_steps > MAX_STEPS)
    lx_script_fail(plan->linker->work, expression->position,
                   "the expression refers to itself or is too long");
  if (expression->term == LX_SCRIPT_NUMBER) return expression->number;
  if (expression->term == LX_SCRIPT_SYMBOL) return symbol_value(plan, expression);
  if (expression->term == LX_SCRIPT_QUERY) return query(plan, expression, depth);
  const uint64_t a = evaluate(plan, expression->operands[0], depth + 1);
  if (is(expression, "?")) return evaluate(plan, expression->operands[a ? 1 : 2], depth + 1);
  const uint64_t b = evaluate(plan, expression->operands[1], depth + 1);
  return expression->term == LX_SCRIPT_FUNCTION ? function(plan, expression, a, b)
                                                : operate(plan, expression, a, b);
}

uint64_t lx_plan_evaluate(lx_plan* plan, const lx_script_expression* expression) {
  return evaluate(plan, expression, 0);
}
