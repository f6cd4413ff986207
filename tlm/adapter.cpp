// What a BusAdapter does between its sockets.
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <fmt/core.h>

#include <linxsim/adapter.hpp>

#include <algorithm>
#include <deque>
#include <list>
#include <unordered_map>
#include <utility>

#include "tlm/burst_cutter.hpp"
#include "tlm/payload.hpp"

namespace linxsim::detail {
namespace {

using Payload = tlm::tlm_generic_payload;
using Burst = BurstCutter::Burst;
using sc_core::sc_time;
using sc_core::sc_time_stamp;

constexpr unsigned kLargestBurst = 4096;

// On a little-endian host a payload's bytes lie alike at every bus width, so there is nothing to convert.
class PlainBridge : public BusBridge {
 public:
  PlainBridge(ForwardPort& forward, BackwardPort& backward) : forward_(forward), backward_(backward) {}

  void b_transport(Payload& payload, sc_time& delay) override { forward_->b_transport(payload, delay); }
  tlm::tlm_sync_enum nb_transport_fw(Payload& payload, tlm::tlm_phase& phase, sc_time& delay) override {
    return forward_->nb_transport_fw(payload, phase, delay);
  }
  tlm::tlm_sync_enum nb_transport_bw(Payload& payload, tlm::tlm_phase& phase, sc_time& delay) override {
    return backward_->nb_transport_bw(payload, phase, delay);
  }
  unsigned transport_dbg(Payload& payload) override { return forward_->transport_dbg(payload); }
  bool get_direct_mem_ptr(Payload& payload, tlm::tlm_dmi& dmi) override {
    return forward_->get_direct_mem_ptr(payload, dmi);
  }
  void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override {
    backward_->invalidate_direct_mem_ptr(first, last);
  }

 protected:
  ForwardPort& forward_;
  BackwardPort& backward_;
};

// Non-blocking calls only record what they say. One process makes every call of ours, each at its own time,
// so no call on one path is made from a call on the other.
class BurstBridge final : public PlainBridge {
 public:
  BurstBridge(ForwardPort& forward, BackwardPort& backward, unsigned burst_bytes)
      : PlainBridge(forward, backward), cutter_(burst_bytes), debug_bytes_(burst_bytes) {
    sc_core::sc_spawn_options options;
    options.spawn_method();
    options.dont_initialize();
    options.set_sensitivity(&wake_);
    sc_core::sc_spawn([this] { advance(); }, "advance", &options);
  }

  void b_transport(Payload& payload, sc_time& delay) override {
    for (Burst* burst : cutter_.cut(payload)) {
      if (payload.is_response_ok()) {
        forward_->b_transport(*burst, delay);
        BurstCutter::merge(*burst, payload);
      }
      burst->release();
    }
  }

  tlm::tlm_sync_enum nb_transport_fw(Payload& payload, tlm::tlm_phase& phase, sc_time& delay) override {
    if (phase == tlm::END_RESP) {
      end_response(delay);
      return tlm::TLM_COMPLETED;
    }
    if (phase == tlm::BEGIN_REQ) {
      if (payload.has_mm()) payload.acquire();
      requests_.push_back(accesses_.insert(accesses_.end(), {&payload, cutter_.cut(payload)}));
      request_free_at_ = std::max(request_free_at_, sc_time_stamp() + delay);
      wake_.notify(delay);
    }
    return tlm::TLM_ACCEPTED;
  }

  tlm::tlm_sync_enum nb_transport_bw(Payload& payload, tlm::tlm_phase& phase, sc_time& delay) override {
    if (phase == tlm::END_REQ || phase == tlm::BEGIN_RESP) end_request(payload, delay);
    if (phase == tlm::BEGIN_RESP) record_answer(static_cast<Burst&>(payload), delay, true);
    return tlm::TLM_ACCEPTED;
  }

  // Debug transport has no byte enables, so a part of a burst is written by reading the whole first.
  unsigned transport_dbg(Payload& payload) override {
    if (!payload.is_read() && !payload.is_write()) return forward_->transport_dbg(payload);
    const unsigned burst_bytes = debug_bytes_.size();
    unsigned done = 0;
    while (done < payload.get_data_length() && !wraps(payload.get_address(), done + 1ULL)) {
      const uint64_t address = payload.get_address() + done;
      const unsigned offset = address % burst_bytes;
      const unsigned count = std::min(payload.get_data_length() - done, burst_bytes - offset);
      const bool reads = payload.is_read() || count < burst_bytes;
      if (reads && !debug_burst(payload, tlm::TLM_READ_COMMAND, address - offset)) break;
      if (payload.is_read()) {
        std::copy_n(&debug_bytes_[offset], count, payload.get_data_ptr() + done);
      } else {
        std::copy_n(payload.get_data_ptr() + done, count, &debug_bytes_[offset]);
        if (!debug_burst(payload, tlm::TLM_WRITE_COMMAND, address - offset)) break;
      }
      done += count;
    }
    return done;
  }

 private:
  struct Access {
    Payload* payload;
    std::vector<Burst*> bursts;
    size_t sent = 0, in_flight = 0;
    bool request_ended = false;
  };
  using AccessHandle = std::list<Access>::iterator;
  struct Answer {
    Burst* burst;
    sc_time at;
    bool needs_end;  // the target waits for END_RESP
  };

