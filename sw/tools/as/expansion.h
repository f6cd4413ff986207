// The arguments of macros and repeats, and their substitution into a body.
#pragma once

#include "sw/tools/as/assembler.h"

typedef struct {
  const char* name;
  const char* value;  // in a definition, the default
  bool is_required;
  bool takes_rest;
} as_parameter;

typedef struct {
  const char* text;
  as_origin origin;
} as_body;

typedef struct {
  const char* name;
  LX_LIST(as_parameter) parameters;
  as_body body;
} as_macro;

as_parameter* as_find_parameter(as_parameter* parameters, size_t count, const char* name, size_t length);
// An argument ends at a comma outside brackets, or at a blank that no operator bridges. It loses its quotes.
const char* as_take_argument(assembler* as);
// The macro's parameters, with the values that the rest of the statement gives them.
as_parameter* as_take_arguments(assembler* as, const as_macro* macro, const char* name_at);
// `call_number` replaces \@; a repeat has none.
const char* as_substitute(assembler* as, const char* at, as_parameter* parameters, size_t count,
                          const char* call_number);
