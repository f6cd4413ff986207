#include "modules/pipeline/state/machine.h"

#include <stdlib.h>

// Allocation is all or nothing, so a group must fit in every resource when that is empty.
static unsigned group_width(const lx_params* params) {
  const unsigned capacities[] = {
      params->core.rob_entries,
      params->core.brob_entries - 1,
      params->core.mapq_entries,
      params->core.iq_entries,
      params->core.p_tags - LX_GPR_COUNT,
      params->core.t_tags - LX_QUEUE_DEPTH,
      params->core.u_tags - LX_QUEUE_DEPTH,
      params->lsu.liq_entries,
      params->lsu.stq_entries,
  };
  unsigned width = params->core.dispatch_width;
  for (size_t i = 0; i < sizeof capacities / sizeof *capacities; ++i) {
    if (capacities[i] < width) width = capacities[i];
  }
  return width;
}

static unsigned latency_of_class(const lx_params* params, unsigned issue_class) {
  switch (issue_class) {
    case LX_CLASS_MULTIPLY: return params->core.multiply_latency;
    case LX_CLASS_DIVIDE: return params->core.divide_latency;
    case LX_CLASS_FSU: return params->core.float_latency;
    case LX_CLASS_FSU_DIVIDE: return params->core.float_divide_latency;
    default: return params->core.alu_latency;
  }
}

// The spare slots keep micro-ops readable in the cycle after they retire. Pick wants whole words of them.
static unsigned slots_of_thread(const lx_params* params) {
  const unsigned needed = params->core.ib_entries + params->core.rob_entries + 2 * LX_MAX_WIDTH;
  return lx_power_of_two_at_least(needed < 64 ? 64 : needed);
}

lx_machine* lx_machine_create(const lx_params* params, lx_hart* const* harts, const lx_memory_port* memory) {
  lx_machine* machine = lx_zeroed(1, sizeof *machine);
  machine->params = *params;
  machine->memory = *memory;
  machine->group_width = group_width(params);
  for (unsigned i = 0; i < LX_CLASS_COUNT; ++i) machine->latencies[i] = latency_of_class(params, i);
  const unsigned slots = slots_of_thread(params);
  machine->slot_bits = (unsigned)__builtin_ctz(slots);
  machine->slot_mask = slots - 1;
  machine->brob_bits = (unsigned)__builtin_ctz(params->core.brob_entries);
  machine->bisq_mask = lx_power_of_two_at_least(params->core.bisq_entries) - 1;
  machine->uops = lx_zeroed((size_t)slots * params->core.threads, sizeof(lx_uop));
  unsigned tags = 1;
  for (unsigned i = 0; i < params->core.threads; ++i) {
    lx_thread_tables* thread = &machine->threads[i];
    thread->hart = harts[i];
    thread->itlb = lx_tlb_create(params->mmu.itlb_entries);
    thread->dtlb = harts[i]->tlb;
    if (!thread->itlb) abort();
    thread->cargs = lx_zeroed(params->core.brob_entries, sizeof(lx_carg));
    thread->bisq = lx_zeroed(machine->bisq_mask + 1, sizeof(lx_bisq_entry));
    thread->tags.p = (lx_tag)tags;
    thread->tags.t = (lx_tag)(thread->tags.p + params->core.p_tags);
    thread->tags.u = (lx_tag)(thread->tags.t + params->core.t_tags);
    tags = thread->tags.u + params->core.u_tags;
  }
  machine->tag_count = tags;
  machine->values = lx_zeroed(tags, sizeof(uint64_t));
  return machine;
}

void lx_machine_destroy(lx_machine* machine) {
  for (unsigned i = 0; i < machine->params.core.threads; ++i) {
    lx_tlb_destroy(machine->threads[i].itlb);
    free(machine->threads[i].cargs);
    free(machine->threads[i].bisq);
  }
  free(machine->uops);
  free(machine->values);
  free(machine);
}

void lx_report_event(const lx_machine* machine, lx_event_kind kind, const lx_uop* uop, lx_stage stage,
                     uint64_t cycle, uint64_t other) {
  const lx_event event = {kind, stage, uop->thread, cycle, uop->id, other, uop->pc, uop->insn.raw};
  machine->probe->report(machine->probe->context, &event);
}

void lx_report_block(const lx_machine* machine, lx_event_kind kind, unsigned thread, uint64_t bid,
                     const lx_uop* uop, uint64_t cycle, uint64_t other) {
  const lx_event event = {
      kind, LX_STAGE_ROB, thread, cycle, bid, other, uop ? uop->pc : 0, uop ? uop->insn.raw : 0};
  machine->block_probe->report(machine->block_probe->context, &event);
}
