#include "modules/pipeline/execute/execute.h"

#include <stdlib.h>

#include "modules/isa/float/float_ops.h"
#include "modules/isa/interpreter/compute.h"

// Cycles after the pick. A latency of at least 3 wakes in the cycle of that number.
enum { E1_CYCLE = 3, W1_CYCLE = 4 };

lx_executor* lx_executor_create(lx_machine* machine) {
  lx_executor* executor = lx_zeroed(1, sizeof *executor);
  executor->machine = machine;
  lx_delay_line_init(&executor->pending, machine);
  return executor;
}

void lx_executor_destroy(lx_executor* executor) {
  free(executor->pending.items);
  free(executor);
}

// No dependent reaches E1 before the wakeup allows, so the result can go to its register at once.
static inline void compute(const lx_machine* machine, lx_uop* uop) {
  const lx_op* op = lx_op_of(uop);
  const uint64_t* values = machine->values;
  const uint64_t a = values[uop->source_tags[0]], b = values[uop->source_tags[1]],
                 c = values[uop->source_tags[2]];
  uop->effect = (lx_effect){.dst = op->dst};
  if (LX_UNLIKELY(op->action == LX_DO_FLOAT)) {
    const uint32_t fcsr = machine->threads[uop->thread].hart->fcsr;
    uop->effect.value = lx_float_compute(op, a, b, c, fcsr, &uop->effect.float_flags);
  } else if (LX_LIKELY(op->action != LX_DO_DESCRIPTOR && op->action != LX_DO_NOTHING)) {
    uop->effect.value = lx_compute(op, a, b, c);
  }
  if (uop->result_tag) machine->values[uop->result_tag] = uop->effect.value;
  if (uop->marks & LX_MARK_SETS_EXIT) lx_correct_carg(machine, uop);
}

static inline void run_e1(lx_executor* executor, lx_handle handle, uint64_t now) {
  const lx_machine* machine = executor->machine;
  lx_uop* uop = &machine->uops[handle];
  lx_saying saying = LX_SAY_DONE;
  uint64_t w1 = now + 1;
  if (LX_UNLIKELY(uop->marks & LX_MARK_SERIAL)) {
    saying = LX_SAY_SERIAL;
  } else {
    compute(machine, uop);
    const unsigned latency = lx_latency_of(machine, uop);
    if (latency == E1_CYCLE) lx_say(&executor->out.results, LX_SAY_WAKE, handle);
    if (latency >= W1_CYCLE) {
      saying = LX_SAY_DONE_AND_WAKE;
      w1 = now + latency - E1_CYCLE;
    }
  }
  lx_delay(&executor->pending, saying, handle, w1);
  lx_trace_stage(machine, uop, LX_STAGE_E1, now);
}

uint64_t lx_executor_step(lx_executor* executor, uint64_t now) {
  const lx_bundle* issued = &executor->in.issue->issued;
  executor->out.results.count = 0;
  const uint64_t wake = lx_delay_line_release(&executor->pending, executor->machine, executor->in.flush, now,
                                              &executor->out.results);
  for (unsigned i = 0; i < issued->count; ++i) {
    const lx_handle handle = lx_handle_of(issued->messages[i]);
    if (lx_saying_of(issued->messages[i]) != LX_SAY_OPERATION) continue;
    if (LX_UNLIKELY(executor->in.flush->threads) &&
        lx_killed(executor->in.flush, &executor->machine->uops[handle])) {
      continue;
    }
    run_e1(executor, handle, now);
  }
  return issued->count ? now + 1 : wake;
}

void lx_executor_describe(const lx_executor* executor, lx_text* text) {
  lx_text_add(text, "execute   %u between E1 and W1\n", executor->pending.count);
}
