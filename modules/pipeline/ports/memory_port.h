// The pipeline's way to memory.
#pragma once

#include <stddef.h>

#include "tlm/bus_request.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { LX_LINE_BYTES = 64, LX_MAX_STORES_IN_LINE = 64 };

static inline uint64_t lx_line_of(uint64_t address) { return address & ~(uint64_t)(LX_LINE_BYTES - 1); }

// None of these waits.
typedef struct {
  void* context;
  lx_peek_status (*peek)(void* context, uint64_t address, void* data, size_t size);
  // Whether a store here is sure enough to succeed that it may retire before it is performed.
  bool (*can_buffer)(void* context, uint64_t address, size_t size);
  bool (*is_device)(void* context, uint64_t address, size_t size);
  void (*submit)(void* context, lx_bus_request* request);
  // The target has refused a store that had already retired.
  void (*drain_failed)(void* context, unsigned thread, uint64_t address);
} lx_memory_port;

enum { LX_PRIORITY_DRAIN, LX_PRIORITY_WALK, LX_PRIORITY_LOAD, LX_PRIORITY_FETCH, LX_PRIORITY_PREFETCH };

static inline void lx_start_request(const lx_memory_port* memory, lx_bus_request* request) {
  request->ordered_at = request->done_at = LX_NEVER;
  memory->submit(memory->context, request);
}

// What has reached memory, of all that a thread's store buffer ever accepted.
typedef struct {
  uint64_t stores;
  bool half_of_next;  // which crosses into another line
} lx_drain_progress;

#ifdef __cplusplus
}
#endif
