#include "modules/pipeline/state/setup.h"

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

void lx_setup_init(lx_setup* setup, const lx_params* params) {
  // The spare rows hold the group that D1 has decoded, and micro-ops in the cycle after they retire.
  const unsigned slots = lx_power_of_two_at_least(params->core.rob_entries + 3 * LX_MAX_WIDTH);
  *setup = (lx_setup){.slot_bits = (unsigned)__builtin_ctz(slots),
                      .slot_mask = slots - 1,
                      .group_width = group_width(params),
                      .bisq_mask = lx_power_of_two_at_least(params->core.bisq_entries) - 1,
                      .store_address_mask = lx_power_of_two_at_least(8 * params->lsu.stq_entries) - 1,
                      .tag_count = 1,
                      .params = *params};
  for (unsigned i = 0; i < LX_CLASS_COUNT; ++i) setup->latencies[i] = latency_of_class(params, i);
  for (unsigned i = 0; i < params->core.threads; ++i) {
    lx_tag_bases* tags = &setup->tags[i];
    tags->p = (lx_tag)setup->tag_count;
    tags->t = (lx_tag)(tags->p + params->core.p_tags);
    tags->u = (lx_tag)(tags->t + params->core.t_tags);
    setup->tag_count = tags->u + params->core.u_tags;
  }
}
