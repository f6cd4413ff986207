#include "modules/fast/pairs.h"

#include "modules/fast/execute.h"

#define KIND_COMPUTE(code, form) LX_RUN_COMPUTE(LX_OP_##code, LX_RIGHT_##form)
#define KIND_BRANCH(code, form) LX_RUN_BRANCH(LX_OP_##code, LX_RIGHT_##form)
#define KIND_LOAD(log_size, is_signed, form) \
  LX_RUN_LOAD(log_size, is_signed, LX_RIGHT_##form != LX_RIGHT_IMMEDIATE)
#define KIND_STORE(log_size, form) LX_RUN_STORE(log_size, LX_RIGHT_##form != LX_RIGHT_IMMEDIATE)
#define KIND_EXTEND(how) LX_RUN_##how##_EXTEND
#define KIND_SET() LX_RUN_SET
#define KIND(unused, name, family, operands) KIND_##family operands,

static const uint16_t first_kinds[] = {LX_PAIR_FIRSTS(KIND, )};
static const uint16_t second_kinds[] = {LX_PAIR_SECONDS(KIND, )};

typedef struct {
  unsigned index;  // in its list, or that list's length
  bool holding;
} member;

static member find_member(const lx_handlers* handlers, const uint16_t* kinds, unsigned count,
                          const void* handler) {
  for (unsigned index = 0; index < count; index++) {
    const lx_handler* single = &handlers->singles[kinds[index]];
    if (handler == single->holding || handler == single->loading)
      return (member){index, handler == single->holding};
  }
  return (member){count, false};
}

void lx_pair_up(lx_threaded_op* ops, unsigned count) {
  const lx_handlers* handlers = lx_trace_handlers();
  for (lx_threaded_op* op = ops; op + 1 < ops + count; op++) {
    if (op->handler == handlers->singles[LX_RUN_FLOAT].loading) {
      op++;  // its second cell is no operation
      continue;
    }
    const member first = find_member(handlers, first_kinds, LX_PAIR_FIRST_COUNT, op->handler);
    const member second = find_member(handlers, second_kinds, LX_PAIR_SECOND_COUNT, op[1].handler);
    if (first.index == LX_PAIR_FIRST_COUNT || second.index == LX_PAIR_SECOND_COUNT) continue;
    const lx_handler* pair = &handlers->pairs[first.index][second.index][second.holding];
    op->handler = first.holding ? pair->holding : pair->loading;
  }
}
