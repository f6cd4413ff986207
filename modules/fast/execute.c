// Each handler needs its own indirect jump, for the host to predict it, so GCC must not merge their tails.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("no-crossjumping", "no-gcse", "no-tree-tail-merge", "no-tree-vectorize")
#endif

#include "modules/fast/execute.h"

#include <string.h>

#include "modules/isa/float/float_ops.h"
#include "modules/isa/interpreter/compute.h"

_Static_assert(sizeof(lx_cell) == sizeof(lx_threaded_op), "operations are stepped through as an array");
_Static_assert(LX_OP_ANY_OR - LX_OP_EQ == 7, "the comparisons index LX_RUN_BRANCHES");

static const lx_snapshot* snapshot_of(const lx_code_cache* cache, const lx_threaded_op* op) {
  return &cache->snapshots[cache->snapshot_of[(const lx_cell*)op - cache->cells]];
}

// Turns a queue's ring back by `pushes`.
LX_ALWAYS_INLINE void turn(uint64_t* ring, unsigned pushes) {
  const uint64_t first = ring[pushes % LX_QUEUE_DEPTH], second = ring[(pushes + 1) % LX_QUEUE_DEPTH];
  const uint64_t third = ring[(pushes + 2) % LX_QUEUE_DEPTH], fourth = ring[(pushes + 3) % LX_QUEUE_DEPTH];
  ring[0] = first;
  ring[1] = second;
  ring[2] = third;
  ring[3] = fourth;
}

static void enter(const lx_hart* hart, uint64_t* registers) {
  memcpy(registers, hart->slots, LX_REG_SCRATCH * sizeof *registers);
  turn(&registers[LX_SLOT_T], hart->t_pushes);
  turn(&registers[LX_SLOT_U], hart->u_pushes);
  registers[LX_FAST_CONDITION] = hart->block.condition;
}

// The counts say how far each ring has been turned.
static void leave(lx_hart* hart, const lx_snapshot* snapshot, const uint64_t* registers, unsigned t_turns,
                  unsigned u_turns) {
  lx_block* block = &hart->block;
  memcpy(hart->slots, registers, LX_REG_SCRATCH * sizeof *registers);
  turn(&hart->slots[LX_SLOT_T], -t_turns);
  turn(&hart->slots[LX_SLOT_U], -u_turns);
  if (!snapshot->inherited) {
    const uint64_t body = block->body, continuation = block->continuation;
    *block = snapshot->block;
    block->body = body;
    block->continuation = continuation;
  }
  if (snapshot->condition_register) block->condition = registers[snapshot->condition_register] != 0;
  if (snapshot->target_register) {
    block->target = registers[snapshot->target_register];
    block->has_target = true;
  }
  hart->pc = snapshot->at_target ? block->target : snapshot->pc;
  hart->t_pushes = (t_turns + snapshot->t_pushes) % LX_QUEUE_DEPTH;
  hart->u_pushes = (u_turns + snapshot->u_pushes) % LX_QUEUE_DEPTH;
}

// `budget` is what remained at the trace's entry. True if the operation can now be tried again.
static __attribute__((noinline)) bool refill(lx_execution* execution, const lx_threaded_op* op,
                                             const uint64_t* registers, uint64_t budget, lx_access access) {
  const uint64_t address = registers[op->a] + (registers[op->b] << op->shift) + (uint64_t)op->imm;
  execution->hart->instructions = execution->limit - budget + snapshot_of(execution->cache, op)->retired;
  return lx_space_map(execution->space, execution->hart, address, op->size, access) && !execution->disturbed;
}

static __attribute__((noinline)) uint64_t compute_float(lx_hart* hart, const lx_threaded_op* op,
                                                        const uint64_t* registers) {
  uint8_t flags = 0;
  const uint64_t result = lx_float_compute(&((const lx_cell*)op)[1].plain, registers[op->a], registers[op->b],
                                           registers[op->c], hart->fcsr, &flags);
  hart->fcsr |= flags;
  return result;
}

