// A hart's state as people read it when a run has gone wrong.
#pragma once

#include "modules/pipeline/ports/run_control.h"
#include "modules/support/text.h"

LX_BEGIN_C

typedef struct {
  void* context;
  bool (*read_code)(void* context, uint64_t address, void* data, size_t size);
  bool (*name_address)(void* context, uint64_t address, char* text, size_t capacity);
} lx_report_sources;

// "0x10004 <main+0x4>"
void lx_describe_address(const lx_report_sources* sources, uint64_t address, lx_text* text);
// The registers, then the last instructions and the one at the PC. With an empty history, as the fast core
// leaves it, the last instructions are those of the block.
void lx_describe_hart(const lx_report_sources* sources, const lx_hart* hart, const lx_history* history,
                      lx_text* text);
// Reads the instruction at `address`; returns its length, or 0.
unsigned lx_read_instruction(const lx_report_sources* sources, uint64_t address, uint64_t* bits);

LX_END_C
