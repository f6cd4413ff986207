// A hart's accesses by virtual address. One that straddles a page translates both parts before it starts.
#pragma once

#include "modules/isa/hart.h"

LX_BEGIN_C

// `size` is at most a page.
bool lx_read_virtual(lx_hart* hart, uint64_t address, void* data, size_t size, lx_trap* trap);
bool lx_write_virtual(lx_hart* hart, uint64_t address, const void* data, size_t size, lx_trap* trap);
// Whether the access would translate.
bool lx_probe_virtual(lx_hart* hart, uint64_t address, size_t size, lx_access access, lx_trap* trap);
// The bits of the instruction at `pc`. It touches no byte beyond the instruction's end.
bool lx_fetch_virtual(lx_hart* hart, uint64_t pc, uint64_t* bits, lx_trap* trap);

LX_END_C