LX_ALWAYS_INLINE uint64_t load(const uint8_t* bytes, unsigned size, bool is_signed) {
  uint64_t raw = 0;
  memcpy(&raw, bytes, size);
  return lx_load_extend(&(lx_op){.size = (uint8_t)size, .flags = is_signed ? LX_OP_SIGNED : 0}, raw);
}

// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses): these macros take labels and make statements
#define RIGHT_IMMEDIATE ((uint64_t)op->imm)
#define RIGHT_REGISTER registers[op->b]
#define RIGHT_SHIFTED ((registers[op->b] << op->shift) + (uint64_t)op->imm)
#define RIGHT_CONSTANT (registers[op->b] = (uint64_t)op->imm)
#define COMPARAND_IMMEDIATE ((uint64_t)(int64_t)op->comparand)
#define COMPARAND_REGISTER RIGHT_REGISTER
#define COMPARAND_CONSTANT (registers[op->b] = COMPARAND_IMMEDIATE)

#define ENTRIES(name) {&&name, &&name##_holding}
#define HANDLER(name) name: held = registers[op->a]; name##_holding:
#define DISPATCH goto *op->handler
#define NEXT op++; DISPATCH
#define RESULT(value) held = (value); registers[op->d] = held

#define TURN_QUEUES                                               \
  if (op->t_pushes) turn(&registers[LX_SLOT_T], op->t_pushes);    \
  if (op->u_pushes) turn(&registers[LX_SLOT_U], op->u_pushes);    \
  t_turns += op->t_pushes;                                        \
  u_turns += op->u_pushes

#define TAKE_EXIT                                                         \
  budget -= op->retired;                                                  \
  if (LX_UNLIKELY(!op->link || budget <= op->link_length)) goto stopped;  \
  TURN_QUEUES;                                                            \
  op = (lx_threaded_op*)((char*)op + op->link);                           \
  DISPATCH

// Declares `bytes`, or goes to `otherwise`.
#define MAP(map, start, size, otherwise)                                       \
  const uint64_t address = (start);                                            \
  const lx_page_mapping* mapping = lx_mapping_for(&space->map, address);       \
  if (LX_UNLIKELY(!lx_mapping_covers(mapping, address, size))) goto otherwise; \
  uint8_t* bytes = lx_mapped_bytes(mapping, address)

