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

inline uint64_t RequestQueue::now() {
  if (time() != known_time_) {
    known_time_ = time();
    known_cycle_ = known_time_ / period_;
  }
  return known_cycle_;
}

void RequestQueue::submit(lx_bus_request& request) {
  request.ordered_at = request.done_at = LX_NEVER;
  const uint64_t delta = last_submitted_in_ = sc_core::sc_delta_count();
  auto place = waiting_.end();
  while (place != waiting_.begin() && place[-1].delta == delta &&
         place[-1].request->priority > request.priority)
    --place;
  waiting_.insert(place, {&request, delta});
  wake_worker();
}

void RequestQueue::submit_burst(EngineRequest& request) {
  request.ordered_at = request.done_at = LX_NEVER;
  last_submitted_in_ = sc_core::sc_delta_count();
  LeastFirst<Burst>& bursts = request.is_write ? engine_writes_ : engine_reads_;
  bursts.push({std::max(request.not_before, now()), bursts_submitted_++, last_submitted_in_, &request});
  if (bursts.top().request == &request) wake_worker();
}

// With every worker at a target and no more allowed, the first to come back looks at the queue.
void RequestQueue::wake_worker() {
  if (idle_.empty() && at_target_ != 0 && extra_wakes_.size() + 1 < most_under_way_) {
    sc_core::sc_event* wake = extra_wakes_.emplace_back(std::make_unique<sc_core::sc_event>()).get();
    sc_core::sc_spawn([this, wake] { work(*wake); }, sc_core::sc_gen_unique_name("bus_worker"));
    idle_.push_back(wake);
  }
  if (!idle_.empty()) idle_.back()->notify(sc_core::SC_ZERO_TIME);
}

void RequestQueue::retry_at(uint64_t cycle) {
  retry_.notify(sc_time::from_value(std::max(cycle * period_, time()) - time()));
}

void RequestQueue::work(sc_core::sc_event& wake) {
  for (;;) {
    sc_core::wait(wake);
    idle_.erase(std::next(std::find(idle_.rbegin(), idle_.rend(), &wake)).base());
    while (serve_next()) continue;
    idle_.push_back(&wake);
    if (!is_empty() && last_submitted_in_ == sc_core::sc_delta_count()) wake_worker();
  }
}

inline bool RequestQueue::has_slot() {
  if (at_target_ + latency_ends_.size() < most_under_way_) return true;
  const uint64_t cycle = now();
  while (!latency_ends_.empty() && latency_ends_.top() <= cycle) latency_ends_.pop();
  if (at_target_ + latency_ends_.size() < most_under_way_) return true;
  if (!latency_ends_.empty()) retry_at(latency_ends_.top());
  return false;
}

// Writes keep their order. A read passes a write unless it needs its data or may have an effect.
bool RequestQueue::must_follow(const lx_bus_request& request, const lx_bus_request& older) const {
  return older.is_write &&
         (request.is_write || overlap(request.address, request.size, older.address, older.size) ||
          server_.is_device(request));
}

bool RequestQueue::serve_next() {
  if (is_empty() || !has_slot()) return false;
  for (unsigned tried = 0; tried < kSources; ++tried) {
    const unsigned source = next_source_;
    next_source_ = (source + 1) % kSources;
    LeastFirst<Burst>& bursts = source == kEngineWrites ? engine_writes_ : engine_reads_;
    if (source == kCore ? !waiting_.empty() && serve_core() : !bursts.empty() && serve_engine(bursts))
      return true;
  }
  return false;
}

// A request of this very delta cycle is left, or its start would depend on the order of processes.
bool RequestQueue::serve_core() {
  const uint64_t delta = sc_core::sc_delta_count();
  const auto is_free = [&](auto entry) {
    const auto holds = [&](const Entry& older) { return must_follow(*entry->request, *older.request); };
    return !(core_write_at_target_ && must_follow(*entry->request, *core_write_at_target_)) &&
           std::none_of(waiting_.begin(), entry, holds);
  };
  auto entry = waiting_.begin();
  while (entry != waiting_.end() && entry->delta != delta && !is_free(entry)) ++entry;
  if (entry == waiting_.end() || entry->delta == delta) return false;

  lx_bus_request& request = *entry->request;
  waiting_.erase(entry);
  if (request.is_write) core_write_at_target_ = &request;
  perform(request);
  if (request.is_write) core_write_at_target_ = nullptr;
  const uint64_t done_at = request.done_at;
  if (request.is_write && request.ordered_at != done_at) server_.progressed(request.ordered_at);
  server_.progressed(done_at);
  return true;
}

bool RequestQueue::serve_engine(LeastFirst<Burst>& bursts) {
  if (bursts.top().delta == sc_core::sc_delta_count()) return false;
  EngineRequest& request = *bursts.top().request;
  request.started_at = now();
  if (request.withdrawn) {
    bursts.pop();
    request.ok = true;
    request.ordered_at = request.done_at = request.started_at;
  } else {
    if (request.not_before > request.started_at) {
      retry_at(request.not_before);
      return false;
    }
    if (request.keeps_order && engine_writes_at_target_ != 0) return false;
    bursts.pop();
    engine_writes_at_target_ += request.is_write;
    perform(request);
    engine_writes_at_target_ -= request.is_write;
  }
  request.owner->answered(request);
  return true;
}

void RequestQueue::perform(lx_bus_request& request) {
  ++at_target_;
  // If the target waits, the rest of the queue needs another worker.
  const bool has_more = !is_empty();
  if (has_more) retry_.notify(sc_core::SC_ZERO_TIME);
  const uint64_t delta = sc_core::sc_delta_count();
  sc_time delay = sc_core::SC_ZERO_TIME;
  server_.perform(request, delay);
  if (has_more && sc_core::sc_delta_count() == delta) retry_.cancel();
  --at_target_;

  const uint64_t latency_end = (time() + delay.value() + period_ - 1) / period_;
  if (delay != sc_core::SC_ZERO_TIME) latency_ends_.push(latency_end);
  request.ordered_at = now() + 1;
  request.done_at = std::max(request.ordered_at, latency_end);
}

}  // namespace linxsim
