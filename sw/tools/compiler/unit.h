// What the IR pass learns about a C file, and the translation cannot tell from RISC-V assembly.
#pragma once

#include "sw/tools/compiler/text.h"

enum { LX_ARGUMENT_REGISTERS = 8, LX_RESULT_REGISTERS = 2 };

typedef struct {
  const char* file;
  unsigned line;  // 0 if unknown
} lx_source_position;

typedef struct {
  lx_source_position position;
  unsigned argument_registers;  // the most that a call to it fills, counting from a0
  unsigned result_registers;
  unsigned indirect_argument_registers;  // the most that one of its calls through a pointer fills
  bool is_variadic;
  bool has_tail_call;
} lx_function_facts;

// Clang never sees the text of an asm statement. In its place it prints a comment: LX_ASM_MARKER, the
// statement's index and the operands, with `|` between them.
#define LX_ASM_MARKER "#linx.asm "

typedef struct {
  const char* text;  // with operands as LLVM writes them: $0, ${1:n}, and $$ for a dollar
  lx_source_position position;
  size_t output_count;  // of the first operands, which are registers that it writes and does not read
} lx_asm_statement;

typedef struct {
  lx_workspace* work;
  const char* source;
  lx_names functions;  // to lx_function_facts
  LX_LIST(lx_asm_statement) asm_statements;
  lx_buffer file_scope_asm;
} lx_unit;

// The facts of a function that the IR does not name are those that are always safe.
lx_function_facts lx_facts_of(const lx_unit* unit, const char* name);

// Ends the compilation with "FILE:LINE: error: `what` is not supported".
_Noreturn void lx_refuse_construct(const lx_unit* unit, lx_source_position position, const char* what);
