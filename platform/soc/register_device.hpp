// A TLM target made of 32-bit registers.
#pragma once

#include <tlm_utils/simple_target_socket.h>

#include <systemc>
#include <tlm>

namespace linxsim {

// An access of 1 to 4 bytes that stays inside one register takes no time of its own. Debug transport is
// refused, since reads have effects.
class RegisterDevice : public sc_core::sc_module {
 public:
  tlm_utils::simple_target_socket<RegisterDevice> socket{"socket"};

 protected:
  explicit RegisterDevice(const sc_core::sc_module_name& name);

  virtual uint32_t read(uint64_t offset) = 0;
  // The bytes that were not written are zero.
  virtual void write(uint64_t offset, uint32_t value) = 0;

 private:
  void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
};

}  // namespace linxsim
