// The UART of QEMU's virt machine with its exit register, and a receive interrupt.
#pragma once

#include <linxsim/soc.hpp>

#include <functional>

#include "platform/soc/register_device.hpp"

namespace linxsim {

class Uart : public RegisterDevice {
 public:
  static constexpr AddressRange kWindow{0x10000000, 0x100};

  struct Wiring {
    std::function<void(uint32_t code)> exit;
    std::function<bool()> exited;
    std::function<bool()> all_asleep;
  };

  sc_core::sc_out<bool> interrupt{"interrupt"};

  Uart(const sc_core::sc_module_name& name, Console& console, Wiring wiring);

  uint32_t read(uint64_t offset) override;
  void write(uint64_t offset, uint32_t value) override;
  void enable_interrupt(bool enabled);
  bool interrupt_enabled() const { return interrupt_enabled_; }

 private:
  SC_HAS_PROCESS(Uart);
  Console::Input poll();
  void drive_interrupt();

  Console& console_;
  Wiring wiring_;
  bool interrupt_enabled_ = false;
  unsigned empty_polls_ = 0;  // since a byte was last sent or received
  sc_core::sc_event changed_;
};

}  // namespace linxsim
