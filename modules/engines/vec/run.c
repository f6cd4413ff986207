// Runs a body over its lane space, group after group.
#include <stdlib.h>
#include <string.h>

#include "modules/engines/vec/group.h"
#include "modules/isa/float/float_ops.h"
#include "modules/isa/interpreter/compute.h"

// In lane operations. A body on a wrong path may never end, so a long one goes on only with permission.
enum { SPECULATIVE_WORK = 1 << 18, MAX_WORK = 1 << 26 };
enum { FCSR_ROUNDING_SHIFT = 8 };

static uint64_t all_lanes(const lx_vec_group* group) { return lx_low_bits(UINT64_MAX, group->lanes); }

static bool read_scalar(lx_vec_group* group, unsigned source, uint64_t* value) {
  if (source < LX_GPR_COUNT && !((group->known_gprs >> source) & 1U)) {
    if (!lx_vec_timing_catch_up(&group->timing) ||
        !group->host->read_register(group->host->context, source, &group->slots[source])) {
      return false;
    }
    group->known_gprs |= 1U << source;
  }
  const unsigned slot = lx_source_slot(source, group->t_pushes, group->u_pushes);
  *value = group->slots[slot];
  lx_vec_depend_on(group, group->producers.slots[slot]);
  return true;
}

static void write_scalar(lx_vec_group* group, unsigned destination, uint64_t value) {
  const unsigned slot = lx_destination_slot(destination, &group->t_pushes, &group->u_pushes);
  group->slots[slot] = value;
  group->producers.slots[slot] = group->timing.next_step;
  if (destination < LX_GPR_COUNT) group->known_gprs |= 1U << destination;
  lx_set_result_register(group->result, destination, value);
}

static uint64_t read_mask(lx_vec_group* group) {
  lx_vec_depend_on(group, group->producers.mask);
  return group->mask;
}

static const uint64_t* read_vector(lx_vec_group* group, unsigned hand, unsigned depth) {
  static const uint64_t unwritten[LX_VEC_LANES] = {0};
  if (depth >= group->pushes[hand]) return unwritten;
  const unsigned place = (group->pushes[hand] - 1U - depth) % LX_VEC_HAND_DEPTH;
  lx_vec_depend_on(group, group->producers.vectors[hand][place]);
  return group->vectors[hand][place];
}

static bool read_operand(lx_vec_group* group, const lx_vec_operand* operand, unsigned lanes, uint64_t* out) {
  const uint64_t* varying = NULL;
  uint64_t uniform = 0;
  switch (operand->place) {
    case LX_VEC_VECTOR:
      varying = read_vector(group, operand->index / LX_VEC_HAND_DEPTH, operand->index % LX_VEC_HAND_DEPTH);
      break;
    case LX_VEC_COUNTER: varying = group->counters[operand->index]; break;
    case LX_VEC_IMPORT: uniform = group->launch->scalars[operand->index]; break;
    case LX_VEC_BOUND: uniform = group->launch->dimensions[operand->index]; break;
    case LX_VEC_MASK: uniform = read_mask(group); break;
    case LX_VEC_SCALAR:
      if (!read_scalar(group, operand->index, &uniform)) return false;
      break;
    default: break;
  }
  const unsigned bits = lx_vec_bits(operand);
  for (unsigned lane = 0; lane < lanes; ++lane) {
    const uint64_t value = varying ? varying[lane] : uniform;
    out[lane] = operand->is_signed ? lx_sign_extend(value, bits) : lx_low_bits(value, bits);
  }
  return true;
}

// An inactive lane keeps what the hand's newest register held.
static void push_vector(lx_vec_group* group, const lx_vec_operand* to, const lx_vec_values* values) {
  const unsigned hand = to->index / LX_VEC_HAND_DEPTH;
  const uint64_t* previous = values->active == all_lanes(group) ? values->out : read_vector(group, hand, 0);
  const unsigned place = group->pushes[hand]++ % LX_VEC_HAND_DEPTH;
  group->producers.vectors[hand][place] = group->timing.next_step;
  uint64_t* pushed = group->vectors[hand][place];
  for (unsigned lane = 0; lane < group->lanes; ++lane) {
    pushed[lane] =
        (values->active >> lane) & 1U ? lx_low_bits(values->out[lane], lx_vec_bits(to)) : previous[lane];
  }
}

