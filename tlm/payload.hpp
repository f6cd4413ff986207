// The generic payload's rules, for initiators and targets alike.
#pragma once

#include <algorithm>
#include <cstdint>
#include <systemc>
#include <tlm>

namespace linxsim {

// Sets every attribute, so that a reused payload carries nothing over.
inline void prepare(tlm::tlm_generic_payload& payload, tlm::tlm_command command, uint64_t address, void* data,
                    size_t size) {
  payload.set_command(command);
  payload.set_address(address);
  payload.set_data_ptr(static_cast<unsigned char*>(data));
  payload.set_data_length(static_cast<unsigned>(size));
  payload.set_streaming_width(static_cast<unsigned>(size));
  payload.set_byte_enable_ptr(nullptr);
  payload.set_byte_enable_length(0);
  payload.set_dmi_allowed(false);
  payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
}

// How many addresses a transaction covers. A streaming width of 0 is illegal but common, and means none.
inline unsigned footprint(const tlm::tlm_generic_payload& payload) {
  const unsigned width = payload.get_streaming_width();
  return width == 0 ? payload.get_data_length() : std::min(width, payload.get_data_length());
}

// Whether two ranges, neither of them empty, share an address. Right up to the top of the address space.
constexpr bool overlap(uint64_t a, uint64_t a_size, uint64_t b, uint64_t b_size) {
  return a - b < b_size || b - a < a_size;
}

// Whether the first range lies inside the second.
constexpr bool within(uint64_t address, uint64_t size, uint64_t base, uint64_t base_size) {
  return address - base < base_size && size <= base_size - (address - base);
}

// Whether a range that is not empty runs past the top of the address space.
constexpr bool wraps(uint64_t base, uint64_t size) { return base + (size - 1) < base; }

// Exact, where sc_time's own product goes through a double.
inline sc_core::sc_time periods(const sc_core::sc_time& period, uint64_t count) {
  return sc_core::sc_time::from_value(period.value() * count);
}

// The annotation that stands for `moment`: zero once that has passed.
inline sc_core::sc_time time_until(const sc_core::sc_time& moment) {
  const sc_core::sc_time& now = sc_core::sc_time_stamp();
  return moment > now ? moment - now : sc_core::SC_ZERO_TIME;
}

// Serves a transaction for a target and sets its status. It unrolls streaming and byte enables, and calls
//   tlm::tlm_response_status access(uint64_t address, uint8_t* data, unsigned size)
// for each run of enabled bytes at consecutive addresses, in order, until one fails.
template <class Access>
void serve(tlm::tlm_generic_payload& payload, Access&& access) {
  const unsigned length = payload.get_data_length();
  const unsigned width = footprint(payload);
  const unsigned char* enables = payload.get_byte_enable_ptr();
  const unsigned period = payload.get_byte_enable_length();
  const auto enabled = [&](unsigned n) { return enables[n % period] != TLM_BYTE_DISABLED; };

  if (!payload.is_read() && !payload.is_write()) return payload.set_response_status(tlm::TLM_OK_RESPONSE);
  if (length == 0 || !payload.get_data_ptr())
    return payload.set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE);
  if (enables && period == 0) return payload.set_response_status(tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE);

  tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;
  for (unsigned first = 0; first < length && status == tlm::TLM_OK_RESPONSE;) {
    if (enables && !enabled(first)) {
      ++first;
      continue;
    }
    const unsigned offset = first % width;
    const unsigned most = std::min(width - offset, length - first);
    unsigned size = enables ? 1 : most;
    while (size < most && enabled(first + size)) ++size;
    status = access(payload.get_address() + offset, payload.get_data_ptr() + first, size);
    first += size;
  }
  payload.set_response_status(status);
}

}  // namespace linxsim
