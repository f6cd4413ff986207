// Inside the lockstep check: the reference's view of memory, and the record of a serial step.
#pragma once

#include <inttypes.h>

#include "modules/cpu/lockstep/checker.h"

typedef struct {
  uint64_t address, data;
  uint8_t size;
  bool overwritten;  // by someone else, so memory need not show it
} lx_pending_store;

typedef enum { LX_CALL_READ, LX_CALL_WRITE, LX_CALL_LOCK, LX_CALL_CLOCK, LX_CALL_SERVE } lx_host_call_kind;

enum { LX_RECORDED_BYTES = 256, LX_RECORDED_CALLS = 64, LX_CHECKER_DECODES = 4096 };

typedef struct {
  lx_host_call_kind kind;
  bool ok;
  uint64_t value;  // an address, or a time
  size_t size;
  uint8_t data[LX_RECORDED_BYTES];
} lx_host_call;

struct lx_checker {
  lx_memory_port memory;
  bool strict_tiles;
  lx_hart* checked;
  lx_hart reference;
  lx_host reference_host, recorder;
  const lx_host* real_host;
  lx_text* why;  // during a comparison; it has failed once this is not empty

  lx_pending_store* stores;  // a ring, by how many stores came before
  unsigned store_mask;
  uint64_t stores_performed, stores_retired;

  unsigned store_size;  // of the instruction that is being checked
  bool part_missing;
  bool read_failed;  // perhaps only because no peek reaches that memory

  bool replaying;
  unsigned call_count, calls_replayed;
  lx_host_call calls[LX_RECORDED_CALLS];

  const lx_job* job;
  const lx_header* header;
  lx_job own_job;

  lx_cached_insn decodes[LX_CHECKER_DECODES];
};

// Notes a difference, unless there has been one already. Returns whether the two are equal.
static inline bool lx_checker_expect(const lx_checker* checker, const char* what, uint64_t pipeline,
                                     uint64_t reference) {
  if (pipeline != reference && !checker->why->length) {
    lx_text_add(checker->why, "%s: pipeline 0x%" PRIx64 ", reference 0x%" PRIx64, what, pipeline, reference);
  }
  return pipeline == reference;
}
