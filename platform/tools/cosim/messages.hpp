// The messages of LinxCore's co-simulation protocol M1 (its docs/cosim/cosim_protocol.md). Readers throw
// Error; writers give a whole line.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "platform/tools/cosim/json_line.hpp"
#include "platform/tools/trace/commit_record.hpp"

namespace linxsim {

struct StartMessage {
  std::string snapshot_path;
  uint64_t trigger_pc = 0, boot_pc = 0, seq_base = 0;
  std::optional<uint64_t> terminate_pc, boot_sp, boot_ra;
};

struct CommitMessage {
  uint64_t seq = 0;
  CommitRecord record;
};

struct EndMessage {
  static constexpr const char *kTerminatePc = "terminate_pc", *kMaxCommits = "max_commits",
                              *kGuestExit = "guest_exit";
  std::string reason;
};

using ReferenceMessage = std::variant<StartMessage, CommitMessage, EndMessage>;

struct Difference {
  std::string field;
  uint64_t reference = 0, dut = 0;
};

struct Acknowledgement {
  uint64_t seq = 0;
  std::optional<Difference> mismatch;
};

ReferenceMessage read_message(const JsonLine& json);
CommitRecord read_record(const JsonLine& json);
Acknowledgement read_acknowledgement(const JsonLine& json);

std::string line_of(const StartMessage& start);
std::string line_of(const EndMessage& end);
std::string line_of(const Acknowledgement& acknowledgement);

}  // namespace linxsim
