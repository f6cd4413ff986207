#include "modules/fast/fast.h"

#include <stdlib.h>
#include <string.h>

#include "modules/fast/bulk.h"
#include "modules/fast/execute.h"
#include "modules/fast/translate.h"
#include "modules/isa/interpreter/step.h"

enum {
  SMALLEST_TRACE_BUDGET = 4,    // below this, translating is not worth trying
  EARLY_RETURN_PROGRESS = 512,  // after this many instructions, a tail that no trace fits is left undone
  MAX_UNCOUNTED_STEPS = 1024,
};

struct lx_fast {
  lx_execution execution;
  bool yielding, code_is_stale;
  lx_hart shadow;
  lx_spaces spaces;
  lx_code_cache cache;
};

lx_fast* lx_fast_create(lx_hart* hart) {
  lx_fast* fast = calloc(1, sizeof *fast);
  if (fast) fast->execution = (lx_execution){.hart = hart, .cache = &fast->cache};
  return fast;
}

void lx_fast_destroy(lx_fast* fast) { free(fast); }

void lx_fast_yield(lx_fast* fast) { fast->yielding = fast->execution.disturbed = true; }

void lx_fast_forget_code(lx_fast* fast) { fast->code_is_stale = fast->execution.disturbed = true; }

void lx_fast_forget_mappings(lx_fast* fast) {
  lx_spaces_forget_mappings(&fast->spaces);
  fast->execution.disturbed = true;
}

void lx_fast_forget_write_mappings(lx_fast* fast) { lx_spaces_forget_stores(&fast->spaces); }

static void empty_cache(lx_fast* fast) {
  if (fast->cache.used) memset(fast->cache.buckets, 0, sizeof fast->cache.buckets);
  fast->cache.used = fast->cache.snapshots_used = 0;
  fast->code_is_stale = false;
  fast->execution.unlinked_exit = NULL;
  lx_spaces_forget_code(&fast->spaces);
}

// Acts on whatever has changed since code last ran.
static lx_translator catch_up(lx_fast* fast) {
  lx_execution* execution = &fast->execution;
  execution->disturbed = false;
  if (fast->code_is_stale || fast->cache.used >= LX_CACHE_CELLS - 2 * LX_MAX_TRACE_CELLS) empty_cache(fast);
  execution->space = lx_spaces_select(&fast->spaces, execution->hart);
  return (lx_translator){execution->hart, execution->space, &fast->cache, &fast->shadow};
}

static bool can_enter_trace(const lx_hart* hart) {
  const bool at_entry = hart->block.phase < LX_PHASE_HEADER || hart->block.phase == LX_PHASE_PAYLOAD;
  return at_entry && !hart->just_returned && !hart->system.debugging;
}

// The trace to run next, or NULL. The exit that led here is linked to it for next time.
static lx_cell* next_trace(lx_execution* execution, const lx_translator* translator) {
  lx_threaded_op* exit = execution->unlinked_exit;
  execution->unlinked_exit = NULL;
  if (execution->wants_step || !can_enter_trace(execution->hart)) return NULL;
  lx_cell* trace = lx_trace_here(translator);
  if (!trace || !trace->trace.length) return NULL;
  if (exit) lx_link_exit(exit, trace);
  return trace;
}

// False if the context has changed.
static bool step(const lx_translator* translator) {
  lx_commit commit;
  const lx_insn* insn = lx_insn_here(translator);
  if (insn) {
    if (translator->hart->block.phase == LX_PHASE_TEMPLATE)
      lx_move_in_bulk(translator->hart, translator->space, insn);
    lx_step_insn(translator->hart, insn, &commit);
  } else {
    lx_step(translator->hart, &commit);
  }
  return !commit.new_context;
}

void lx_fast_run(lx_fast* fast, uint64_t budget) {
  lx_execution* execution = &fast->execution;
  lx_hart* hart = execution->hart;
  const uint64_t start = hart->instructions;
  unsigned uncounted_steps = 0;
  execution->limit = budget > UINT64_MAX - start ? UINT64_MAX : start + budget;
  execution->unlinked_exit = NULL;
  execution->wants_step = fast->yielding = false;
  while (hart->run_state == LX_HART_RUNNING && hart->instructions < execution->limit) {
    const uint64_t before = hart->instructions, remaining = execution->limit - before;
    const lx_translator translator = catch_up(fast);
    lx_cell* trace = remaining < SMALLEST_TRACE_BUDGET ? NULL : next_trace(execution, &translator);
    if (trace && trace->trace.length < remaining && !execution->disturbed) {
      lx_run_trace(execution, trace);
      continue;
    }
    if (trace && before - start >= EARLY_RETURN_PROGRESS) return;
    execution->wants_step = false;
    if (!step(&translator) || fast->yielding) return;
    uncounted_steps = hart->instructions == before ? uncounted_steps + 1 : 0;
    if (uncounted_steps == MAX_UNCOUNTED_STEPS) return;
  }
}