// What each family does, with register a in `held`.
#define DO_COMPUTE(code, form) {                                                     \
    const lx_op fields = {.aux = {op->aux[0], op->aux[1]}};                          \
    const uint64_t right = RIGHT_##form;                                             \
    RESULT(lx_compute_kernel(LX_OP_##code, &fields, held, right, registers[op->c])); \
  }
#define SHIFT_TO_EXTEND_ZERO LX_OP_SRL
#define SHIFT_TO_EXTEND_SIGN LX_OP_SRA
#define DO_EXTEND(how) {                                                          \
    const uint64_t count = RIGHT_REGISTER;                                        \
    registers[op->c] = held = lx_compute_kernel(LX_OP_SLL, NULL, held, count, 0); \
    RESULT(lx_compute_kernel(SHIFT_TO_EXTEND_##how, NULL, held, count, 0));       \
  }
#define DO_BRANCH(code, form) \
  if (lx_compute_kernel(LX_OP_##code, NULL, held, COMPARAND_##form, 0)) goto taken_##code##_##form;
#define DO_LOAD(log_size, is_signed, form) {                        \
    MAP(loads, held + RIGHT_##form, 1U << (log_size), load_missed); \
    RESULT(load(bytes, 1U << (log_size), is_signed));               \
  }
#define DO_STORE(log_size, form) {                                    \
    MAP(stores, held + RIGHT_##form, 1U << (log_size), store_missed); \
    memcpy(bytes, &registers[op->c], 1U << (log_size));               \
  }
#define DO_SET() RESULT(RIGHT_IMMEDIATE);

#define COMPUTE(code, form) HANDLER(compute_##code##_##form) DO_COMPUTE(code, form) NEXT;
#define BRANCH(code, form) \
  HANDLER(branch_##code##_##form) DO_BRANCH(code, form) NEXT; taken_##code##_##form: TAKE_EXIT;
#define LOAD(log_size, is_signed, form) \
  HANDLER(load_##log_size##_##is_signed##_##form) DO_LOAD(log_size, is_signed, form) NEXT;
#define STORE(log_size, form) HANDLER(store_##log_size##_##form) DO_STORE(log_size, form) NEXT;

// Two operations for one dispatch. The second either loads its register a or finds it held.
#define PAIR(first, first_family, first_operands, second, family, operands)                         \
  HANDLER(first##_##second) DO_##first_family first_operands                                        \
    op++; held = registers[op->a]; DO_##family operands NEXT;                                       \
  HANDLER(first##_into_##second) DO_##first_family first_operands op++; DO_##family operands NEXT;
#define PAIRS(unused, ...) LX_PAIR_SECONDS(PAIR_AFTER, (__VA_ARGS__))
#define PAIR_AFTER(first, ...) APPLY(PAIR, UNPACK first, __VA_ARGS__)
#define APPLY(macro, ...) macro(__VA_ARGS__)
#define UNPACK(...) __VA_ARGS__

#define BRANCH_FORMS(X, code) X(code, IMMEDIATE) X(code, REGISTER) X(code, CONSTANT)
#define COMPUTE_FORMS(X, code) BRANCH_FORMS(X, code) X(code, SHIFTED)
#define COMPUTES(code) COMPUTE_FORMS(COMPUTE, code)
#define BRANCHES(code) BRANCH_FORMS(BRANCH, code)
#define ACCESSES(log_size)                                  \
  LOAD(log_size, 0, IMMEDIATE) LOAD(log_size, 0, SHIFTED)   \
  LOAD(log_size, 1, IMMEDIATE) LOAD(log_size, 1, SHIFTED)   \
  STORE(log_size, IMMEDIATE) STORE(log_size, SHIFTED)

#define COMPUTE_ENTRY(code, form) \
  [LX_RUN_COMPUTE(LX_OP_##code, LX_RIGHT_##form)] = ENTRIES(compute_##code##_##form),
#define BRANCH_ENTRY(code, form) \
  [LX_RUN_BRANCH(LX_OP_##code, LX_RIGHT_##form)] = ENTRIES(branch_##code##_##form),
#define COMPUTE_ENTRIES(code) COMPUTE_FORMS(COMPUTE_ENTRY, code)
#define BRANCH_ENTRIES(code) BRANCH_FORMS(BRANCH_ENTRY, code)
#define ACCESS_ENTRIES(log_size)                                            \
  [LX_RUN_LOAD(log_size, 0, 0)] = ENTRIES(load_##log_size##_0_IMMEDIATE),   \
  [LX_RUN_LOAD(log_size, 0, 1)] = ENTRIES(load_##log_size##_0_SHIFTED),     \
  [LX_RUN_LOAD(log_size, 1, 0)] = ENTRIES(load_##log_size##_1_IMMEDIATE),   \
  [LX_RUN_LOAD(log_size, 1, 1)] = ENTRIES(load_##log_size##_1_SHIFTED),     \
  [LX_RUN_STORE(log_size, 0)] = ENTRIES(store_##log_size##_IMMEDIATE),      \
  [LX_RUN_STORE(log_size, 1)] = ENTRIES(store_##log_size##_SHIFTED),

#define PAIR_ENTRY(first, second, ...) {ENTRIES(first##_##second), ENTRIES(first##_into_##second)},
#define PAIR_ENTRIES(unused, first, ...) {LX_PAIR_SECONDS(PAIR_ENTRY, first)},

// NOLINTEND(bugprone-macro-parentheses)

// Labels are visible only inside their function, so with no execution it returns their table.
static __attribute__((noinline)) const lx_handlers* run(lx_execution* execution, lx_cell* trace) {
  static const lx_handlers handlers = {.pairs = {LX_PAIR_FIRSTS(PAIR_ENTRIES, )}, .singles = {
      [LX_RUN_STEP] = {&&step, &&step},
      [LX_RUN_LEAVE] = {&&leave_here, &&leave_here},
      [LX_RUN_JUMP] = {&&jump, &&jump},
      [LX_RUN_INDIRECT] = ENTRIES(indirect),
      [LX_RUN_SET] = {&&set, &&set},
      [LX_RUN_ZERO_EXTEND] = ENTRIES(zero_extend),
      [LX_RUN_SIGN_EXTEND] = ENTRIES(sign_extend),
      [LX_RUN_FLOAT] = {&&floating, &&floating},
      [LX_RUN_PROBE] = ENTRIES(probe),
      [LX_RUN_SAVE_RANGE] = ENTRIES(save_range),
      [LX_RUN_RESTORE_RANGE] = ENTRIES(restore_range),
      LX_BRANCH_CODES(BRANCH_ENTRIES)
      LX_ACCESS_SIZES(ACCESS_ENTRIES)
      LX_COMPUTE_CODES(COMPUTE_ENTRIES)
  }};
  if (!execution) return &handlers;

  uint64_t registers[LX_FAST_REGISTERS];
  const lx_space* const space = execution->space;
  lx_threaded_op* op = &trace[1].op;
  uint64_t budget = execution->limit - execution->hart->instructions;
  uint64_t held = 0;
  unsigned t_turns = execution->hart->t_pushes, u_turns = execution->hart->u_pushes;
  enter(execution->hart, registers);
  DISPATCH;

  LX_COMPUTE_CODES(COMPUTES)
  LX_BRANCH_CODES(BRANCHES)
  LX_ACCESS_SIZES(ACCESSES)
  LX_PAIR_FIRSTS(PAIRS, )
  HANDLER(zero_extend) DO_EXTEND(ZERO) NEXT;
  HANDLER(sign_extend) DO_EXTEND(SIGN) NEXT;

set:
  DO_SET() NEXT;

jump:
  TAKE_EXIT;

  HANDLER(indirect) {
    lx_cell* next = lx_find_trace(execution->cache, held, lx_trace_key(space, LX_ENTRY_AT_BLOCK));
    budget -= op->retired;
    if (LX_UNLIKELY(!next || !next->trace.length || budget <= next->trace.length)) goto finished;
    TURN_QUEUES;
    op = &next[1].op;
    DISPATCH;
  }

floating:
  RESULT(compute_float(execution->hart, op, registers));
  op++;
  NEXT;

  HANDLER(probe) {
    const uint64_t address = held + RIGHT_SHIFTED;
    if (!lx_mapping_covers(lx_mapping_for(&space->stores, address), address, op->size)) goto store_missed;
    NEXT;
  }

  HANDLER(save_range) {
    MAP(stores, held + RIGHT_IMMEDIATE, op->size, one_by_one);
    const uint64_t* source = &registers[op->b];
    for (uint8_t* word = bytes + op->size; word > bytes;) {
      memcpy(word -= sizeof *source, source++, sizeof *source);
    }
    op += op->c;
    NEXT;
  }

  HANDLER(restore_range) {
    MAP(loads, held + RIGHT_IMMEDIATE, op->size, one_by_one);
    uint64_t* target = &registers[op->b];
    for (uint8_t* word = bytes + op->size; word > bytes;) {
      memcpy(target++, word -= sizeof *target, sizeof *target);
    }
    op += op->c;
    NEXT;
  }

one_by_one:
  NEXT;

load_missed:
  if (!refill(execution, op, registers, budget, LX_ACCESS_LOAD)) goto step;
  held = registers[op->a];
  DISPATCH;

store_missed:
  if (!refill(execution, op, registers, budget, LX_ACCESS_STORE)) goto step;
  held = registers[op->a];
  DISPATCH;

step:
  execution->wants_step = true;
leave_here:
  budget -= snapshot_of(execution->cache, op)->retired;
  goto finished;

stopped:
  if (!op->link) execution->unlinked_exit = op;
finished:
  execution->hart->instructions = execution->limit - budget;
  leave(execution->hart, snapshot_of(execution->cache, op), registers, t_turns, u_turns);
  return NULL;
}
// clang-format on

const lx_handlers* lx_trace_handlers(void) { return run(NULL, NULL); }

void lx_run_trace(lx_execution* execution, lx_cell* trace) {
  execution->wants_step = false;
  execution->unlinked_exit = NULL;
  run(execution, trace);
}
