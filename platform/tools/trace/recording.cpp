#include "platform/tools/trace/recording.hpp"

#include <algorithm>
#include <utility>

namespace linxsim {
namespace {

constexpr uint64_t kOpenEnd = UINT64_MAX;
constexpr uint64_t kNodeBytes = 64;  // what a map and the allocator add to an element

void drop_steps_from(std::vector<Step>& steps, uint64_t cycle) {
  while (!steps.empty() && steps.back().cycle >= cycle) steps.pop_back();
}

// An attempt moves on a stage a cycle until it is cancelled, but only one that survives a stage reports it.
void complete_attempt(std::vector<Step>& steps, uint64_t cancelled_by) {
  while (!steps.empty() && steps.back().cycle + uint64_t{1} < cancelled_by) {
    const Step last = steps.back();
    if (last.stage != LX_STAGE_P1 && last.stage != LX_STAGE_I1) return;
    steps.push_back({last.cycle + uint64_t{1}, last.stage == LX_STAGE_P1 ? LX_STAGE_I1 : LX_STAGE_I2});
  }
}

// A stage that was announced ahead of time gives way to what really happened.
void add_step(std::vector<Step>& steps, const lx_event& event) {
  drop_steps_from(steps, event.cycle);
  if (event.stage == LX_STAGE_IQ) complete_attempt(steps, event.cycle);
  if (steps.empty() || steps.back().stage != event.stage || event.stage == LX_STAGE_P1) {
    steps.push_back({event.cycle, event.stage});
  }
}

// Of the wakeups by one producer only the last was not withdrawn.
void add_wakeup(std::vector<Wakeup>& wakeups, const lx_event& event) {
  for (Wakeup& wakeup : wakeups) {
    if (wakeup.producer != event.other) continue;
    wakeup.cycle = event.cycle;
    return;
  }
  wakeups.push_back({event.other, event.cycle});
}

void clip(std::vector<Step>& steps, uint64_t begin, uint64_t end) {
  drop_steps_from(steps, end);
  while (steps.size() > 1 && steps[1].cycle <= begin) steps.erase(steps.begin());
  if (!steps.empty() && steps[0].cycle < begin) steps[0].cycle = begin;
}

// Each returns whether anything is left.
bool clip(TracedUop& uop, uint64_t begin, uint64_t end) {
  if (uop.end > end) {
    uop.end = end;
    uop.fate = Fate::kInFlight;
  }
  clip(uop.steps, begin, uop.end);
  clip(uop.data_steps, uop.steps.empty() ? begin : uop.steps[0].cycle, uop.end);
  return !uop.steps.empty() && uop.end > begin;
}

bool clip(TracedBlock& block, uint64_t end) {
  if (block.fate == Fate::kInFlight || block.end > end) {
    block.end = end;
    block.fate = Fate::kInFlight;
  }
  while (!block.launches.empty() && block.launches.back().launched >= block.end) block.launches.pop_back();
  for (TracedLaunch& launch : block.launches) {
    if (launch.end <= block.end) continue;
    launch.end = block.end;
    launch.started.reset();
  }
  return block.begin < block.end;
}

}  // namespace

Recorder::Recorder(unsigned cores, unsigned threads, bool with_uops)
    : threads_(threads), with_uops_(with_uops), harts_(cores * threads) {
  for (unsigned index = 0; index < harts_.size(); ++index) harts_[index].index = index;
}

void Recorder::on_event(unsigned core, const lx_event& event) {
  Hart& hart = harts_[core * threads_ + event.thread];
  if (event.kind >= LX_EVENT_BLOCK_OPEN) {
    record_block_event(hart, event);
  } else if (event.kind == LX_EVENT_FLUSH) {
    flush_uops(hart, event);
  } else if (with_uops_) {
    record_uop_event(hart, event);
  }
}

void Recorder::record_uop_event(Hart& hart, const lx_event& event) {
  auto found = hart.uops.find(event.id);
  if (found == hart.uops.end()) {
    if (event.kind != LX_EVENT_CREATE && event.id >= hart.first_flushed_uop) return;
    const TracedUop uop{hart.index, Fate::kInFlight, event.id, event.pc, event.raw, {},
                        0,          kOpenEnd,        {},       {},       {}};
    found = hart.uops.emplace(event.id, uop).first;
    bytes_ += sizeof uop + kNodeBytes;
  }
  TracedUop& uop = found->second;
  if (uop.fate != Fate::kInFlight) return;
  bytes_ += 2 * sizeof(Step);
  switch (event.kind) {
    case LX_EVENT_STAGE:
      if (event.stage == LX_STAGE_D1) uop.bid = decoding_bid(hart, event.cycle);
      add_step(uop.steps, event);
      break;
    case LX_EVENT_DATA_STAGE: add_step(uop.data_steps, event); break;
    case LX_EVENT_WAKEUP: add_wakeup(uop.wakeups, event); break;
    case LX_EVENT_RETIRE:
      add_step(uop.steps, event);
      uop.fate = Fate::kRetired;
      uop.end = event.cycle + 1;
      break;
    default: break;
  }
}

void Recorder::flush_uops(Hart& hart, const lx_event& event) {
  hart.first_flushed_uop = std::min(hart.first_flushed_uop, event.id);
  for (auto each = hart.uops.lower_bound(event.id); each != hart.uops.end(); ++each) {
    TracedUop& uop = each->second;
    if (uop.fate != Fate::kInFlight) continue;
    uop.fate = Fate::kFlushed;
    uop.end = event.cycle;
  }
}

void Recorder::record_block_event(Hart& hart, const lx_event& event) {
  switch (event.kind) {
    case LX_EVENT_BLOCK_OPEN: open_block(hart, event); break;
    case LX_EVENT_BLOCK_CLOSE: close_block(hart, event); break;
    case LX_EVENT_BLOCK_FLUSH: flush_blocks(hart, event); break;
    case LX_EVENT_BLOCK_LAUNCH: launch(hart, event); break;
    default:
      const auto found = hart.blocks.find(event.id);
      if (found == hart.blocks.end() || found->second.launches.empty()) break;
      TracedLaunch& responded = found->second.launches.back();
      responded.started = std::clamp(event.other, responded.launched, event.cycle);
      responded.end = event.cycle;
  }
}

void Recorder::open_block(Hart& hart, const lx_event& event) {
  TracedBlock& block = hart.blocks[event.id];
  block = {hart.index, Fate::kInFlight, event.id, event.raw, event.pc, event.cycle, kOpenEnd, {}};
  bytes_ += sizeof block + kNodeBytes;
  if (hart.flushed_at == event.cycle) {
    block.fate = Fate::kFlushed;
    block.end = event.cycle + 1;
  }
  hart.decoding_bid = event.id;
  if (hart.flushed_at < event.cycle) hart.kept_bid.reset();
}

std::optional<uint64_t> Recorder::decoding_bid(Hart& hart, uint64_t cycle) {
  if (hart.kept_bid && hart.flushed_at < cycle)
    hart.decoding_bid = std::exchange(hart.kept_bid, std::nullopt);
  return hart.decoding_bid;
}

void Recorder::launch(Hart& hart, const lx_event& event) {
  if (!hart.blocks.count(event.id)) {
    if (event.id >= hart.first_flushed_bid) return;
    hart.blocks[event.id] = {hart.index, Fate::kInFlight, event.id, 0, {}, event.cycle, kOpenEnd, {}};
  }
  std::vector<TracedLaunch>& launches = hart.blocks[event.id].launches;
  if (!launches.empty()) launches.back().end = std::min(launches.back().end, event.cycle);
  launches.push_back({static_cast<unsigned>(event.other), event.cycle, kOpenEnd, {}});
  bytes_ += sizeof(TracedLaunch) + kNodeBytes;
}

// An older block that is still open never reached its boundary, and ended with its last flush.
void Recorder::close_block(Hart& hart, const lx_event& event) {
  auto each = hart.blocks.lower_bound(hart.oldest_live_bid);
  for (; each != hart.blocks.end() && each->first <= event.id; ++each) {
    TracedBlock& block = each->second;
    if (block.fate != Fate::kInFlight) continue;
    block.fate = block.bid == event.id ? Fate::kRetired : Fate::kLeft;
    if (block.bid == event.id || block.end == kOpenEnd) block.end = event.cycle + 1;
  }
  hart.oldest_live_bid = event.id;
}

void Recorder::flush_blocks(Hart& hart, const lx_event& event) {
  hart.first_flushed_bid = std::min(hart.first_flushed_bid, event.id + 1);
  hart.flushed_at = event.cycle;
  hart.kept_bid = event.id;
  for (auto each = hart.blocks.lower_bound(event.id); each != hart.blocks.end(); ++each) {
    TracedBlock& block = each->second;
    if (block.fate != Fate::kInFlight) continue;
    block.end = event.cycle + 1;
    if (block.bid != event.id) block.fate = Fate::kFlushed;
  }
}

Recording Recorder::take(uint64_t begin, uint64_t end) {
  Recording recording{begin, end, static_cast<unsigned>(harts_.size()) / threads_, threads_, {}, {}};
  for (Hart& hart : harts_) {
    const size_t first = recording.uops.size();
    for (auto each = hart.uops.begin(); each != hart.uops.end(); each = hart.uops.erase(each)) {
      if (clip(each->second, begin, end)) recording.uops.push_back(std::move(each->second));
    }
    uint64_t earliest = end;
    for (size_t row = recording.uops.size(); row-- > first;) {
      TracedUop& uop = recording.uops[row];
      uop.listed_at = earliest = std::min<uint64_t>(earliest, uop.steps[0].cycle);
    }
    for (auto each = hart.blocks.begin(); each != hart.blocks.end(); each = hart.blocks.erase(each)) {
      if (clip(each->second, end)) recording.blocks.push_back(std::move(each->second));
    }
  }
  std::stable_sort(recording.uops.begin(), recording.uops.end(),
                   [](const TracedUop& a, const TracedUop& b) { return a.listed_at < b.listed_at; });
  return recording;
}

}  // namespace linxsim
