#include "modules/fast/emit.h"

#include <string.h>

enum { NOTHING_HELD = LX_FAST_REGISTERS, WORD_BYTES = 8, SHORTEST_RANGE = 2 };

static bool is_access(const lx_op* op) { return op->action == LX_DO_LOAD || op->action == LX_DO_STORE; }

bool lx_can_emit(const lx_op* ops, unsigned count) {
  for (const lx_op* op = ops; op < ops + count; op++) {
    const bool is_plain = is_access(op) || op->action == LX_DO_COMPUTE || op->action == LX_DO_NOTHING;
    const bool is_alone =
        count == 1 && !op->dst && (op->action == LX_DO_CONDITION || op->action == LX_DO_TARGET);
    if (!is_plain && !is_alone && !(count == 1 && op->action == LX_DO_FLOAT)) return false;
    if (op->dst == LX_REG_SCRATCH) return false;
  }
  return true;
}

lx_snapshot lx_take_snapshot(const lx_emitter* emitter) {
  return (lx_snapshot){
      .block = emitter->shadow->block,
      .pc = emitter->shadow->pc,
      .retired = emitter->retired,
      .t_pushes = emitter->shadow->t_pushes,
      .u_pushes = emitter->shadow->u_pushes,
      .condition_register = emitter->condition_register,
      .target_register = emitter->target_register,
      .inherited = emitter->inherited,
  };
}

static const void* entry_for(const lx_emitter* emitter, unsigned kind, unsigned a, unsigned held) {
  return a == held ? emitter->handlers[kind].holding : emitter->handlers[kind].loading;
}

// Puts an operation that does the whole range in front of its members, which stay for when it cannot.
static void close_range(lx_emitter* emitter) {
  lx_code_cache* cache = emitter->cache;
  lx_threaded_op* first = emitter->range.first;
  const unsigned count = emitter->range.count;
  emitter->range.count = 0;
  if (count < SHORTEST_RANGE) return;
  uint32_t* snapshots = &cache->snapshot_of[(lx_cell*)first - cache->cells];
  memmove(first + 1, first, count * sizeof *first);
  memmove(snapshots + 1, snapshots, count * sizeof *snapshots);
  cache->used++;
  const bool is_store = emitter->range.is_store;
  const unsigned kind = is_store ? LX_RUN_SAVE_RANGE : LX_RUN_RESTORE_RANGE;
  first->handler = entry_for(emitter, kind, first->a, emitter->range.held);
  first->imm = first[count].imm;
  first->b = is_store ? first->c : first->d;
  first->c = (uint8_t)count;
  first->size = (uint8_t)(count * WORD_BYTES);
  if (!is_store) emitter->held = NOTHING_HELD;
}

static lx_threaded_op* place(lx_emitter* emitter, unsigned kind, lx_threaded_op op,
                             const lx_snapshot* snapshot) {
  lx_code_cache* cache = emitter->cache;
  const uint32_t index = ++cache->used;
  op.handler = entry_for(emitter, kind, op.a, emitter->held);
  cache->cells[index].op = op;
  if (snapshot) {
    cache->snapshot_of[index] = cache->snapshots_used;
    cache->snapshots[cache->snapshots_used++] = *snapshot;
  }
  emitter->last.kind = (uint16_t)kind;
  emitter->last.held = emitter->held;
  emitter->held = op.a;
  return &cache->cells[index].op;
}

static lx_threaded_op* append(lx_emitter* emitter, unsigned kind, lx_threaded_op op,
                              const lx_snapshot* snapshot) {
  close_range(emitter);
  return place(emitter, kind, op, snapshot);
}

static unsigned right_form(const lx_threaded_op* op) {
  if (op->b == LX_REG_ZERO) return LX_RIGHT_IMMEDIATE;
  return op->shift || op->imm ? LX_RIGHT_SHIFTED : LX_RIGHT_REGISTER;
}

