// Walks each block forwards, and offers every operation the ones that computed its operands.
#include "sw/tools/compiler/code/passes.h"
#include "sw/tools/compiler/code/rules.h"

typedef struct {
  cg_insn* writer[LX_GPR_COUNT];   // the last so far in this block, or NULL
  unsigned readers[LX_GPR_COUNT];  // since then
} history;

static bool sources_are_intact(const history* seen, const cg_insn* producer) {
  for (int i = 0; i < 3; i++) {
    const cg_insn* writer = seen->writer[producer->sources[i]];
    if (writer && writer > producer) return false;
  }
  return true;
}

static bool is_only_reader(const history* seen, const cg_insn* user, uint8_t gpr) {
  const int uses = (user->a == gpr) + (user->b == gpr) + (user->c == gpr);
  if (seen->readers[gpr] || uses > 1 || (user->reads & cg_register(gpr))) return false;
  return !(user->live_after & ~cg_writes(user) & cg_register(gpr));
}

// The producer's sources are read by the user from here on. If the producer overwrote one, that register's
// writer is not known, so the producer's place stands in for it.
static void retire(history* seen, cg_insn* producer) {
  for (unsigned gpr = 1; gpr < LX_GPR_COUNT; gpr++) {
    if (gpr != producer->dst && (cg_operands(producer) & cg_register(gpr))) seen->readers[gpr]--;
  }
  cg_delete(producer);
}

static bool combine_operand(history* seen, cg_insn* user, int index) {
  const uint8_t gpr = user->sources[index];
  cg_insn* producer = seen->writer[gpr];
  if (!producer || gpr == LX_REG_SP || user->is_thread_local) return false;
  if (!cg_is_pure(producer) || producer->is_thread_local || !sources_are_intact(seen, producer)) return false;
  if (producer->kind == CG_CONSTANT) return cg_fold_constant(user, index, producer->immediate);
  if (producer->kind == CG_MOVE && producer->a != gpr) {
    user->sources[index] = producer->a;
    return true;
  }
  if (!is_only_reader(seen, user, gpr) || !cg_fold_operation(user, index, producer)) return false;
  retire(seen, producer);
  return true;
}

static void record(history* seen, cg_insn* insn) {
  for (unsigned gpr = 1; gpr < LX_GPR_COUNT; gpr++) {
    seen->readers[gpr] += (cg_reads(insn) & cg_register(gpr)) != 0;
    if (!(cg_writes(insn) & cg_register(gpr))) continue;
    seen->writer[gpr] = insn;
    seen->readers[gpr] = 0;
  }
}

void cg_combine(cg_function* function) {
  LX_EACH(block, function->blocks) {
    history seen = {0};
    CG_EACH(insn, block) {
      while (combine_operand(&seen, insn, 1) || combine_operand(&seen, insn, 0) ||
             combine_operand(&seen, insn, 2)) {
        cg_simplify(insn);
      }
      if (insn->kind == CG_MOVE && insn->a == insn->dst) cg_delete(insn);
      record(&seen, insn);
    }
  }
}
