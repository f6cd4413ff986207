// The ready tables: whether a tag's value is there and can no longer be withdrawn. The contract's tables for
// P, T and U are the three ranges of a thread's tags.
#pragma once

#include <stdlib.h>

#include "modules/pipeline/state/uop.h"
#include "modules/support/allocate.h"

LX_BEGIN_C

typedef struct {
  bool* pending;  // by tag; every tag starts ready
} lx_ready_table;

static inline void lx_ready_table_init(lx_ready_table* table, unsigned tags) {
  table->pending = (bool*)lx_zeroed(tags, sizeof *table->pending);
}

static inline void lx_ready_table_release(lx_ready_table* table) { free(table->pending); }

static inline bool lx_is_ready(const lx_ready_table* table, lx_tag tag) { return !table->pending[tag]; }

static inline void lx_set_ready(lx_ready_table* table, lx_tag tag) { table->pending[tag] = false; }

// Returns a bit for each source that is ready, and makes the result not ready.
static inline unsigned lx_ready_table_enter(lx_ready_table* table, const lx_renamed_uop* uop) {
  bool* pending = table->pending;
  const unsigned waiting = (unsigned)pending[uop->sources[0]] | (unsigned)pending[uop->sources[1]] << 1 |
                           (unsigned)pending[uop->sources[2]] << 2;
  pending[uop->result] = uop->result != 0;
  return waiting ^ 7;
}

LX_END_C
