// LLVM IR as text. Clang prints one instruction a line and always in the same way, so the pass takes apart
// only the lines that it changes.
#pragma once

#include "sw/tools/compiler/unit.h"

typedef struct {
  const char* type;
  lx_pieces attributes;
  const char* value;  // empty in a declaration
} ir_argument;

// A call, a definition or a declaration: "HEAD RESULT_TYPE [(FUNCTION_TYPE)] CALLEE(ARGUMENTS) TAIL".
typedef struct {
  lx_pieces head;  // the result's name, the keywords and the result's attributes
  const char* result_type;
  const char* callee;
  LX_LIST(ir_argument) arguments;
  bool is_variadic;
  size_t named_count;  // of the arguments
  const char* tail;
} ir_call;

typedef struct {
  lx_unit* unit;
  lx_workspace* work;
  lx_buffer output;
  lx_names definitions;  // from the name of a type or of metadata, such as "!12", to its line
  lx_names layouts;      // of the named types
  const char* line;      // being rewritten
  unsigned temporaries;
  lx_function_facts* function;  // being rewritten
  uint64_t named_bytes;         // that its named arguments take on the stack, if it is variadic
} ir_module;

// module.c
void ir_index_definitions(ir_module* module, lx_pieces lines);
bool ir_is_call(const char* line);
ir_call ir_parse_call(ir_module* module, const char* line);
void ir_write_call(ir_module* module, const ir_call* call);

// 0 for a structure or an array.
uint64_t ir_bits_of(const char* type);

// The contents of an IR string, which `quoted` starts with.
const char* ir_unquote(lx_workspace* work, const char* quoted);

// The line that defines the metadata named after `field` in `text`, or an empty one.
const char* ir_metadata_after(const ir_module* module, const char* text, const char* field);

// Of the line being rewritten.
lx_source_position ir_position(const ir_module* module);

// Writes an instruction, and returns the new name of its result.
const char* ir_compute(ir_module* module, const char* instruction);

// variadic.c: Linx passes every argument of a variadic function on the stack.
void ir_pass_on_stack(ir_module* module, ir_call* call, bool also_in_registers);
void ir_load_named_arguments(ir_module* module, const ir_call* definition);
void ir_lower_va_start(ir_module* module, const ir_call* call);
void ir_lower_va_arg(ir_module* module);

// layout.c: refuses a type or a variable that the two targets would lay out differently.
void ir_check_layout(ir_module* module);

// inline_asm.c
void ir_hide_asm(ir_module* module, ir_call* call);
void ir_lower_builtin_jump(ir_module* module, ir_call* call);
