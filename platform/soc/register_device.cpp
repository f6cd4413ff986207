#include "platform/soc/register_device.hpp"

#include <cstring>

#include "tlm/payload.hpp"

namespace linxsim {

RegisterDevice::RegisterDevice(const sc_core::sc_module_name& name) : sc_module(name) {
  socket.register_b_transport(this, &RegisterDevice::transport);
}

void RegisterDevice::transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
  serve(payload, [&](uint64_t address, uint8_t* data, unsigned size) {
    const unsigned skipped = address % sizeof(uint32_t);
    if (skipped + size > sizeof(uint32_t)) return tlm::TLM_BURST_ERROR_RESPONSE;
    uint32_t value = 0;
    if (payload.is_write()) {
      std::memcpy(&value, data, size);
      if (!skipped) write(address, value);
    } else {
      if (!skipped) value = read(address);
      std::memcpy(data, &value, size);
    }
    return tlm::TLM_OK_RESPONSE;
  });
}

}  // namespace linxsim
