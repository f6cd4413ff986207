#include "tlm/shared_cache.hpp"

#include <fmt/format.h>

#include <vector>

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
    : sc_module(name), latency_(periods(config.clock_period, config.latency)) {
  socket.bind(*this);
  memory.bind(*this);
  if (const std::string problem = config.problem(); !problem.empty()) {
    SC_REPORT_ERROR("/linxsim/shared_cache", problem.c_str());
    return;
  }
  const lx_l2_config timing{
      config.clock_period.value(), config.size, config.ways, config.latency, config.ports, config.misses,
      config.replacement};
  lx_l2_init(&l2_, &timing);
}

SharedCache::~SharedCache() { lx_l2_release(&l2_); }

// The bytes move last, so that a write whose line cannot be fetched changes none.
void SharedCache::b_transport(tlm::tlm_generic_payload& payload, sc_time& delay) {
  const bool is_access = payload.get_command() != tlm::TLM_IGNORE_COMMAND && footprint(payload) != 0;
  tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;
  if (is_access && is_in_memory(payload)) {
    status = obtain_lines(payload, delay);
    bytes_ += payload.get_data_length();
  } else {
    delay += latency_;
    if (is_access) status = tlm::TLM_ADDRESS_ERROR_RESPONSE;
  }
  if (status != tlm::TLM_OK_RESPONSE) return payload.set_response_status(status);
  serve(payload, [&](uint64_t address, uint8_t* data, unsigned size) {
    return move_bytes(payload.get_command(), address, data, size) ? tlm::TLM_OK_RESPONSE
                                                                  : tlm::TLM_ADDRESS_ERROR_RESPONSE;
  });
  payload.set_dmi_allowed(is_access && payload.is_response_ok());
}

// A wrong path's address must not cost a line its place.
bool SharedCache::is_in_memory(const tlm::tlm_generic_payload& payload) {
  const uint64_t first = payload.get_address(), last = first + (footprint(payload) - 1);
  uint8_t unused = 0;
  return first <= last && move_bytes(tlm::TLM_READ_COMMAND, first, &unused, 1) &&
         (first / kLineBytes == last / kLineBytes || move_bytes(tlm::TLM_READ_COMMAND, last, &unused, 1));
}

static lx_l2_use use_of_line(const tlm::tlm_generic_payload& payload, uint64_t line) {
  if (payload.is_read()) return LX_L2_READ;
  if (!within(line, kLineBytes, payload.get_address(), footprint(payload))) return LX_L2_WRITE;
  const unsigned char* enables = payload.get_byte_enable_ptr();
  const unsigned period = payload.get_byte_enable_length();
  for (uint64_t n = 0; enables && n < kLineBytes; ++n) {
    if (period == 0 || enables[(line - payload.get_address() + n) % period] == TLM_BYTE_DISABLED)
      return LX_L2_WRITE;
  }
  return LX_L2_OVERWRITE;
}

tlm::tlm_response_status SharedCache::obtain_lines(const tlm::tlm_generic_payload& payload, sc_time& delay) {
  const uint64_t arrival = (sc_core::sc_time_stamp() + delay).value();
  const uint64_t last = (payload.get_address() + (footprint(payload) - 1)) / kLineBytes;
  uint64_t ready_at = 0;
  std::vector<std::shared_ptr<const L2Misses::Miss>> awaited;
  for (uint64_t number = payload.get_address() / kLineBytes; number <= last; ++number) {
    const uint64_t line = number * kLineBytes;
    const lx_l2_lookup lookup = lx_l2_look_up(&l2_, line, use_of_line(payload, line), arrival);
    ready_at = std::max(ready_at, lookup.ready_at == LX_NEVER ? lookup.looked_up_at : lookup.ready_at);
    if (auto miss = misses_.follow(lookup)) awaited.push_back(std::move(miss));
  }
  tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;
  for (const auto& miss : awaited) {
    misses_.await(*miss);
    ready_at = std::max(ready_at, miss->ready_at);
    if (status == tlm::TLM_OK_RESPONSE) status = miss->status;
  }
  delay = time_until(sc_time::from_value(ready_at));
  return status;
}

bool SharedCache::move_bytes(tlm::tlm_command command, uint64_t address, uint8_t* data, unsigned size) {
  prepare(debug_, command, address, data, size);
  return memory->transport_dbg(debug_) == size;
}

tlm::tlm_sync_enum SharedCache::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                sc_time& delay) {
  if (phases_) return phases_->forward(payload, phase, delay);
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
