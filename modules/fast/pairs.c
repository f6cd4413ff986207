#include "modules/fast/pairs.h"

#include "modules/fast/execute.h"

#define KIND_COMPUTE(code, form) LX_RUN_COMPUTE(LX_OP_##code, LX_RIGHT_##form)
#define KIND_BRANCH(code, form) LX_RUN_BRANCH(LX_OP_##code, LX_RIGHT_##form)
#define KIND_LOAD(log_size, is_signed, form) \
  LX_RUN_LOAD(log_size, is_signed, LX_RIGHT_##form != LX_RIGHT_IMMEDIATE)
#define KIND_STORE(log_size, form) LX_RUN_STORE(log_size, LX_RIGHT_##form != LX_RIGHT_IMMEDIATE)
#define KIND_EXTEND(code) LX_RUN_ZERO_EXTEND
#define KIND_SET() LX_RUN_SET
#define KIND(unused, name, family, operands) KIND_##family operands,

// The first ones are also those that can begin a pair.
static const uint16_t kinds[LX_PAIR_SECOND_COUNT] = {LX_PAIR_SECONDS(KIND, )};

typedef struct {
  unsigned index;  // in `kinds`, or LX_PAIR_SECOND_COUNT
  bool holding;
} member;

static member member_of(const lx_handlers* handlers, const lx_threaded_op* op) {
  for (unsigned index = 0; index < LX_PAIR_SECOND_COUNT; index++) {
    const lx_handler* single = &handlers->singles[kinds[index]];
    if (op->handler == single->holding || op->handler == single->loading) {
      return (member){index, op->handler == single->holding};
    }
  }
  return (member){LX_PAIR_SECOND_COUNT, false};
}

void lx_pair_up(lx_threaded_op* ops, unsigned count) {
  const lx_handlers* handlers = lx_trace_handlers();
  member first = {LX_PAIR_SECOND_COUNT, false};
  for (lx_threaded_op* op = ops; op < ops + count; op++) {
    const member second = member_of(handlers, op);
    if (first.index < LX_PAIR_FIRST_COUNT && second.index < LX_PAIR_SECOND_COUNT) {
      const lx_handler* pair = &handlers->pairs[first.index][second.index][second.holding];
      op[-1].handler = first.holding ? pair->holding : pair->loading;
    }
    first = second;
    if (op->handler == handlers->singles[LX_RUN_FLOAT].loading) op++;  // its second cell is no operation
  }
}
