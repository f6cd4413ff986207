#include "modules/pipeline/fetch/predecode.h"

#include "modules/isa/interpreter/compute.h"

void lx_predecode_afresh(uint64_t raw, uint64_t pc, lx_predecoded* result) {
  lx_insn insn;
  lx_decode(raw, pc, &insn);
  const lx_op* op = &insn.ops[0];
  const bool sets_return = insn.op_count == 1 && (op->flags & LX_OP_SETS_RETURN);
  const bool names_result = op->code == LX_OP_B_IOR && op->aux[0] < LX_GPR_COUNT;
  *result = (lx_predecoded){.inverted_pc = ~pc,
                            .raw = raw,
                            .address = sets_return ? lx_compute(op, 0, 0, 0) : (uint64_t)op->imm,
                            .role = insn.role,
                            .exit_kind = insn.exit_kind,
                            .uop_count = insn.op_count,
                            .result_register = names_result ? op->aux[0] : 0,
                            .starts_engine_block = lx_is_engine_block(insn.block_type),
                            .sets_return = sets_return};
}