static bool commutes(unsigned code) {
  switch (code) {
    case LX_OP_ADD:
    case LX_OP_AND:
    case LX_OP_OR:
    case LX_OP_XOR:
    case LX_OP_MUL:
    case LX_OP_ADDW:
    case LX_OP_ANDW:
    case LX_OP_ORW:
    case LX_OP_XORW:
    case LX_OP_MULW:
    case LX_OP_EQ:
    case LX_OP_NE: return true;
    default: return false;
  }
}

static const lx_threaded_op* last_op(const lx_emitter* emitter) {
  return &emitter->cache->cells[emitter->cache->used].op;
}

static lx_threaded_op take_back_last(lx_emitter* emitter) {
  const lx_threaded_op op = *last_op(emitter);
  emitter->cache->used--;
  emitter->held = emitter->last.held;
  emitter->last.kind = LX_RUN_STEP;
  return op;
}

static bool last_sets(const lx_emitter* emitter, uint8_t destination) {
  return emitter->last.kind == LX_RUN_SET && last_op(emitter)->d == destination;
}

static bool completes_extension(const lx_emitter* emitter, unsigned code, const lx_threaded_op* op) {
  const lx_threaded_op* last = last_op(emitter);
  return (code == LX_OP_SRL || code == LX_OP_SRA) && right_form(op) == LX_RIGHT_REGISTER &&
         emitter->last.kind == LX_RUN_COMPUTE(LX_OP_SLL, LX_RIGHT_REGISTER) && op->a == last->d &&
         op->b == last->b && op->a != op->b;
}

static void extend(lx_emitter* emitter, lx_run_kind kind, uint8_t destination) {
  lx_threaded_op op = take_back_last(emitter);
  op.c = op.d;
  op.d = destination;
  append(emitter, kind, op, NULL);
}

// Chooses the form of the right operand, which may swap the operands and absorb the last operation.
static unsigned arrange_operands(lx_emitter* emitter, unsigned code, lx_threaded_op* op) {
  const unsigned form = right_form(op);
  if (form != LX_RIGHT_REGISTER || op->a == op->b) return form;
  if (commutes(code) && !last_sets(emitter, op->b) && (op->b == emitter->held || last_sets(emitter, op->a))) {
    const uint8_t a = op->a;
    op->a = op->b;
    op->b = a;
  }
  if (!last_sets(emitter, op->b)) return form;
  op->imm = take_back_last(emitter).imm;
  return LX_RIGHT_CONSTANT;
}

static void compute(lx_emitter* emitter, unsigned code, lx_threaded_op op) {
  if (code == LX_OP_ADD && !op.a && !op.b) {
    append(emitter, LX_RUN_SET, op, NULL);
  } else if (completes_extension(emitter, code, &op)) {
    extend(emitter, code == LX_OP_SRL ? LX_RUN_ZERO_EXTEND : LX_RUN_SIGN_EXTEND, op.d);
  } else {
    const unsigned form = arrange_operands(emitter, code, &op);
    append(emitter, LX_RUN_COMPUTE(code, form), op, NULL);
  }
  emitter->held = op.d;
}

static void move(lx_emitter* emitter, uint8_t from, uint8_t to) {
  compute(emitter, LX_OP_ADD, (lx_threaded_op){.a = from, .d = to});
}

// Modifiers are rare, so they get an operation of their own and no handlers.
static void apply_modifier(lx_emitter* emitter, unsigned modifier, lx_threaded_op* op) {
  lx_threaded_op modify = {.a = op->b, .d = LX_FAST_TEMPORARY};
  unsigned code = LX_OP_ADDW;
  if (modifier == LX_MOD_NONE) return;
  if (modifier == LX_MOD_ZERO_WORD) {
    code = LX_OP_AND;
    modify.imm = UINT32_MAX;
  } else if (modifier != LX_MOD_SIGN_WORD) {
    code = modifier == LX_MOD_NEGATE ? LX_OP_MUL : LX_OP_XOR;
    modify.imm = -1;
  }
  compute(emitter, code, modify);
  op->b = LX_FAST_TEMPORARY;
}

