#include "platform/tools/stats/block_log.hpp"

#include <algorithm>

#include "platform/support/error.hpp"
#include "platform/tools/session/session.hpp"

namespace linxsim {

BlockLog::BlockLog(Session& session, const Window& window, uint64_t limit)
    : window_(window), limit_(limit), threads_(session.soc().config().cpu.core.threads) {
  if (limit > kMaxLimit) refuse("--timeline: at most {} blocks can be kept, not {}", kMaxLimit, limit);
  if (limit == 0) return;
  const std::vector<lx_event> slots(session.soc().config().cpu.core.brob_entries);
  harts_.assign(session.soc().cores() * threads_, {slots, {}});
  session.probes().add([this](unsigned core, const lx_event& event) { on_event(core, event); },
                       Probes::Interest::kBlocks);
}

void BlockLog::clear() {
  entries_.clear();
  omitted_ = 0;
  for (Hart& hart : harts_) hart.in_flight.clear();
}

void BlockLog::on_event(unsigned core, const lx_event& event) {
  Hart& hart = harts_[core * threads_ + event.thread];
  switch (event.kind) {
    case LX_EVENT_BLOCK_OPEN: hart.openings[event.id & (hart.openings.size() - 1)] = event; break;
    case LX_EVENT_BLOCK_LAUNCH: launch(hart, core, event); break;
    case LX_EVENT_BLOCK_CLOSE: end(hart, event.id, event.id, event.cycle, false); break;
    case LX_EVENT_BLOCK_FLUSH:
      end(hart, event.id + 1, UINT64_MAX, event.cycle, true);
      hart.last_flush = event;
      break;
    case LX_EVENT_BLOCK_RESPOND:
      for (const size_t index : hart.in_flight) {
        Entry& entry = entries_[index];
        if (entry.bid != event.id) continue;
        entry.started = event.other;
        entry.responded = event.cycle;
      }
      break;
    default: break;
  }
}

void BlockLog::launch(Hart& hart, unsigned core, const lx_event& event) {
  end(hart, event.id, event.id, event.cycle, true);
  if (!window_.is_open()) return;
  if (entries_.size() == limit_) {
    ++omitted_;
    return;
  }
  lx_event opening = hart.openings[event.id & (hart.openings.size() - 1)];
  if (opening.id != event.id) opening = event;  // it was opened in fast mode
  hart.in_flight.push_back(entries_.size());
  entries_.push_back({core, event.thread, static_cast<unsigned>(event.other), event.id, opening.pc,
                      opening.raw, opening.cycle, event.cycle});
  // The BROB sees a flush a cycle after the ROB has reported it.
  if (hart.last_flush.cycle == event.cycle) end(hart, hart.last_flush.id + 1, UINT64_MAX, event.cycle, true);
}

void BlockLog::end(Hart& hart, uint64_t first, uint64_t last, uint64_t cycle, bool flushed) {
  if (hart.in_flight.empty()) return;
  const auto ends = [&](size_t index) {
    Entry& entry = entries_[index];
    if (entry.bid < first || entry.bid > last) return false;
    entry.ended = cycle;
    entry.flushed = flushed;
    return true;
  };
  hart.in_flight.erase(std::remove_if(hart.in_flight.begin(), hart.in_flight.end(), ends),
                       hart.in_flight.end());
}

}  // namespace linxsim
