// What the printer and the parser must agree on: the syntax notation, names and vector registers.
#pragma once

#include <stddef.h>

#include "modules/isa/table/table.h"

LX_BEGIN_C

// The `|`, `)` or terminator that ends the alternative which `syntax` is in.
const char* lx_alternative_end(const char* syntax);
// What follows the group which `syntax` is in; at the top level, the terminator.
const char* lx_after_group(const char* syntax);

typedef struct {
  const char* text;  // not terminated
  size_t length;
  int64_t value;
} lx_name;

// Steps through a list in the notation of lx_operand.names. Start with a zeroed `name`.
bool lx_next_name(const char* names, lx_name* name);
// What goes before a value that has no name; false if the list allows no such value.
bool lx_unnamed_prefix(const char* names, lx_name* prefix);

// Lists of names: of a vector operand's low seven bits, and of its tags.
const char* lx_vector_names(const lx_operand* operand);
const char* lx_vector_tags(const lx_form* form, const lx_operand* operand);
// The tag of a register that is written without one.
unsigned lx_default_vector_tag(const lx_form* form, const lx_operand* operand, unsigned name);

extern const char lx_tile_names[];

LX_END_C