  bool debug_burst(Payload& access, tlm::tlm_command command, uint64_t address) {
    Payload burst;
    burst.deep_copy_from(access);  // with no arrays to copy to, this is for the extensions
    burst.set_gp_option(tlm::TLM_MIN_PAYLOAD);
    prepare(burst, command, address, debug_bytes_.data(), debug_bytes_.size());
    const bool is_whole = forward_->transport_dbg(burst) == debug_bytes_.size();
    access.update_extensions_from(burst);
    return is_whole;
  }

  void end_request(const Payload& burst, const sc_time& delay) {
    if (requesting_ != &burst) return;
    requesting_ = nullptr;
    request_free_at_ = std::max(request_free_at_, sc_time_stamp() + delay);
    wake_.notify(delay);
  }

  void record_answer(Burst& burst, const sc_time& delay, bool needs_end) {
    const Answer answer{&burst, sc_time_stamp() + delay, needs_end};
    const auto is_later = [&](const Answer& other) { return other.at > answer.at; };
    answers_.insert(std::find_if(answers_.begin(), answers_.end(), is_later), answer);
    wake_.notify(delay);
  }

  void end_response(const sc_time& delay) {
    Payload* payload = std::exchange(responding_, nullptr);
    if (payload && payload->has_mm()) payload->release();
    response_free_at_ = sc_time_stamp() + delay;
    wake_.notify(delay);
  }

  // If it has not, the process runs again when it has.
  bool has_come(const sc_time& moment) {
    if (moment > sc_time_stamp()) wake_.notify(time_until(moment));
    return moment <= sc_time_stamp();
  }

  void advance() {
    while (take_answer() || send_request() || send_response()) {
    }
  }

  bool take_answer() {
    if (answers_.empty() || !has_come(answers_.front().at)) return false;
    const Answer answer = answers_.front();
    answers_.pop_front();
    const AccessHandle access = owners_.extract(answer.burst).mapped();
    BurstCutter::merge(*answer.burst, *access->payload);
    if (answer.needs_end) {
      tlm::tlm_phase phase = tlm::END_RESP;
      sc_time delay;
      forward_->nb_transport_fw(*answer.burst, phase, delay);
    }
    answer.burst->release();
    if (--access->in_flight == 0 && access->request_ended) responses_.push_back(access);
    return true;
  }

  // Sends the next burst, or END_REQ once the target has accepted the last.
  bool send_request() {
    if (requests_.empty() || requesting_ || !has_come(request_free_at_)) return false;
    const AccessHandle access = requests_.front();
    sc_time delay;
    if (access->sent == access->bursts.size() || !access->payload->is_response_ok()) {
      while (access->sent < access->bursts.size()) access->bursts[access->sent++]->release();
      requests_.pop_front();
      access->request_ended = true;
      if (access->in_flight == 0) responses_.push_back(access);
      tlm::tlm_phase phase = tlm::END_REQ;
      backward_->nb_transport_bw(*access->payload, phase, delay);
      return true;
    }
    Burst& burst = *access->bursts[access->sent];
    if (burst.starts_beat && access->in_flight != 0) return false;  // the target could reorder them
    ++access->sent;
    ++access->in_flight;
    owners_.emplace(&burst, access);
    requesting_ = &burst;
    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    const tlm::tlm_sync_enum answer = forward_->nb_transport_fw(burst, phase, delay);
    if (answer == tlm::TLM_UPDATED) nb_transport_bw(burst, phase, delay);
    if (answer == tlm::TLM_COMPLETED) {
      end_request(burst, sc_core::SC_ZERO_TIME);  // the annotation is the response's
      record_answer(burst, delay, false);
    }
    return true;
  }

  bool send_response() {
    if (responses_.empty() || responding_ || !has_come(response_free_at_)) return false;
    responding_ = responses_.front()->payload;
    accesses_.erase(responses_.front());
    responses_.pop_front();
    tlm::tlm_phase phase = tlm::BEGIN_RESP;
    sc_time delay;
    if (backward_->nb_transport_bw(*responding_, phase, delay) != tlm::TLM_ACCEPTED) end_response(delay);
    return true;
  }

  BurstCutter cutter_;
  std::vector<unsigned char> debug_bytes_;
  sc_core::sc_event wake_;

  std::list<Access> accesses_;
  std::deque<AccessHandle> requests_, responses_;  // that await our END_REQ, and our BEGIN_RESP
  std::unordered_map<const Burst*, AccessHandle> owners_;
  std::deque<Answer> answers_;           // in order of time
  const Payload* requesting_ = nullptr;  // the burst that awaits the target's END_REQ
  Payload* responding_ = nullptr;        // the access that awaits the initiator's END_RESP
  sc_time request_free_at_, response_free_at_;
};

}  // namespace

std::unique_ptr<BusBridge> BusBridge::create(const char* name, ForwardPort& forward, BackwardPort& backward,
                                             const BusAdapterConfig& config) {
  const unsigned bytes = config.burst_bytes;
  if (bytes > kLargestBurst || (bytes & (bytes - 1)) != 0) {
    const std::string message = fmt::format("{}: burst_bytes is {}, and must be 0 or a power of two up to {}",
                                            name, bytes, kLargestBurst);
    SC_REPORT_ERROR("/linxsim/adapter", message.c_str());
  } else if (bytes != 0) {
    return std::make_unique<BurstBridge>(forward, backward, bytes);
  }
  return std::make_unique<PlainBridge>(forward, backward);
}

}  // namespace linxsim::detail
