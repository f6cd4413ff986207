// An instruction as text, in the syntax of the Linx compiler. parse.h reads it back.
#pragma once

#include <stddef.h>

#include "modules/isa/insn.h"

LX_BEGIN_C

enum { LX_PRINT_CAPACITY = 256 };  // holds any instruction, long symbols aside

// Writes a name for `address`, such as "main+8", and returns true; false prints the number.
typedef bool (*lx_symboliser)(void* context, uint64_t address, char* text, size_t capacity);

// Each writes a terminated line, cut to `capacity`, and returns the instruction's length in bytes. Targets
// are absolute addresses. What is no instruction prints as a `.2byte` directive.
unsigned lx_print(uint64_t bits, uint64_t pc, char* text, size_t capacity);
unsigned lx_print_symbolic(uint64_t bits, uint64_t pc, lx_symboliser symboliser, void* context, char* text,
                           size_t capacity);

// A source operand's name: "zero", "sp", "a0" and so on up to 23, then "t#1" to "u#4".
const char* lx_register_name(unsigned source);

LX_END_C
