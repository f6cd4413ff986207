#include "tlm/shared_cache.hpp"

#include <fmt/format.h>

#include <array>

#include "tlm/payload.hpp"

namespace linxsim {

using sc_core::sc_time;

constexpr uint64_t kLineBytes = SharedCacheConfig::kLineBytes;

std::string SharedCacheConfig::problem() const {
  const auto is_power_of_two = [](uint64_t value) { return value != 0 && (value & (value - 1)) == 0; };
  if (!is_power_of_two(ways) || !is_power_of_two(size) || size < ways * kLineBytes) {
    return fmt::format("an L2 of {} bytes is not a power-of-two number of sets of {} lines of {} bytes", size,
                       ways, kLineBytes);
  }
  return replacement ? "" : "the L2 has no replacement policy";
}

SharedCache::SharedCache(const sc_core::sc_module_name& name, const SharedCacheConfig& config)
    : sc_module(name), config_(config), latency_(periods(config.clock_period, config.latency)) {
  socket.bind(*this);
  memory.bind(*this);
  if (const std::string problem = config.problem(); !problem.empty()) {
    SC_REPORT_ERROR("/linxsim/shared_cache", problem.c_str());
    return;
  }
  lines_.resize(config.size / kLineBytes);
  lx_cache_tags_init(&tags_, config.size, config.ways, kLineBytes, config.replacement);
}

SharedCache::~SharedCache() { lx_cache_tags_release(&tags_); }

void SharedCache::b_transport(tlm::tlm_generic_payload& payload, sc_time& delay) {
  delay += latency_;
  const tlm::tlm_command command = payload.get_command();
  serve(payload, [&](uint64_t address, uint8_t* data, unsigned size) {
    prepare(own_, command, address, data, size);
    return memory->transport_dbg(own_) == size ? tlm::TLM_OK_RESPONSE : tlm::TLM_ADDRESS_ERROR_RESPONSE;
  });
  if (!payload.is_response_ok() || command == tlm::TLM_IGNORE_COMMAND) return;

  const sc_time lookup_delay = delay;
  const uint64_t last = (payload.get_address() + footprint(payload) - 1) / kLineBytes;
  for (uint64_t number = payload.get_address() / kLineBytes; number <= last; ++number) {
    Line& line = look_up(number, lookup_delay);
    line.dirty |= payload.is_write();
    delay = std::max(delay, time_until(line.filled_at));
  }
  payload.set_dmi_allowed(true);
}

// A hit on a line that is still on its way waits for it.
SharedCache::Line& SharedCache::look_up(uint64_t number, const sc_time& delay) {
  const lx_cache_access access = lx_cache_tags_fill(&tags_, number * kLineBytes);
  Line& line = lines_[access.slot];
  ++(access.hit ? counts_.hits : counts_.misses);
  if (access.hit) return line;
  const bool write_back = access.evicted && line.dirty;
  line = {sc_core::sc_time_stamp() + move_line(tlm::TLM_READ_COMMAND, number, delay), false};
  counts_.writebacks += write_back;
  if (write_back) move_line(tlm::TLM_WRITE_COMMAND, access.evicted_address / kLineBytes, delay);
  return line;
}

// It costs the RAM's time and bandwidth, and changes nothing: a write has every byte disabled.
sc_time SharedCache::move_line(tlm::tlm_command command, uint64_t number, sc_time delay) {
  std::array<uint8_t, kLineBytes> data{};
  unsigned char disabled = TLM_BYTE_DISABLED;
  prepare(own_, command, number * kLineBytes, data.data(), data.size());
  if (own_.is_write()) {
    own_.set_byte_enable_ptr(&disabled);
    own_.set_byte_enable_length(1);
  }
  memory->b_transport(own_, delay);
  return delay;
}

tlm::tlm_sync_enum SharedCache::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                sc_time& delay) {
  if (phase != tlm::BEGIN_REQ) return tlm::TLM_ACCEPTED;
  b_transport(payload, delay);
  return tlm::TLM_COMPLETED;
}

bool SharedCache::get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
  return memory->get_direct_mem_ptr(payload, dmi);
}

unsigned SharedCache::transport_dbg(tlm::tlm_generic_payload& payload) {
  return memory->transport_dbg(payload);
}

tlm::tlm_sync_enum SharedCache::nb_transport_bw(tlm::tlm_generic_payload&, tlm::tlm_phase&, sc_time&) {
  return tlm::TLM_ACCEPTED;  // it sends the RAM no non-blocking request
}

void SharedCache::invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) {
  socket->invalidate_direct_mem_ptr(first, last);
}

}  // namespace linxsim