static uint8_t source_register(const lx_emitter* emitter, unsigned source) {
  return (uint8_t)lx_source_slot(source, emitter->shadow->t_pushes, emitter->shadow->u_pushes);
}

static lx_threaded_op with_sources(const lx_emitter* emitter, const lx_op* op) {
  return (lx_threaded_op){
      .imm = op->imm,
      .a = source_register(emitter, op->src[0]),
      .b = source_register(emitter, op->src[1]),
      .c = source_register(emitter, op->src[2]),
      .shift = op->shift,
      .size = op->size,
      .aux = {op->aux[0], op->aux[1]},
  };
}

static uint8_t destination_register(lx_emitter* emitter, const lx_op* op) {
  if (op->action == LX_DO_CONDITION) return LX_FAST_CONDITION;
  if (op->action == LX_DO_TARGET || (!op->dst && (op->flags & LX_OP_SETS_TARGET))) return LX_FAST_TARGET;
  if (!op->dst) return LX_FAST_TEMPORARY;
  return (uint8_t)lx_destination_slot(op->dst, &emitter->shadow->t_pushes, &emitter->shadow->u_pushes);
}

static bool extends_range(const lx_emitter* emitter, const lx_threaded_op* op, bool is_store) {
  if (!emitter->range.count || emitter->range.is_store != is_store) return false;
  const lx_threaded_op* last = emitter->range.first + emitter->range.count - 1;
  const bool is_next_register = is_store ? op->c == last->c + 1 : op->d == last->d + 1;
  return is_next_register && op->a == last->a && op->imm == last->imm - WORD_BYTES;
}

static void access(lx_emitter* emitter, const lx_op* plain, lx_threaded_op op, const lx_snapshot* before) {
  const bool is_store = plain->action == LX_DO_STORE;
  const unsigned log_size = (unsigned)__builtin_ctz(op.size);
  const bool indexed = op.b != LX_REG_ZERO;
  const unsigned kind = is_store ? LX_RUN_STORE(log_size, indexed)
                                 : LX_RUN_LOAD(log_size, (plain->flags & LX_OP_SIGNED) != 0, indexed);
  const bool suits_range = op.size == WORD_BYTES && !indexed && (is_store ? op.c : op.d) < LX_GPR_COUNT &&
                           (is_store || op.d != op.a);
  if (!suits_range || !extends_range(emitter, &op, is_store)) close_range(emitter);
  const uint8_t held = emitter->held;
  lx_threaded_op* placed = place(emitter, kind, op, before);
  if (!is_store) emitter->held = op.d;
  if (!suits_range || emitter->range.count++) return;
  emitter->range.first = placed;
  emitter->range.held = held;
  emitter->range.is_store = is_store;
}

// A target that is some register's value stays there until that register is written.
static void note_target(lx_emitter* emitter, uint8_t target_register) {
  emitter->target_register = target_register;
  emitter->shadow->block.has_target = true;
}

static void rescue_target(lx_emitter* emitter, uint8_t destination) {
  if (destination != emitter->target_register || destination == LX_FAST_TARGET) return;
  move(emitter, destination, LX_FAST_TARGET);
  emitter->target_register = LX_FAST_TARGET;
}

static void emit_op(lx_emitter* emitter, const lx_op* plain, lx_threaded_op op, const lx_snapshot* before) {
  if (plain->action == LX_DO_NOTHING) return;
  if (plain->action == LX_DO_FLOAT) {
    append(emitter, LX_RUN_FLOAT, op, NULL);
    emitter->cache->cells[++emitter->cache->used].plain = *plain;
    emitter->held = op.d;
    return;
  }
  apply_modifier(emitter, plain->modifier, &op);
  if (is_access(plain)) {
    access(emitter, plain, op, before);
  } else if (plain->action == LX_DO_CONDITION) {
    compute(emitter, plain->code, op);
    emitter->condition_register = LX_FAST_CONDITION;
  } else if (plain->action == LX_DO_TARGET && plain->code == LX_OP_ADD && op.a && !op.b && !op.imm) {
    note_target(emitter, op.a);
  } else if (op.d != LX_FAST_TEMPORARY) {
    compute(emitter, plain->code, op);
    if (plain->action == LX_DO_TARGET) note_target(emitter, op.d);
  }
}

