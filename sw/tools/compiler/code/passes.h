// The passes over a function, in the order in which they run.
#pragma once

#include "sw/tools/compiler/code/function.h"

// read.c: from the lines of RISC-V assembly after the function's label.
void cg_read(cg_function* function, lx_pieces lines);

// read_asm.c: an asm statement, from what follows LX_ASM_MARKER.
cg_insn cg_read_asm(cg_function* function, const char* marker);

// frames.c: turns the calls that save and restore registers into FENTRY and FRET, and sets `frame_registers`.
void cg_find_frames(cg_function* function);

// blocks.c: no pass after this one adds an operation.
void cg_form_blocks(cg_function* function);

// liveness.c: sets `live_after`.
void cg_find_liveness(cg_function* function);

// combine.c: folds operations into those that use their results, where Linx has one form for both.
void cg_combine(cg_function* function);

// simplify.c: gives one operation its simplest form.
void cg_simplify(cg_insn* insn);

// liveness.c: leaves `live_after` true.
void cg_remove_dead_code(cg_function* function);

// frames.c: lets FENTRY and FRET allocate and free the locals too.
void cg_widen_frames(cg_function* function);

// hands.c: moves the values that live and die in one block to T and U.
void cg_assign_hands(cg_function* function);

// select.c: the shortest instruction for an operation, or the SETC of a branch.
void cg_select(lx_workspace* work, const cg_insn* insn, lx_buffer* output);

// Whether an operation of this kind and condition has a form that holds `value`.
bool cg_takes_immediate(const cg_insn* insn, int64_t value);

// write.c
void cg_write(cg_function* function, lx_buffer* output);
void cg_write_asm(lx_workspace* work, lx_buffer* output, const char* text);
