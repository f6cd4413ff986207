// The DWARF tables that the assembler makes from directives. They are written once the code has its layout.
#pragma once

#include "sw/tools/as/assembler.h"

extern const as_directive as_line_directives[], as_frame_directives[];

void as_write_line_table(assembler* as);
void as_write_frame_table(assembler* as);

// dwarf.c: these add to the current section.
void as_emit_integer(assembler* as, uint64_t value, unsigned size);
void as_emit_leb(assembler* as, as_piece_kind kind, int64_t value);
void as_emit_address(assembler* as, as_place place, unsigned size);
// A record starts with its length in 32 bits, which as_end_record fills in.
uint64_t as_begin_record(assembler* as);
void as_end_record(assembler* as, uint64_t record);
