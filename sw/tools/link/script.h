// Linker scripts, in the language of GNU ld. docs/firmware/assembler.md says how much of it.
#pragma once

#include "sw/tools/elf/object.h"

typedef enum {
  LX_SCRIPT_NUMBER,
  LX_SCRIPT_SYMBOL,    // or the location counter, "."
  LX_SCRIPT_OPERATOR,  // `name` spells it; a unary one has a left operand of 0
  LX_SCRIPT_FUNCTION,  // of expressions
  LX_SCRIPT_QUERY,     // a function of the region, section or symbol that the first operand names
} lx_script_term;

typedef struct lx_script_expression {
  lx_script_term term;
  lx_position position;
  const char* name;
  uint64_t number;
  const struct lx_script_expression* operands[3];
} lx_script_expression;

typedef struct {
  const char* name;
  lx_position position;
  const char* attributes;
  const lx_script_expression *origin, *length;
} lx_script_region;

typedef enum {
  LX_SCRIPT_ASSIGN,
  LX_SCRIPT_PROVIDE,
  LX_SCRIPT_ASSERT,
  LX_SCRIPT_DATA,
  LX_SCRIPT_INPUTS,
  LX_SCRIPT_OUTPUT,
} lx_script_action;

typedef enum { LX_SORT_NONE, LX_SORT_BY_NAME, LX_SORT_BY_PRIORITY } lx_script_sort;

typedef struct lx_script_command lx_script_command;
typedef LX_LIST(lx_script_command*) lx_script_commands;

struct lx_script_command {
  lx_script_action action;
  lx_position position;
  const char* name;                   // the symbol, the message, the pattern of files or the output section
  const lx_script_expression* value;  // of an output section, its address if it has one
  unsigned data_size;

  LX_LIST(const char*) patterns;  // of input sections
  lx_script_sort sort;

  const lx_script_expression *load_address, *alignment;
  const lx_script_region *region, *load_region;
  bool is_not_loaded;
  lx_script_commands contents;
};

typedef struct {
  const char* name;
  const char* entry;  // or NULL
  LX_LIST(lx_script_region*) regions;
  lx_names regions_by_name;
  lx_script_commands commands;
} lx_script;

const lx_script* lx_read_script(lx_workspace* work, const char* name, const char* text);

_Noreturn void lx_script_fail(lx_workspace* work, lx_position position, const char* format, ...)
    __attribute__((format(printf, 3, 4)));
