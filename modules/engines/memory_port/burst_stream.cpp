#include "modules/engines/memory_port/burst_stream.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace linxsim {
namespace {

using sc_core::sc_time;

// These bound the host's memory, and are beyond what any bus takes at once.
constexpr uint64_t kMostUnanswered = 4096, kRememberedEnds = 1 << 16;
constexpr uint64_t kShortestSlice = 8;

}  // namespace

void BurstStream::begin(lx_wait_meter& meter) {
  meter_ = &meter;
  first_ = answered_ = forgotten_end_ = 0;
}

void BurstStream::abandon() {
  if (!meter_) return;
  for (uint64_t number = answered_; number != ticket(); ++number) {
    if (Request* request = slots_[number - first_].request) request->withdrawn = request->abandoned = true;
  }
  slots_.clear();
  first_ = answered_;
  error_.reset();
  meter_ = nullptr;
  if (awaited_ || sleeping_) wake_.notify(sc_core::SC_ZERO_TIME);
}

BurstStream::Request& BurstStream::allocate() {
  if (unused_.empty()) {
    Request& request = *requests_.emplace_back(std::make_unique<Request>());
    request.owner = this;
    request.thread = BusPort::kNoThread;
    request.write_mask = UINT64_MAX;
    return request;
  }
  Request& request = *unused_.back();
  unused_.pop_back();
  return request;
}

void BurstStream::start(const BurstPlan& plan, const BurstPlan::Burst& burst, const Options& options) {
  if (ticket() - answered_ >= kMostUnanswered) await_answers(answered_ + kMostUnanswered / 2);
  Request& request = allocate();
  request.address = burst.physical;
  request.size = burst.size;
  request.is_write = plan.is_write();
  request.interconnect_cycles = 0;
  request.not_before = (options.not_before.value() + period_ - 1) / period_;
  request.keeps_order = burst.keeps_order;
  request.abandoned = !meter_;
  request.withdrawn = request.abandoned || error_;
  request.number = ticket();
  request.virtual_address = plan.address_of(burst);
  request.plan = options.delivers && !request.is_write ? &plan : nullptr;
  request.burst = &burst;
  request.observer = options.observer;
  if (request.is_write) plan.gather(burst, request.data);
  if (meter_) slots_.emplace_back() = {&request, LX_NEVER};
  if (locked_) return run_at_once(request);
  bus_.submit_burst(request);
}

void BurstStream::run_at_once(Request& request) {
  sc_time delay;
  request.started_at = now();
  request.ok =
      request.withdrawn ||
      (request.is_write ? bus_.write(request.address, request.data, request.size, request.thread, delay)
                        : bus_.read(request.address, request.data, request.size, delay));
  request.done_at = (sc_core::sc_time_stamp() + delay).value() / period_ + 1;
  answered(request);
}

void BurstStream::answered(EngineRequest& answer) {
  auto& request = static_cast<Request&>(answer);
  if (request.observer) request.observer->burst_ends(sc_time::from_value(request.done_at * period_));
  if (!request.abandoned) record(request);
  unused_.push_back(&request);
}

void BurstStream::record(const Request& request) {
  slots_[request.number - first_] = {nullptr, request.done_at};
  if (!request.ok && (!error_ || request.number < error_->number)) {
    error_ = {request.number, request.virtual_address};
    withdraw_from(request.number);
  }
  if (request.plan && request.ok && !request.withdrawn) request.plan->scatter(*request.burst, request.data);
  uint64_t latest = end_of(answered_);
  for (; answered_ != ticket() && !slots_[answered_ - first_].request; ++answered_) {
    uint64_t& end = slots_[answered_ - first_].end;
    latest = end = std::max(end, latest);
  }
  for (; answered_ - first_ > kRememberedEnds && slots_.front().end <= now(); ++first_) {
    forgotten_end_ = slots_.front().end;
    slots_.pop_front();
  }
  if (request.done_at > request.started_at) {
    const auto latency = static_cast<double>(request.done_at - request.started_at);
    interconnect_share_ = std::min(1.0, request.interconnect_cycles / latency);
  }
  if (!awaited_) return;
  update_holder();
  if (answered_ >= *awaited_) wake_.notify();
}

void BurstStream::withdraw_from(uint64_t number) {
  for (; number != ticket(); ++number) {
    if (Request* request = slots_[number - first_].request) request->withdrawn = true;
  }
}

std::optional<uint64_t> BurstStream::take_error() {
  const std::optional<Error> error = std::exchange(error_, std::nullopt);
  return error ? std::optional(error->address) : std::nullopt;
}

uint64_t BurstStream::end_of(Ticket ticket) const {
  if (ticket <= first_ || !meter_) return forgotten_end_;
  return ticket <= answered_ ? slots_[ticket - 1 - first_].end : LX_NEVER;
}

// While the end of a wait is unknown, the two holders take turns so that each gets its share.
void BurstStream::update_holder() {
  const uint64_t cycle = now();
  const auto elapsed = static_cast<double>(cycle - std::min(cycle, meter_->since));
  interconnect_owed_ += elapsed * (interconnect_share_ - (meter_->holder == LX_HELD_BY_INTERCONNECT));
  const bool is_due = interconnect_share_ > 0 && interconnect_owed_ > 0;
  lx_held_by(meter_, is_due ? LX_HELD_BY_INTERCONNECT : LX_HELD_BY_MEMORY, cycle);
}

void BurstStream::await_answers(Ticket ticket, const sc_time& limit) {
  if (!meter_ || answered_ >= ticket) return;
  const auto holder = static_cast<lx_holder>(meter_->holder);
  lx_held_by(meter_, holder, now());
  update_holder();
  awaited_ = ticket;
  while (meter_ && answered_ < ticket && sc_core::sc_time_stamp() < limit) {
    if (limit == sc_core::sc_max_time()) {
      sc_core::wait(wake_);
    } else {
      sc_core::wait(limit - sc_core::sc_time_stamp(), wake_);
    }
  }
  awaited_.reset();
  if (meter_) lx_held_by(meter_, holder, now());
}

void BurstStream::sleep_until(uint64_t cycle, lx_holder holder) {
  const sc_time time = sc_time::from_value(cycle * period_);
  while (meter_ && sc_core::sc_time_stamp() < time) {
    lx_held_by(meter_, holder, now());
    sleeping_ = true;
    sc_core::wait(time - sc_core::sc_time_stamp(), wake_);
    sleeping_ = false;
  }
}

void BurstStream::await_end(Ticket ticket) {
  await_answers(ticket);
  await_cycle(end_of(ticket));
}

// The ROB sees only the end of a wait, once the block is the oldest. So each half of what is left is shared
// out by itself.
void BurstStream::await_cycle(uint64_t end) {
  if (!meter_ || end <= now()) return;
  const auto holder = static_cast<lx_holder>(meter_->holder);
  const double share = interconnect_share_;
  while (meter_ && now() < end) {
    const uint64_t left = end - now(), slice = share > 0 && left > kShortestSlice ? left / 2 : left;
    const uint64_t slice_end = now() + slice;
    sleep_until(slice_end - std::llround(share * static_cast<double>(slice)), LX_HELD_BY_MEMORY);
    sleep_until(slice_end, LX_HELD_BY_INTERCONNECT);
  }
  if (meter_) lx_held_by(meter_, holder, now());
}

}  // namespace linxsim