// The second operation must see the registers as they were, and if it leaves the trace nothing may have
// changed.
static void emit_pair(lx_emitter* emitter, const lx_op plain[2], lx_threaded_op ops[2],
                      const lx_snapshot* before) {
  if (plain[0].action == LX_DO_STORE && plain[1].action == LX_DO_STORE) {
    lx_threaded_op probe = ops[1];
    apply_modifier(emitter, plain[1].modifier, &probe);
    append(emitter, LX_RUN_PROBE, probe, before);
  }
  const uint8_t destination = ops[0].d;
  const bool is_read = destination == ops[1].a || destination == ops[1].b || destination == ops[1].c;
  const bool holds_back = destination != LX_FAST_TEMPORARY && (is_read || is_access(&plain[1]));
  if (holds_back) ops[0].d = LX_FAST_FIRST_RESULT;
  emit_op(emitter, &plain[0], ops[0], before);
  emit_op(emitter, &plain[1], ops[1], before);
  if (holds_back && destination != ops[1].d) move(emitter, LX_FAST_FIRST_RESULT, destination);
}

void lx_emit_ops(lx_emitter* emitter, const lx_op* ops, unsigned count, const lx_snapshot* before) {
  lx_threaded_op threaded[LX_MAX_OPS];
  for (unsigned i = 0; i < count; i++) threaded[i] = with_sources(emitter, &ops[i]);
  for (unsigned i = 0; i < count; i++) {
    threaded[i].d = destination_register(emitter, &ops[i]);
    rescue_target(emitter, threaded[i].d);
  }
  if (count == 1) emit_op(emitter, &ops[0], threaded[0], before);
  if (count == 2) emit_pair(emitter, ops, threaded, before);
  for (unsigned i = 0; i < count; i++) {
    if (ops[i].flags & LX_OP_SETS_TARGET) note_target(emitter, threaded[i].d);
  }
}

static void append_exit(lx_emitter* emitter, unsigned kind, lx_threaded_op op) {
  lx_snapshot after = lx_take_snapshot(emitter);
  after.at_target = kind == LX_RUN_INDIRECT;
  op.retired = emitter->retired;
  op.t_pushes = after.t_pushes;
  op.u_pushes = after.u_pushes;
  append(emitter, kind, op, &after);
}

void lx_emit_exit(lx_emitter* emitter, lx_run_kind kind) {
  append_exit(emitter, kind, (lx_threaded_op){.a = emitter->target_register});
}

static bool last_is_the_comparison(const lx_emitter* emitter) {
  const unsigned kind = emitter->last.kind;
  const lx_threaded_op* last = last_op(emitter);
  return kind >= LX_RUN_COMPUTE(LX_OP_EQ, 0) && kind < LX_RUN_COMPUTE(LX_OP_ANY_OR + 1, 0) &&
         (kind - LX_RUN_COMPUTES) % LX_RIGHT_FORMS != LX_RIGHT_SHIFTED && last->d == LX_FAST_CONDITION &&
         last->imm == (int32_t)last->imm;
}

void lx_emit_exit_if_condition(lx_emitter* emitter) {
  if (!last_is_the_comparison(emitter)) {
    append_exit(emitter, LX_RUN_BRANCH(LX_OP_NE, LX_RIGHT_IMMEDIATE),
                (lx_threaded_op){.a = LX_FAST_CONDITION});
    return;
  }
  const unsigned kind = emitter->last.kind - LX_RUN_COMPUTE(LX_OP_EQ, 0) + LX_RUN_BRANCHES;
  const lx_threaded_op comparison = take_back_last(emitter);
  append_exit(emitter, kind,
              (lx_threaded_op){.comparand = (int32_t)comparison.imm, .a = comparison.a, .b = comparison.b});
}
