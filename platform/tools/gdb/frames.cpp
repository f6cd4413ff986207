#include "platform/tools/gdb/frames.hpp"

#include <utility>

#include "modules/isa/interpreter/template.h"
#include "platform/tools/gdb/dwarf.hpp"
#include "platform/tools/gdb/registers.hpp"

namespace linxsim::gdb {
namespace {

enum Rule : char { kUndefined = 0x07, kSameValue = 0x08, kOffset = 0x11, kFrameAddress = 0x0C };

std::string rule(Rule kind, unsigned gpr, std::optional<int64_t> operand = {}) {
  std::string bytes{kind, static_cast<char>(register_number(gpr))};
  if (operand) append_leb(bytes, *operand);
  return bytes;
}

// Padded with rules that do nothing.
std::string entry(std::string record) {
  while (record.size() % 8 != 4) record += '\0';
  return with_length(record);
}

bool adds_constant_to_sp(const lx_op& op) {
  return op.action == LX_DO_COMPUTE && (op.code == LX_OP_ADD || op.code == LX_OP_SUB) &&
         op.dst == LX_REG_SP && op.src[0] == LX_REG_SP && op.src[1] == LX_REG_ZERO;
}

}  // namespace

FrameTable::FrameTable(std::string_view given) {
  constexpr size_t kId = 4, kStart = 8, kSize = 16, kRules = 24;
  for (std::string_view rest = given; rest.size() >= kId;) {
    const uint64_t length = kId + load_integer(rest.substr(0, kId));
    if (length > rest.size()) break;
    if (length >= kRules && load_integer(rest.substr(kId, 4)) != UINT32_MAX) {
      const uint64_t start = load_integer(rest.substr(kStart, 8));
      if (start) described_[start + load_integer(rest.substr(kSize, 8))] = start;
    }
    section_ += rest.substr(0, length);
    rest.remove_prefix(length);
  }
  common_entry_ = section_.size();
  // The common entry: version 1, no augmentation, and offsets in bytes.
  const std::string common{
      '\xFF', '\xFF', '\xFF', '\xFF', 1, 0, 1, 1, static_cast<char>(register_number(LX_REG_RA))};
  section_ += entry(common + rule(kSameValue, LX_REG_RA));
}

std::vector<std::pair<uint64_t, uint64_t>> FrameTable::undescribed(uint64_t start, uint64_t end) const {
  std::vector<std::pair<uint64_t, uint64_t>> parts;
  for (auto next = described_.upper_bound(start); next != described_.end() && next->second < end; ++next) {
    if (next->second > start) parts.emplace_back(start, next->second);
    start = next->first;
  }
  if (start < end) parts.emplace_back(start, end);
  return parts;
}

void FrameTable::begin_function(bool has_caller) {
  frame_ = {has_caller, 0, {}};
  target_.reset();
  at_targets_.clear();
}

void FrameTable::add(uint64_t pc, const lx_insn& insn) {
  if (lx_starts_block(&insn)) {
    if (target_ >= pc) at_targets_.emplace(*target_, frame_);
    target_.reset();
    if (const auto known = at_targets_.extract(pc)) frame_ = known.mapped();
  }
  std::string rules = rule(kFrameAddress, LX_REG_SP, std::max<int64_t>(frame_.size, 0)) + frame_.saved;
  if (!frame_.has_caller) rules += rule(kUndefined, LX_REG_RA);
  if (pc != run_end_ || rules != run_rules_) {
    close_run();
    run_start_ = pc;
    run_rules_ = std::move(rules);
  }
  run_end_ = pc + insn.length;
  follow(insn);
}

void FrameTable::follow(const lx_insn& insn) {
  const lx_op& op = insn.ops[0];
  if (insn.role == LX_ROLE_HEADER && (insn.exit_kind == LX_EXIT_DIRECT || insn.exit_kind == LX_EXIT_COND)) {
    target_ = static_cast<uint64_t>(op.imm);
  } else if (adds_constant_to_sp(op)) {
    frame_.size += op.code == LX_OP_SUB ? op.imm : -op.imm;
  } else if (op.code == LX_OP_FEXIT) {
    frame_ = {frame_.has_caller, 0, {}};
  } else if (op.code == LX_OP_FENTRY) {
    frame_ = {frame_.has_caller, op.imm, {}};
    for (lx_template_step step{}; !step.last;) {
      lx_template_expand(&insn, step.next_progress, 0, &step);
      const lx_op& move = step.ops[0];
      if (move.action == LX_DO_STORE && register_number(move.src[2]) < kPcRegister) {
        frame_.saved += rule(kOffset, move.src[2], move.imm - op.imm);
      }
    }
  }
}

// Each run of instructions with the same rules is an entry of its own.
void FrameTable::close_run() {
  if (run_start_ == run_end_) return;
  std::string record;
  append_integer(record, common_entry_, 4);
  append_integer(record, run_start_, 8);
  append_integer(record, run_end_ - run_start_, 8);
  section_ += entry(record + run_rules_);
}

std::string FrameTable::finish() {
  close_run();
  return std::move(section_);
}

}  // namespace linxsim::gdb
