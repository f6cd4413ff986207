#include "tlm/l2_misses.hpp"

#include <algorithm>
#include <array>

#include "tlm/payload.hpp"

namespace linxsim {

using sc_core::sc_time;

std::shared_ptr<const L2Misses::Miss> L2Misses::follow(const lx_l2_lookup& lookup) {
  if (lookup.hit) return lookup.ready_at == LX_NEVER ? unfinished_.at(lookup.slot) : nullptr;
  if (lookup.ready_at != LX_NEVER) {
    unfinished_.erase(lookup.slot);
    return nullptr;
  }
  auto miss = unfinished_[lookup.slot] = std::make_shared<Miss>();
  miss->lookup = lookup;
  if (memory_waits_)
    fetchers_.run([this, miss] { start(miss); });
  else
    start(miss);
  return miss;
}

void L2Misses::await(const Miss& miss) {
  ++awaiting_;
  while (miss.ready_at == LX_NEVER) sc_core::wait(line_finished_);
  --awaiting_;
}

void L2Misses::start(const std::shared_ptr<Miss>& miss) {
  const lx_l2_lookup& lookup = miss->lookup;
  entries_.wait_for_grant([this] { return lx_l2_can_take_entry(&l2_); });
  miss->entry = lx_l2_take_entry(&l2_, lookup.looked_up_at);
  miss->unanswered = lookup.fetch + lookup.write_back;
  const bool writes_aside = memory_waits_ && lookup.fetch && lookup.write_back;
  if (writes_aside) writers_.run([this, miss] { move_line(*miss, tlm::TLM_WRITE_COMMAND); });
  if (lookup.fetch) move_line(*miss, tlm::TLM_READ_COMMAND);
  if (lookup.write_back && !writes_aside) move_line(*miss, tlm::TLM_WRITE_COMMAND);
}

// The data is in memory already, so a write has every byte disabled, and its failure loses nothing.
void L2Misses::move_line(Miss& miss, tlm::tlm_command command) {
  const bool is_fetch = command == tlm::TLM_READ_COMMAND;
  std::array<uint8_t, LX_DATA_LINE_BYTES> data{};
  unsigned char disabled = TLM_BYTE_DISABLED;
  tlm::tlm_generic_payload payload;
  prepare(payload, command, is_fetch ? miss.lookup.address : miss.lookup.victim, data.data(), data.size());
  if (!is_fetch) {
    payload.set_byte_enable_ptr(&disabled);
    payload.set_byte_enable_length(1);
  }
  sc_time delay = time_until(sc_time::from_value(miss.entry.start));
  const uint64_t delta = sc_core::sc_delta_count();
  memory_->b_transport(payload, delay);
  memory_waits_ |= sc_core::sc_delta_count() != delta;

  const uint64_t time = (sc_core::sc_time_stamp() + delay).value();
  errors_ += !payload.is_response_ok();
  if (is_fetch) miss.status = payload.get_response_status();
  if (is_fetch || !miss.lookup.fetch) finish_line(miss, time);  // a line that overwrites waits for its victim
  miss.answered_at = std::max(miss.answered_at, time);
  if (--miss.unanswered != 0) return;
  lx_l2_free_entry(&l2_, miss.entry, miss.answered_at);
  entries_.recheck();
}

void L2Misses::finish_line(Miss& miss, uint64_t time) {
  miss.ready_at = time;
  if (awaiting_ != 0) line_finished_.notify(sc_core::SC_ZERO_TIME);
  const auto latest = unfinished_.find(miss.lookup.slot);
  if (latest == unfinished_.end() || latest->second.get() != &miss) return;  // it was evicted on its way
  lx_l2_finish_line(&l2_, &miss.lookup, time, miss.status == tlm::TLM_OK_RESPONSE);
  unfinished_.erase(latest);
}

}  // namespace linxsim
