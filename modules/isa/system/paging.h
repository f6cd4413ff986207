// Address translation: the table walk, one descriptor at a time, and permissions.
#pragma once

#include "modules/isa/hart.h"
#include "modules/isa/system/translation.h"

LX_BEGIN_C

// Bits 63:48 repeat bit 47.
static inline bool lx_is_canonical(uint64_t address) { return (address + (1ULL << 47)) >> 48 == 0; }

typedef enum { LX_WALK_READ, LX_WALK_DONE, LX_WALK_FAULT } lx_walk_status;

typedef struct {
  uint64_t descriptor_address;  // with LX_WALK_READ: the 8 bytes to feed next
  unsigned level;
  lx_translation result;  // with LX_WALK_DONE
} lx_walk;

lx_walk_status lx_walk_begin(const lx_hart* hart, uint64_t address, lx_walk* walk);
lx_walk_status lx_walk_feed(lx_walk* walk, uint64_t descriptor);
uint16_t lx_current_asid(const lx_hart* hart);
bool lx_permits(const lx_hart* hart, const lx_translation* translation, lx_access access);

// Fills `trap` with the page trap for this access, and returns false. `cause` is such as LX_CAUSE_UNMAPPED.
bool lx_raise_page_trap(lx_trap* trap, uint32_t cause, lx_access access, uint64_t address);

// Whole translations, which read tables through the host. Each is the identity while its unit is off.
bool lx_translate(lx_hart* hart, uint64_t address, lx_access access, uint64_t* physical, lx_trap* trap);
bool lx_translate_io(lx_hart* hart, uint64_t address, lx_access access, uint64_t* physical, lx_trap* trap);

LX_END_C
