#include "platform/tools/trace/commit_record.hpp"

#include <fmt/compile.h>

#include "modules/isa/interpreter/template.h"
#include "modules/isa/system/system.h"

namespace linxsim {
namespace {

// A later effect overwrites an earlier one, so MCOPY shows its store. Pushes to T and U are not reported.
void add_effect(CommitRecord& record, const lx_effect& effect) {
  if (effect.dst != LX_REG_ZERO && effect.dst < LX_GPR_COUNT) {
    record.wb_valid = 1;
    record.wb_rd = effect.dst;
    record.wb_data = effect.value;
  }
  if (effect.size) {
    record.mem_valid = 1;
    record.mem_is_store = effect.is_store;
    record.mem_addr = effect.address;
    record.mem_wdata = effect.is_store ? effect.data : 0;
    record.mem_rdata = effect.is_store ? 0 : effect.value;
    record.mem_size = effect.size;
  }
}

lx_insn decoded(const lx_commit& commit) {
  lx_insn insn;
  lx_decode(commit.raw, commit.pc, &insn);
  return insn;
}

// QEMU reports a narrow store's whole register. Only the stored bytes are left if the store overwrote it.
uint64_t stored_register(const lx_commit& commit, const lx_hart& hart, const CommitRecord& record) {
  const lx_insn insn = decoded(commit);
  unsigned source = LX_REG_ZERO, t_pushes = hart.t_pushes, u_pushes = hart.u_pushes;
  for (unsigned i = 0; i < insn.op_count; ++i) {
    if (insn.ops[i].action == LX_DO_STORE) source = insn.ops[i].src[2];
    t_pushes -= insn.ops[i].dst == LX_DST_T;
    u_pushes -= insn.ops[i].dst == LX_DST_U;
  }
  const uint64_t value = hart.slots[lx_source_slot(source, t_pushes, u_pushes)];
  return lx_low_bytes(value, static_cast<unsigned>(record.mem_size)) == record.mem_wdata ? value
                                                                                         : record.mem_wdata;
}

bool is_frame_step(const lx_commit& commit) {
  const lx_insn insn = decoded(commit);
  return insn.role == LX_ROLE_TEMPLATE && lx_is_frame_template(&insn);
}

}  // namespace

CommitRecords flatten(const lx_commit& commit, const lx_hart& hart) {
  CommitRecords result;
  if (commit.effect_count > 1 && is_frame_step(commit)) result.count = commit.effect_count;
  for (unsigned i = 0; i < result.count; ++i) {
    CommitRecord& record = result.records[i];
    record.pc = record.next_pc = commit.pc;
    record.insn = commit.raw;
    record.len = commit.length;
  }
  for (unsigned i = 0; i < commit.effect_count; ++i) {
    add_effect(result.records[result.count > 1 ? i : 0], commit.effects[i]);
  }
  CommitRecord& last = result.records[result.count - 1];
  last.next_pc = commit.next_pc;
  if (last.mem_is_store && last.mem_size < sizeof(uint64_t))
    last.mem_wdata = stored_register(commit, hart, last);
  if (commit.trapped) {
    last.trap_valid = 1;
    last.trap_cause = lx_record_cause(&commit.trap);
    last.traparg0 = commit.trap.has_argument ? commit.trap.argument : 0;
  }
  return result;
}

void append_record(std::string& text, uint64_t sequence, const CommitRecord& record) {
  char line[640];  // the names, and 17 numbers of up to 20 digits
  const char* end = fmt::format_to(
      line,
      FMT_COMPILE(
          R"({{"type":"commit","seq":{},"pc":{},"insn":{},"len":{},"wb_valid":{},"wb_rd":{},"wb_data":{},)"
          R"("mem_valid":{},"mem_is_store":{},"mem_addr":{},"mem_wdata":{},"mem_rdata":{},"mem_size":{},)"
          R"("trap_valid":{},"trap_cause":{},"traparg0":{},"next_pc":{})"),
      sequence, record.pc, record.insn, record.len, record.wb_valid, record.wb_rd, record.wb_data,
      record.mem_valid, record.mem_is_store, record.mem_addr, record.mem_wdata, record.mem_rdata,
      record.mem_size, record.trap_valid, record.trap_cause, record.traparg0, record.next_pc);
  text.append(line, static_cast<size_t>(end - line));
}

}  // namespace linxsim
