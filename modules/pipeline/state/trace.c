#include "modules/pipeline/state/trace.h"

void lx_trace_uop(const lx_setup* setup, lx_event_kind kind, const lx_uop* uop, lx_stage stage,
                  uint64_t cycle, uint64_t other) {
  const lx_event event = {kind, stage, uop->thread, cycle, uop->id, other, uop->pc, uop->insn.raw};
  setup->probe->report(setup->probe->context, &event);
}

void lx_trace_block_start(const lx_setup* setup, const lx_uop* start, uint64_t cycle) {
  const lx_event event = {LX_EVENT_BLOCK_OPEN, LX_STAGE_ROB, start->thread, cycle,
                          start->bid,          start->id,    start->pc,     start->insn.raw};
  setup->block_probe->report(setup->block_probe->context, &event);
}
