// The opcode table. A line of table/forms*.inc is FORM(fixed bits, mnemonic, layout, lowering); layouts are
// in table/layouts.inc, and lowerings are the macros below and in table/vector_lowerings.inc.
#include "modules/isa/table/table.h"

#include <stddef.h>

#include "modules/isa/table/operands.inc"

#define LAYOUT(name, mask, syntax, ...) \
  static const lx_layout name = {mask, syntax, (const lx_operand[]){__VA_ARGS__, {0}}};
#define FIXED_LAYOUT(name, mask, syntax) \
  static const lx_layout name = {mask, syntax, (const lx_operand[]){{0}}};

#include "modules/isa/table/layouts.inc"

#define DOES(action_, class_, code_) \
  .action = LX_DO_##action_, .issue_class = LX_CLASS_##class_, .code = LX_OP_##code_

#define ALU(code) DOES(COMPUTE, ALU, code)
#define BRU(code) DOES(COMPUTE, BRU, code)
#define MULTIPLY(code) DOES(COMPUTE, MULTIPLY, code)
#define MULTIPLY_SUBTRACT MULTIPLY(MADD), .recipe = LX_RECIPE_NEGATED
#define DIVIDE(code) DOES(COMPUTE, DIVIDE, code)
#define THEN(second) .recipe = LX_RECIPE_TWO_RESULTS, .second_code = LX_OP_##second
#define TWO_RESULTS(class, first, second) DOES(COMPUTE, class, first), THEN(second)
#define FLOAT(code) DOES(FLOAT, FSU, code)
#define SLOW_FLOAT(code) DOES(FLOAT, FSU_DIVIDE, code)

#define CONDITION(code) DOES(CONDITION, BRU, code)
#define JUMP(code) DOES(JUMP, BRU, code)
#define SET_TARGET(class) DOES(TARGET, class, ADD)
#define SET_RETURN(class) DOES(COMPUTE, class, ADD), .flags = LX_OP_SETS_RETURN

// An access of `bytes`, whose offset or implied shift counts BYTES or is SCALED by that size.
#define UNIT_BYTES(bytes) 0
#define UNIT_SCALED(bytes) ((bytes) == 8 ? 3 : (bytes) / 2)
#define ACCESS(bytes, unit) .size = (bytes), .scale = UNIT_##unit(bytes)
#define LOAD_UNSIGNED(bytes, unit, how) DOES(LOAD, AGU, LOAD), ACCESS(bytes, unit), .recipe = LX_RECIPE_##how
#define LOAD(bytes, unit, how) LOAD_UNSIGNED(bytes, unit, how), .flags = LX_OP_SIGNED
#define STORE(bytes, unit, how) DOES(STORE, AGU, STORE), ACCESS(bytes, unit), .recipe = LX_RECIPE_##how
#define PREFETCH DOES(COMPUTE, AGU, ADD)
// Atomics zero-extend bytes and halfwords, but sign-extend words.
#define ATOMIC(code, bytes) DOES(ATOMIC, AGU, code), .size = (bytes), .flags = (bytes) >= 4 ? LX_OP_SIGNED : 0

#define SYSTEM(code) DOES(SYSTEM, SYS, code)
#define COMMAND(code) DOES(SYSTEM, CMD, code)
#define QUEUE_POP COMMAND(QPOP), THEN(NOP)
#define DESCRIPTOR(code) DOES(DESCRIPTOR, CMD, code)

#define MARKER(code, how) DOES(NOTHING, BOUNDARY, code), .recipe = LX_RECIPE_##how
#define STOP MARKER(BSTOP, STOP)
#define HEADER_BY_FIELD(type) MARKER(BSTART, HEADER), .block_type = LX_BLOCK_##type
#define HEADER(type, exit) HEADER_BY_FIELD(type), .exit_kind = LX_EXIT_##exit
#define FRAME(code, exit) MARKER(code, FRAME), .exit_kind = LX_EXIT_##exit
#define TEMPLATE(code) MARKER(code, TEMPLATE), .exit_kind = LX_EXIT_FALL

#include "modules/isa/table/vector_lowerings.inc"

#define FORM(match_, mnemonic_, layout_, ...) \
  {.match = (match_), .mnemonic = (mnemonic_), .layout = &(layout_), __VA_ARGS__},

const lx_form lx_forms[] = {
#include "modules/isa/table/forms16.inc"
#include "modules/isa/table/forms32.inc"
#include "modules/isa/table/forms48.inc"
#include "modules/isa/table/forms64.inc"
};

unsigned lx_form_count(void) { return sizeof lx_forms / sizeof lx_forms[0]; }
