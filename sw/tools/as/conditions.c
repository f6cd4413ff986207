// .if and its family.
#include "sw/tools/as/assembler.h"

typedef enum { NOT_ZERO, NEGATIVE, POSITIVE, DEFINED, BLANK, SAME_TEXT, NEGATED = 8 } test;

static const char* take_text(assembler* as, const char* stops) {
  if (as_peek(as) == '"') return as_take_string(as).items;
  const char* start = as->at;
  size_t length = strcspn(start, stops);
  as->at += length;
  while (length && isspace((unsigned char)start[length - 1])) length--;
  return lx_copy(as->work, start, length);
}

static bool holds(assembler* as, test kind) {
  if (kind == DEFINED) {
    const char* name = as_take_name(as, "a symbol");
    return as_is_defined(as_find_symbol(as, name, strlen(name)));
  }
  if (kind == BLANK) {
    const bool is_blank = !as_peek(as);
    as_skip_rest(as, 0);
    return is_blank;
  }
  if (kind == SAME_TEXT) {
    const char* first = take_text(as, ",");
    as_expect(as, ',');
    return strcmp(first, take_text(as, "")) == 0;
  }
  const int64_t value = as_take_constant(as, "the condition", INT64_MIN, INT64_MAX);
  return kind == NEGATIVE ? value < 0 : kind == POSITIVE ? value > 0 : value != 0;
}

static void choose(assembler* as, as_condition* condition, int variant) {
  condition->is_active =
      !condition->is_decided && holds(as, (test)(variant & ~NEGATED)) == !(variant & NEGATED);
  if (condition->is_decided) as_skip_rest(as, 0);
  condition->is_decided |= condition->is_active;
}

static void open_condition(assembler* as, int variant) {
  as_condition condition = {.is_decided = as_is_skipping(as), .origin = as->origin};
  choose(as, &condition, variant);
  *LX_PUSH(as->work, as->conditions) = condition;
}

static as_condition* innermost(assembler* as) {
  if (as->conditions.count == as->outer_conditions) as_fail_at(as, &as->origin, "there is no open .if");
  return &as->conditions.items[as->conditions.count - 1];
}

static void next_branch(assembler* as, int is_last) {
  as_condition* condition = innermost(as);
  if (condition->has_else) as_fail_at(as, &as->origin, "this .if has had its .else");
  condition->has_else = is_last;
  if (is_last) {
    condition->is_active = !condition->is_decided;
  } else {
    choose(as, condition, NOT_ZERO);
  }
}

static void close_condition(assembler* as, int unused) {
  (void)unused;
  innermost(as);
  as->conditions.count--;
}

const as_directive as_condition_directives[] = {
    {".if", open_condition, NOT_ZERO},
    {".ifne", open_condition, NOT_ZERO},
    {".ifeq", open_condition, NOT_ZERO | NEGATED},
    {".iflt", open_condition, NEGATIVE},
    {".ifge", open_condition, NEGATIVE | NEGATED},
    {".ifgt", open_condition, POSITIVE},
    {".ifle", open_condition, POSITIVE | NEGATED},
    {".ifdef", open_condition, DEFINED},
    {".ifndef", open_condition, DEFINED | NEGATED},
    {".ifnotdef", open_condition, DEFINED | NEGATED},
    {".ifb", open_condition, BLANK},
    {".ifnb", open_condition, BLANK | NEGATED},
    {".ifc", open_condition, SAME_TEXT},
    {".ifeqs", open_condition, SAME_TEXT},
    {".ifnc", open_condition, SAME_TEXT | NEGATED},
    {".ifnes", open_condition, SAME_TEXT | NEGATED},
    {".elseif", next_branch, false},
    {".else", next_branch, true},
    {".endif", close_condition, 0},
    {NULL, NULL, 0},
};
