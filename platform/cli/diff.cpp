// linxsim diff: the first difference between two commit traces.
#include <deque>

#include "platform/cli/command.hpp"
#include "platform/tools/cosim/compare.hpp"
#include "platform/tools/cosim/trace_reader.hpp"

namespace linxsim {
namespace {

constexpr uint64_t kDefaultContext = 5, kMostContext = 100000;

// QEMU's trace file, unlike its socket, clears the top byte of a 32-bit block start.
void restore_top_byte(CommitRecord& record, const CommitRecord& other) {
  if (other.len == 4 && record.insn != other.insn && record.insn == lx_low_bytes(other.insn, 3) &&
      starts_block(other)) {
    record.insn = other.insn;
  }
}

// A field that one side lacks takes the other's value, so that it still says which other fields count.
std::optional<Difference> difference_of(const TraceEntry& left, const TraceEntry& right) {
  CommitRecord first = left.record, second = right.record;
  bool knows_direction = true;
  for (size_t i = 0; i < left.absent.size(); ++i) {
    const auto& [name, member] = kRecordFields[i];
    if (left.absent[i] && right.absent[i]) {
      if (name != "len") first.*member = second.*member = name.find("_valid") != name.npos;
      if (name == "mem_is_store") knows_direction = false;
    } else if (left.absent[i]) {
      first.*member = second.*member;
    } else if (right.absent[i]) {
      second.*member = first.*member;
    }
  }
  restore_top_byte(first, second);
  restore_top_byte(second, first);
  if (auto difference = first_difference(first, second); difference || knows_direction) return difference;
  first.mem_is_store = second.mem_is_store = 1;
  return first_difference(first, second);
}

void show(char mark, const TraceEntry& entry) {
  fmt::print("{} {:>8}  {}\n", mark, entry.line, describe(entry.record));
}

class Diff final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.inputs("TRACE", "", paths_, "Two commit traces, from `run --trace`, QEMU or the RTL");
    arguments.number("-C,--context", "N", context_, "Records shown before and after it (default: 5)");
    arguments.flag("--all", all_, "Also compare the records that co-simulation filters out");
    arguments.number("--hart", "N", hart_, "Compare only this hart's records");
  }

  int execute() override {
    if (paths_.size() != 2) refuse("name two commit traces, not {}", paths_.size());
    if (context() > kMostContext) refuse("--context: the limit is {}", kMostContext);
    TraceReader first(paths_[0]), second(paths_[1]);
    for (uint64_t agreed = 0;; ++agreed) {
      const Entry left = next(first), right = next(second);
      if (!left && !right) {
        if (agreed == 0) refuse("neither trace has a record to compare");
        fmt::print("the traces agree in all {} compared records\n", agreed);
        show_left_out();
        return 0;
      }
      if (left && right) left_out_ |= left->absent | right->absent;
      if (const std::string verdict = judge(left, right); !verdict.empty()) {
        fmt::print("first difference after {} equal records: {}\n--- {}\n+++ {}\n", agreed, verdict,
                   paths_[0], paths_[1]);
        for (const TraceEntry& entry : before_) show(' ', entry);
        show_onwards('-', left, first);
        show_onwards('+', right, second);
        show_left_out();
        return 1;
      }
      if (left) before_.push_back(*left);
      if (before_.size() > context()) before_.pop_front();
    }
  }

 private:
  using Entry = std::optional<TraceEntry>;

  uint64_t context() const { return context_.value_or(kDefaultContext); }

  Entry next(TraceReader& reader) const {
    Entry entry = reader.next();
    while (entry && ((hart_ && entry->hart != *hart_) || (!all_ && is_filtered(entry->record))))
      entry = reader.next();
    return entry;
  }

  // Empty if they agree.
  std::string judge(const Entry& left, const Entry& right) const {
    if (!left || !right) return paths_[left ? 1 : 0] + " ends";
    if (left->hart != right->hart)
      return fmt::format("hart is {} against {}; see --hart", left->hart, right->hart);
    const auto difference = difference_of(*left, *right);
    if (!difference) return {};
    return fmt::format("{} is {:#x} at {}:{} and {:#x} at {}:{}", difference->field, difference->reference,
                       paths_[0], left->line, difference->dut, paths_[1], right->line);
  }

  void show_left_out() const {
    std::string names;
    for (size_t i = 0; i < left_out_.size(); ++i) {
      if (left_out_[i]) names.append(names.empty() ? "" : ", ").append(kRecordFields[i].name);
    }
    if (!names.empty()) fmt::print("left out where a trace lacks them: {}\n", names);
  }

  // The trace of a run that crashed may break off just after the difference.
  void show_onwards(char mark, Entry entry, TraceReader& reader) const {
    try {
      for (uint64_t after = 0; entry; entry = next(reader)) {
        show(mark, *entry);
        if (after++ == context()) return;
      }
      fmt::print("{} (end of the trace)\n", mark);
    } catch (const Error& error) {
      fmt::print("{} ({})\n", mark, error.what());
    }
  }

  std::vector<std::string> paths_;
  std::optional<uint64_t> context_, hart_;
  bool all_ = false;
  std::deque<TraceEntry> before_;
  FieldSet left_out_;
};

}  // namespace

std::unique_ptr<Command> make_diff_command(const Catalog& /*catalog*/) { return std::make_unique<Diff>(); }

}  // namespace linxsim
