// A retirement as the co-simulation protocol and QEMU's traces tell it.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "modules/isa/hart.h"
#include "modules/isa/interpreter/commit.h"

namespace linxsim {

// The fields bear the protocol's names. One whose `valid` flag is clear is 0.
struct CommitRecord {
  uint64_t pc = 0, insn = 0, len = 0;
  uint64_t wb_valid = 0, wb_rd = 0, wb_data = 0;
  uint64_t mem_valid = 0, mem_is_store = 0, mem_addr = 0, mem_wdata = 0, mem_rdata = 0, mem_size = 0;
  uint64_t trap_valid = 0, trap_cause = 0, traparg0 = 0;
  uint64_t next_pc = 0;
};

struct CommitRecords {
  std::array<CommitRecord, LX_MAX_OPS> records;
  unsigned count = 1;

  const CommitRecord* begin() const { return records.data(); }
  const CommitRecord* end() const { return records.data() + count; }
};

// One record, or one for each operation of a frame template's step. `hart` is the state just after it,
// as a commit observer finds it in CpuControl::hart().
CommitRecords flatten(const lx_commit& commit, const lx_hart& hart);

// Appends `{"type":"commit","seq":SEQUENCE,"pc":...,"next_pc":N`, leaving the object open for more members.
void append_record(std::string& text, uint64_t sequence, const CommitRecord& record);

}  // namespace linxsim
