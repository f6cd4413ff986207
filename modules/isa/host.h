// Everything outside a hart, as the hart sees it. Calls may let simulated time pass.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "modules/isa/system/trap.h"

LX_BEGIN_C

enum { LX_PAGE_BITS = 12, LX_PAGE_BYTES = 1 << LX_PAGE_BITS, LX_RESERVATION_BYTES = 64 };

typedef enum { LX_ACCESS_LOAD, LX_ACCESS_STORE, LX_ACCESS_FETCH, LX_ACCESS_WALK } lx_access;

typedef enum {
  LX_FORGET_CODE,          // FENCE.I, IC.*: predecoded code and I-cache tags
  LX_FORGET_DATA,          // DC.*: D-cache tags
  LX_FORGET_PREDICTIONS,   // BC.*
  LX_FORGET_TRANSLATIONS,  // TLB.*: reaches every hart of the coherence domain
  LX_FORGET_CONTEXT,       // this hart's tables changed, so none of its translations hold
  LX_SEND_EVENT,           // BSE: lx_signal_event() for every other hart of the domain
} lx_maintenance_kind;

typedef struct {
  lx_maintenance_kind kind;
  bool by_address, by_asid;
  uint64_t address;  // virtual for translations, physical otherwise
  uint16_t asid;
} lx_maintenance;

struct lx_hart;

typedef struct {
  void* context;
  // Physical accesses that stay inside one page; false is a bus error.
  bool (*read)(void* context, uint64_t address, void* data, size_t size, lx_access access);
  bool (*write)(void* context, uint64_t address, const void* data, size_t size);
  // A host pointer to the whole page at `page`, or NULL when accesses must go through read and write.
  uint8_t* (*map_page)(void* context, uint64_t page, lx_access access);
  // While locked, no other hart or engine writes memory.
  void (*lock)(void* context, bool locked);
  uint64_t (*time_ns)(void* context);
  uint64_t (*cycles)(void* context);
  void (*maintain)(void* context, const lx_maintenance* request);
  // Serves a system call that has no handler in the guest; false when the host serves none.
  bool (*serve_call)(void* context, struct lx_hart* hart);
  // Runs the engine block in hart->header and commits its results; false is a trap with no effect.
  bool (*run_block)(void* context, struct lx_hart* hart, lx_trap* trap);
} lx_host;

LX_END_C
