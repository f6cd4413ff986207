#include "tlm/burst_cutter.hpp"

#include <algorithm>
#include <utility>

#include "tlm/payload.hpp"

namespace linxsim {

void BurstCutter::free(tlm::tlm_generic_payload* payload) {
  payload->reset();
  unused_.push_back(static_cast<Burst*>(payload));
}

// It starts with no byte enabled.
BurstCutter::Burst& BurstCutter::allocate(const tlm::tlm_generic_payload& access, uint64_t address) {
  if (unused_.empty()) {
    tlm::tlm_mm_interface* manager = this;
    unused_.push_back(bursts_.emplace_back(std::make_unique<Burst>(manager)).get());
  }
  Burst& burst = *unused_.back();
  unused_.pop_back();
  burst.acquire();
  prepare(burst, access.get_command(), address, nullptr, 0);
  burst.deep_copy_from(access);  // with no arrays to copy to, this is for the extensions
  burst.bytes.assign(burst_bytes_, 0);
  burst.enables.assign(burst_bytes_, TLM_BYTE_DISABLED);
  burst.starts_beat = false;
  prepare(burst, access.get_command(), address, burst.bytes.data(), burst_bytes_);
  return burst;
}

std::vector<BurstCutter::Burst*> BurstCutter::cut(tlm::tlm_generic_payload& access) {
  const auto start_of_burst = [this](uint64_t address) { return address - address % burst_bytes_; };
  std::vector<Burst*> bursts;
  if (!access.is_read() && !access.is_write()) {
    bursts.push_back(&allocate(access, start_of_burst(access.get_address())));
  } else if (footprint(access) != 0 && wraps(access.get_address(), footprint(access))) {
    access.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    return bursts;
  }

  std::ptrdiff_t last_beat = 0;
  serve(access, [&](uint64_t address, const uint8_t* data, unsigned size) {
    while (size != 0) {
      const unsigned offset = address % burst_bytes_, count = std::min(size, burst_bytes_ - offset);
      const std::ptrdiff_t position = data - access.get_data_ptr(), beat = position / footprint(access);
      if (bursts.empty() || beat != last_beat || bursts.back()->origin != position - offset) {
        Burst& burst = allocate(access, start_of_burst(address));
        burst.origin = position - offset;
        burst.starts_beat = std::exchange(last_beat, beat) != beat;
        bursts.push_back(&burst);
      }
      if (access.is_write()) std::copy_n(data, count, &bursts.back()->bytes[offset]);
      std::fill_n(&bursts.back()->enables[offset], count, TLM_BYTE_ENABLED);
      address += count;
      data += count;
      size -= count;
    }
    return tlm::TLM_OK_RESPONSE;
  });

  for (Burst* burst : bursts) {
    const auto& enables = burst->enables;
    if (std::find(enables.begin(), enables.end(), TLM_BYTE_DISABLED) == enables.end()) continue;
    burst->set_byte_enable_ptr(burst->enables.data());
    burst->set_byte_enable_length(burst_bytes_);
  }
  access.set_dmi_allowed(!bursts.empty());  // until a burst says otherwise
  return bursts;
}

void BurstCutter::merge(const Burst& burst, tlm::tlm_generic_payload& access) {
  if (!access.is_response_ok()) return;
  access.update_extensions_from(burst);
  access.set_response_status(burst.get_response_status());
  access.set_dmi_allowed(access.is_dmi_allowed() && burst.is_dmi_allowed());
  if (!access.is_read() || !burst.is_response_ok()) return;
  for (unsigned n = 0; n < burst.bytes.size(); ++n)
    if (burst.enables[n] == TLM_BYTE_ENABLED) access.get_data_ptr()[burst.origin + n] = burst.bytes[n];
}

}  // namespace linxsim
