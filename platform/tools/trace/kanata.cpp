// Version 4 of the Kanata log, which Konata reads.
#include <algorithm>

#include "platform/tools/trace/labels.hpp"
#include "platform/tools/trace/writers.hpp"

namespace linxsim {
namespace {

// Konata draws arrows only between stages that have an X in their names.
const char* konata_name(lx_stage stage) { return stage == LX_STAGE_E1 ? "E1X" : stage_name(stage); }

// A log's time never goes back, so lines wait here until no later row can come before them.
class KanataLog {
 public:
  KanataLog(const Recording& recording, const lx_image& image, OutputFile& file)
      : image_(image), file_(file), now_(recording.begin), rows_(recording.cores * recording.threads) {
    file_.write(fmt::format("Kanata\t0004\nC=\t{}\n", now_));
  }

  void add(const TracedUop& uop) {
    write_before(uop.listed_at);
    const size_t row = next_row_++;
    rows_[uop.hart][uop.id] = row;
    waiting_[uop.listed_at] += fmt::format("I\t{0}\t{1}\t{2}\nL\t{0}\t0\t{3}\nL\t{0}\t1\t{4}\n", row, uop.id,
                                           uop.hart, uop_label(image_, uop), uop_detail(uop));
    add_lane(row, "0\t", uop.steps, uop.end);
    if (!uop.data_steps.empty()) add_lane(row, "1\td", uop.data_steps, uop.data_end());
    for (const Wakeup& wakeup : uop.wakeups) {
      const auto producer = rows_[uop.hart].find(wakeup.producer);
      if (producer == rows_[uop.hart].end() || wakeup.cycle >= uop.end) continue;
      waiting_[std::max(wakeup.cycle, uop.listed_at)] += fmt::format("W\t{}\t{}\t0\n", row, producer->second);
    }
    if (uop.fate == Fate::kInFlight) return;
    waiting_[uop.end] += fmt::format("R\t{}\t{}\t{:d}\n", row, retired_, uop.fate == Fate::kFlushed);
    retired_ += uop.fate == Fate::kRetired;
  }

  void write_before(uint64_t cycle) {
    for (auto each = waiting_.begin(); each != waiting_.end() && each->first < cycle;
         each = waiting_.erase(each)) {
      if (each->first != now_) file_.write(fmt::format("C\t{}\n", each->first - now_));
      now_ = each->first;
      file_.write(each->second);
    }
  }

 private:
  // `lane` is the lane's field and the start of its stages' names.
  void add_lane(size_t row, const char* lane, const std::vector<Step>& steps, uint64_t end) {
    for (const Step& step : steps) {
      waiting_[step.cycle] += fmt::format("S\t{}\t{}{}\n", row, lane, konata_name(step.stage));
    }
    waiting_[end] += fmt::format("E\t{}\t{}{}\n", row, lane, konata_name(steps.back().stage));
  }

  const lx_image& image_;
  OutputFile& file_;
  uint64_t now_;
  std::vector<std::map<uint64_t, size_t>> rows_;  // by hart and micro-op
  std::map<uint64_t, std::string> waiting_;       // by cycle
  size_t next_row_ = 0, retired_ = 0;
};

}  // namespace

void write_kanata(const Recording& recording, const lx_image& image, OutputFile& file) {
  KanataLog log(recording, image, file);
  for (const TracedUop& uop : recording.uops) log.add(uop);
  log.write_before(UINT64_MAX);
}

}  // namespace linxsim
