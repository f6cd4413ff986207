// Routes level-sensitive lines to harts by mask, and carries interrupts between harts.
#pragma once

#include <linxsim/soc.hpp>

#include <vector>

#include "platform/soc/register_device.hpp"

namespace linxsim {

class InterruptController : public RegisterDevice {
 public:
  static constexpr AddressRange kWindow{0x10002000, 0x200};

  struct State {
    uint32_t doorbells = 0;
    std::vector<uint32_t> masks;
  };

  sc_core::sc_vector<InputPin> lines{"lines", Soc::kLines};
  sc_core::sc_in<bool> uart{"uart"};
  // One of each for every hart.
  sc_core::sc_vector<sc_core::sc_signal<bool>> external, doorbell;

  InterruptController(const sc_core::sc_module_name& name, unsigned harts);

  uint32_t read(uint64_t offset) override;
  void write(uint64_t offset, uint32_t value) override;
  const State& state() const { return state_; }
  void restore(const State& state);

 private:
  SC_HAS_PROCESS(InterruptController);
  uint32_t levels() const;
  void drive();

  State state_;
  sc_core::sc_event changed_;
};

}  // namespace linxsim