static void write_result(lx_vec_group* group, const lx_vec_insn* insn, const lx_vec_values* values) {
  const lx_vec_operand* to = &insn->destination;
  if (to->place == LX_VEC_VECTOR) {
    push_vector(group, to, values);
  } else if (to->place == LX_VEC_SCALAR) {
    const bool is_integer = insn->kind == LX_VEC_INTEGER || insn->kind == LX_VEC_REDUCE;
    const bool keeps_sign = is_integer && insn->sources[0].is_signed;
    const unsigned bits = lx_vec_bits(to);
    write_scalar(group, to->index,
                 keeps_sign ? lx_sign_extend(values->out[0], bits) : lx_low_bits(values->out[0], bits));
  } else if (to->place == LX_VEC_MASK && (insn->is_uniform || lx_vec_is_reduction(insn))) {
    group->mask = values->out[0] & all_lanes(group);
  } else if (to->place == LX_VEC_MASK) {
    group->mask = 0;
    LX_FOR_ACTIVE_LANES(values) group->mask |= values->out[lane] << lane;
  }
  if (to->place == LX_VEC_MASK) group->producers.mask = group->timing.next_step;
}

// The lanes are folded by a tree. A GPR accumulates over the groups, in a step of its own, so that one
// group's tree need not wait for another's.
static bool reduce(lx_vec_group* group, const lx_vec_insn* insn, lx_vec_values* values) {
  const lx_vec_operand* to = &insn->destination;
  const bool accumulates = to->place == LX_VEC_SCALAR && to->index < LX_GPR_COUNT;
  while (1U << group->step.passes < group->lanes) ++group->step.passes;
  if (accumulates) {
    const uint32_t tree = group->timing.next_step;
    if (!lx_vec_timing_add(&group->timing, &group->step)) return false;
    group->step = (lx_vec_step){.latency_class = insn->latency_class, .passes = 1};
    lx_vec_depend_on(group, tree);
  }
  uint64_t so_far = 0;
  if (accumulates && !read_scalar(group, to->index, &so_far)) return false;
  values->out[0] = lx_vec_reduce(group, insn, values, accumulates ? &so_far : NULL);
  return true;
}

static bool run_vector(lx_vec_group* group, const lx_vec_insn* insn, lx_vec_values* values) {
  values->lanes = insn->is_uniform ? 1 : group->lanes;
  values->active = insn->is_uniform ? 1 : read_mask(group);
  if (insn->kind == LX_VEC_MASK_SELECT) values->active = all_lanes(group);
  if (!read_operand(group, &insn->sources[0], values->lanes, values->a) ||
      !read_operand(group, &insn->sources[1], values->lanes, values->b) ||
      !read_operand(group, &insn->sources[2], values->lanes, values->c)) {
    return false;
  }
  if (lx_vec_is_reduction(insn)) {
    if (!reduce(group, insn, values)) return false;
  } else if (lx_vec_is_access(insn)) {
    if (!lx_vec_access(group, insn, values)) return false;
  } else {
    lx_vec_compute(group, insn, values);
  }
  write_result(group, insn, values);
  return true;
}

// Sets `*target` if the instruction jumps.
static bool run_scalar(lx_vec_group* group, const lx_insn* insn, uint64_t* target) {
  uint64_t results[LX_MAX_OPS] = {0};
  for (unsigned i = 0; i < insn->op_count; ++i) {
    const lx_op* op = &insn->ops[i];
    uint64_t in[3];
    for (unsigned n = 0; n < 3; ++n) {
      if (!read_scalar(group, op->src[n], &in[n])) return false;
    }
    if (op->code == LX_OP_JUMP_Z || op->code == LX_OP_JUMP_NZ) in[0] = read_mask(group);
    const uint32_t fcsr = (uint32_t)group->float_env.rounding << FCSR_ROUNDING_SHIFT;
    results[i] = op->action == LX_DO_FLOAT
                     ? lx_float_compute(op, in[0], in[1], in[2], fcsr, &group->float_env.flags)
                     : lx_compute(op, in[0], in[1], in[2]);
    if (op->action == LX_DO_JUMP) *target = results[i];
    group->step.is_branch |= op->action == LX_DO_JUMP;
  }
  for (unsigned i = 0; i < insn->op_count; ++i) write_scalar(group, insn->ops[i].dst, results[i]);
  return true;
}

static int compare_address(const void* address, const void* insn) {
  const uint64_t wanted = *(const uint64_t*)address, pc = ((const lx_vec_insn*)insn)->pc;
  return (wanted > pc) - (wanted < pc);
}

static bool count_work(lx_vec_group* group, unsigned work) {
  lx_result* result = group->result;
  const bool was_short = result->work <= SPECULATIVE_WORK;
  result->work += work;
  if (result->work > MAX_WORK) return lx_vec_over_limit(result);
  return !was_short || result->work <= SPECULATIVE_WORK ||
         (lx_vec_timing_catch_up(&group->timing) && group->host->await_permission(group->host->context));
}

static bool begin_group(lx_vec_group* group) {
  group->mask = all_lanes(group);
  memset(&group->slots[LX_SLOT_T], 0, sizeof(uint64_t) * 2 * LX_QUEUE_DEPTH);
  memset(group->pushes, 0, sizeof group->pushes);
  group->producers.mask = 0;
  memset(&group->producers.slots[LX_SLOT_T], 0, sizeof(uint32_t) * 2 * LX_QUEUE_DEPTH);
  group->first_step = group->timing.next_step;
  return lx_vec_timing_begin_group(&group->timing);
}

