// Which commit records are compared, how, and how people see them.
#pragma once

#include <optional>
#include <string>

#include "platform/tools/cosim/messages.hpp"

namespace linxsim {

// A record with no effect that one side may report and the other not.
bool is_filtered(const CommitRecord& record);
bool has_effect(const CommitRecord& record);
// Whether the instruction is a block start or a template.
bool starts_block(const CommitRecord& record);
// The first field that differs, in the protocol's order.
std::optional<Difference> first_difference(const CommitRecord& reference, const CommitRecord& dut);

std::string disassembly(uint64_t insn, uint64_t pc);
// One line: address, encoding, instruction and effects.
std::string describe(const CommitRecord& record);

}  // namespace linxsim
