// The fields of a commit record, by their names in the protocol.
#pragma once

#include <string_view>

#include "platform/tools/trace/commit_record.hpp"

namespace linxsim {

struct RecordField {
  std::string_view name;
  uint64_t CommitRecord::*member;
};

#define FIELD(name) \
  { #name, &CommitRecord::name }
inline constexpr RecordField kRecordFields[] = {
    FIELD(pc),         FIELD(insn),       FIELD(len),       FIELD(wb_valid),
    FIELD(wb_rd),      FIELD(wb_data),    FIELD(mem_valid), FIELD(mem_is_store),
    FIELD(mem_addr),   FIELD(mem_wdata),  FIELD(mem_rdata), FIELD(mem_size),
    FIELD(trap_valid), FIELD(trap_cause), FIELD(traparg0),  FIELD(next_pc)};
#undef FIELD

}  // namespace linxsim