static bool run_group(lx_vec_group* group, const lx_vec_body* body) {
  lx_vec_values values;
  for (const lx_vec_insn* insn = body->insns;;) {
    const bool is_once = insn->kind <= LX_VEC_SCALAR_FORM || insn->is_uniform;
    group->step = (lx_vec_step){.latency_class = insn->latency_class,
                                .passes = insn->kind != LX_VEC_END,
                                .work = (uint8_t)(is_once ? 1 : group->lanes),
                                .is_vector = !is_once};
    if (!count_work(group, group->step.work)) return false;
    if (insn->kind == LX_VEC_END) return lx_vec_timing_add(&group->timing, &group->step);
    if (insn->kind == LX_VEC_ILLEGAL && insn->insn.ops[0].code == LX_OP_EBREAK) {
      if (group->breakpoints_passed++ == group->launch->breakpoints_passed)
        return lx_fail_block(group->result, LX_FAULT_BREAKPOINT, insn->pc);
      ++insn;
      continue;
    }
    if (insn->kind == LX_VEC_ILLEGAL) return lx_fail_block(group->result, LX_FAULT_ILLEGAL, insn->pc);
    uint64_t target = LX_JUMP_NOT_TAKEN;
    const bool ran = insn->kind == LX_VEC_SCALAR_FORM ? run_scalar(group, &insn->insn, &target)
                                                      : run_vector(group, insn, &values);
    if (!ran || !lx_vec_timing_add(&group->timing, &group->step)) return false;
    insn = target == LX_JUMP_NOT_TAKEN
               ? insn + 1
               : bsearch(&target, body->insns, body->count, sizeof *insn, compare_address);
    if (!insn) return lx_fail_block(group->result, LX_FAULT_BODY_FETCH, target);
  }
}

// Steps lc0 fastest. False after the last lane.
static bool next_lane(uint64_t counters[LX_LOOP_LEVELS], const uint64_t bounds[LX_LOOP_LEVELS]) {
  for (unsigned level = 0; level < LX_LOOP_LEVELS; ++level) {
    if (++counters[level] < bounds[level]) return true;
    counters[level] = 0;
  }
  return false;
}

static bool is_sequential(const lx_launch* launch) {
  return launch->type == LX_LAUNCH_MSEQ || launch->type == LX_LAUNCH_VSEQ;
}

static bool run_groups(lx_vec_group* group, const lx_vec_body* body) {
  const lx_launch* launch = group->launch;
  const unsigned max_lanes = is_sequential(launch) && !body->crosses_lanes ? 1 : LX_VEC_LANES;
  uint64_t counters[LX_LOOP_LEVELS] = {0};
  for (bool more = launch->dimensions[0] || !lx_launch_has(launch, LX_FAMILY_DIM); more;) {
    group->lanes = 0;
    do {
      for (unsigned level = 0; level < LX_LOOP_LEVELS; ++level)
        group->counters[level][group->lanes] = counters[level];
      ++group->lanes;
      more = next_lane(counters, launch->dimensions);
    } while (more && group->lanes < max_lanes && (counters[0] || lx_vec_flattens(launch)));
    if (!begin_group(group) || !run_group(group, body)) return false;
  }
  if (!lx_vec_timing_issue_all(&group->timing)) return false;
  group->engine->leave_lanes(group->engine->clock.context);
  return lx_vec_timing_drain(&group->timing);
}

bool lx_vec_execute(const lx_vec_engine* engine, const lx_launch* launch, const lx_engine_host* host,
                    lx_result* result) {
  if (launch->type < LX_LAUNCH_MPAR || launch->type > LX_LAUNCH_VSEQ) {
    return lx_refuse_block(result, LX_FAMILY_BLOCK, LX_DETAIL_INVALID);
  }
  lx_vec_group group = {
      .engine = engine, .launch = launch, .host = host, .result = result, .known_gprs = 1U << LX_REG_ZERO};
  group.float_env.rounding = launch->rounding;
  for (unsigned i = 0; i < launch->scalar_count; ++i) {
    const unsigned index = launch->scalar_registers[i];
    if (index >= LX_GPR_COUNT) continue;
    group.slots[index] = launch->scalars[i];
    group.known_gprs |= 1U << index;
  }
  lx_vec_timing_init(&group.timing, &engine->params, engine->throughput, is_sequential(launch),
                     &engine->clock);
  lx_vec_body body = {0};
  const bool done = lx_vec_read_body(launch, host, &body, result) && run_groups(&group, &body) &&
                    lx_vec_write_stores(&group);
  free(body.insns);
  lx_vec_timing_free(&group.timing);
  lx_vec_stores_free(&group.stores);
  return done;
}
