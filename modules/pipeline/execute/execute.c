#include "modules/pipeline/execute/execute.h"

#include <stdlib.h>

#include "modules/isa/float/float_ops.h"
#include "modules/isa/interpreter/compute.h"

// Cycles after the pick. A latency of at least 3 wakes in the cycle of that number.
enum { E1_CYCLE = 3, W1_CYCLE = 4 };

lx_executor* lx_executor_create(const lx_setup* setup, const lx_execute_tables* tables) {
  lx_executor* executor = lx_zeroed(1, sizeof *executor);
  executor->setup = setup;
  executor->tables = *tables;
  lx_delay_line_init(&executor->pending, &setup->params);
  return executor;
}

void lx_executor_destroy(lx_executor* executor) {
  free(executor->pending.items);
  free(executor);
}

// No dependent reaches E1 before the wakeup allows, so the result can go to its register at once.
static inline void compute(const lx_execute_tables* tables, lx_handle handle) {
  const lx_uop* uop = &tables->uops[handle];
  const lx_renamed_uop* tags = &tables->renamed[handle];
  const lx_op* op = lx_op_of(uop);
  uint64_t* registers = tables->registers;
  const uint64_t a = registers[tags->sources[0]], b = registers[tags->sources[1]],
                 c = registers[tags->sources[2]];
  lx_effect* effect = &tables->effects[handle];
  *effect = (lx_effect){.dst = op->dst};
  if (LX_UNLIKELY(op->action == LX_DO_FLOAT)) {
    effect->value = lx_float_compute(op, a, b, c, tables->harts[uop->thread]->fcsr, &effect->float_flags);
  } else if (LX_LIKELY(op->action != LX_DO_DESCRIPTOR && op->action != LX_DO_NOTHING)) {
    effect->value = lx_compute(op, a, b, c);
  }
  if (tags->result) registers[tags->result] = effect->value;
  if (uop->marks & LX_MARK_SETS_EXIT) lx_carg_correct(&tables->cargs[uop->thread], uop, effect->value);
}

static inline void run_e1(lx_executor* executor, lx_handle handle, uint64_t now) {
  const lx_uop* uop = &executor->tables.uops[handle];
  lx_result_kind kind = LX_RESULT_DONE;
  uint64_t w1 = now + 1;
  if (LX_UNLIKELY(uop->marks & LX_MARK_SERIAL)) {
    kind = LX_RESULT_SERIAL;
  } else {
    compute(&executor->tables, handle);
    const unsigned latency = lx_latency_of(executor->setup, uop);
    if (latency == E1_CYCLE) lx_send(&executor->out.results, LX_RESULT_WAKE, handle);
    if (latency >= W1_CYCLE) {
      kind = LX_RESULT_DONE_AND_WAKE;
      w1 = now + latency - E1_CYCLE;
    }
  }
  lx_delay(&executor->pending, kind, handle, w1);
  lx_trace_stage(executor->setup, uop, LX_STAGE_E1, now);
}

LX_HOT uint64_t lx_executor_step(lx_executor* restrict executor, uint64_t now) {
  const lx_bundle* issued = &executor->in.issue->issued;
  const lx_uop* uops = executor->tables.uops;
  executor->out.results.count = 0;
  const uint64_t wake = lx_delay_line_release(&executor->pending, executor->setup, uops, executor->in.flush,
                                              now, &executor->out.results);
  for (unsigned i = 0; i < issued->count; ++i) {
    const lx_handle handle = lx_handle_of(issued->messages[i]);
    if (lx_kind_of(issued->messages[i]) >= LX_ISSUED_ADDRESS) continue;
    if (!lx_killed(executor->in.flush, &uops[handle])) run_e1(executor, handle, now);
  }
  return issued->count ? now + 1 : wake;
}

void lx_executor_describe(const lx_executor* executor, lx_text* text) {
  lx_text_add(text, "execute   %u between E1 and W1\n", executor->pending.count);
}
