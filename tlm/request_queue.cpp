#define SC_INCLUDE_DYNAMIC_PROCESSES
#include "tlm/request_queue.hpp"

#include <algorithm>

#include "tlm/payload.hpp"

namespace linxsim {

using sc_core::sc_time;

RequestQueue::RequestQueue(const sc_core::sc_module_name& name, Server& server, const sc_time& period,
                           unsigned most_under_way)
    : sc_module(name), server_(server), period_(period.value()), most_under_way_(most_under_way) {
  idle_.push_back(&first_wake_);
  sc_core::sc_spawn([this] { work(first_wake_); }, "worker");
  sc_core::sc_spawn_options on_retry;
  on_retry.spawn_method();
  on_retry.dont_initialize();
  on_retry.set_sensitivity(&retry_);
  sc_core::sc_spawn([this] { wake_worker(); }, "on_retry", &on_retry);
}

void RequestQueue::submit(lx_bus_request& request) {
  request.ordered_at = request.done_at = LX_NEVER;
  const uint64_t delta = sc_core::sc_delta_count();
  auto place = waiting_.end();
  while (place != waiting_.begin() && place[-1].delta == delta &&
         place[-1].request->priority > request.priority)
    --place;
  waiting_.insert(place, {&request, delta});
  wake_worker();
}

// With every worker at a target and no more allowed, the first to come back looks at the queue.
void RequestQueue::wake_worker() {
  if (idle_.empty() && !at_target_.empty() && extra_wakes_.size() + 1 < most_under_way_) {
    sc_core::sc_event* wake = extra_wakes_.emplace_back(std::make_unique<sc_core::sc_event>()).get();
    sc_core::sc_spawn([this, wake] { work(*wake); }, sc_core::sc_gen_unique_name("bus_worker"));
    idle_.push_back(wake);
  }
  if (!idle_.empty()) idle_.back()->notify(sc_core::SC_ZERO_TIME);
}

void RequestQueue::work(sc_core::sc_event& wake) {
  for (;;) {
    sc_core::wait(wake);
    idle_.erase(std::find(idle_.begin(), idle_.end(), &wake));
    while (lx_bus_request* request = take()) perform(*request);
    idle_.push_back(&wake);
    if (!waiting_.empty() && waiting_.back().delta == sc_core::sc_delta_count()) wake_worker();
  }
}

bool RequestQueue::has_slot() {
  if (at_target_.size() + latency_ends_.size() < most_under_way_) return true;
  const uint64_t now = sc_core::sc_time_stamp().value() / period_;
  const auto has_passed = [now](uint64_t cycle) { return cycle <= now; };
  latency_ends_.erase(std::remove_if(latency_ends_.begin(), latency_ends_.end(), has_passed),
                      latency_ends_.end());
  if (at_target_.size() + latency_ends_.size() < most_under_way_) return true;
  if (!latency_ends_.empty()) {
    const uint64_t first = *std::min_element(latency_ends_.begin(), latency_ends_.end());
    retry_.notify(time_until(sc_time::from_value(first * period_)));
  }
  return false;
}

// Writes keep their order. A read passes a write unless it needs its data or may have an effect.
bool RequestQueue::must_follow(const lx_bus_request& request, const lx_bus_request& older) const {
  return older.is_write &&
         (request.is_write || overlap(request.address, request.size, older.address, older.size) ||
          server_.is_device(request));
}

// A request of this very delta cycle is left, or its start would depend on the order of processes.
lx_bus_request* RequestQueue::take() {
  if (waiting_.empty() || !has_slot()) return nullptr;
  const uint64_t delta = sc_core::sc_delta_count();
  for (auto entry = waiting_.begin(); entry != waiting_.end() && entry->delta != delta; ++entry) {
    lx_bus_request* request = entry->request;
    const auto holds = [&](const lx_bus_request* older) { return must_follow(*request, *older); };
    if (std::any_of(at_target_.begin(), at_target_.end(), holds)) continue;
    if (std::any_of(waiting_.begin(), entry, [&](const Entry& older) { return holds(older.request); }))
      continue;
    waiting_.erase(entry);
    return request;
  }
  return nullptr;
}

void RequestQueue::perform(lx_bus_request& request) {
  at_target_.push_back(&request);
  // If the target waits, the rest of the queue needs another worker.
  const bool has_more = !waiting_.empty();
  if (has_more) retry_.notify(sc_core::SC_ZERO_TIME);
  const uint64_t delta = sc_core::sc_delta_count();
  sc_time delay = sc_core::SC_ZERO_TIME;
  server_.perform(request, delay);
  if (has_more && sc_core::sc_delta_count() == delta) retry_.cancel();
  at_target_.erase(std::find(at_target_.begin(), at_target_.end(), &request));

  const uint64_t now = sc_core::sc_time_stamp().value();
  const uint64_t latency_end = (now + delay.value() + period_ - 1) / period_;
  if (delay != sc_core::SC_ZERO_TIME) latency_ends_.push_back(latency_end);
  request.ordered_at = now / period_ + 1;
  request.done_at = std::max(request.ordered_at, latency_end);
  const uint64_t done_at = request.done_at;
  if (request.is_write && request.ordered_at != done_at) server_.progressed(request.ordered_at);
  server_.progressed(done_at);
}

}  // namespace linxsim
