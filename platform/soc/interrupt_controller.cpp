#include "platform/soc/interrupt_controller.hpp"

namespace linxsim {
namespace {

enum Register { kLevels = 0x0, kRing = 0x4, kSilence = 0x8, kFirstHart = 0x100 };
enum HartRegister { kMask = 0, kPending = 4, kHartStride = 8 };

// Far out of range for an offset below kFirstHart.
uint64_t hart_at(uint64_t offset) { return (offset - kFirstHart) / kHartStride; }

}  // namespace

InterruptController::InterruptController(const sc_core::sc_module_name& name, unsigned harts)
    : RegisterDevice(name), external("external", harts), doorbell("doorbell", harts) {
  state_.masks.resize(harts);
  SC_METHOD(drive);
  sensitive << changed_ << uart;
  for (InputPin& line : lines) sensitive << line;
}

uint32_t InterruptController::levels() const {
  uint32_t high = uart.read();
  for (unsigned line = 0; line < lines.size(); ++line) {
    if (lines[line].size() > 0 && lines[line]->read()) high |= 1U << line;
  }
  return high;
}

uint32_t InterruptController::read(uint64_t offset) {
  if (offset == kLevels) return levels();
  if (offset == kRing || offset == kSilence) return state_.doorbells;
  if (hart_at(offset) >= state_.masks.size()) return 0;
  const uint32_t mask = state_.masks[hart_at(offset)];
  return offset % kHartStride == kPending ? mask & levels() : mask;
}

void InterruptController::write(uint64_t offset, uint32_t value) {
  if (offset == kRing) {
    state_.doorbells |= value & ((uint64_t{1} << state_.masks.size()) - 1);
  } else if (offset == kSilence) {
    state_.doorbells &= ~value;
  } else if (hart_at(offset) < state_.masks.size() && offset % kHartStride == kMask) {
    state_.masks[hart_at(offset)] = value;
  }
  changed_.notify(sc_core::SC_ZERO_TIME);
}

void InterruptController::restore(const State& state) {
  state_ = state;
  changed_.notify(sc_core::SC_ZERO_TIME);
}

void InterruptController::drive() {
  const uint32_t high = levels();
  for (unsigned hart = 0; hart < state_.masks.size(); ++hart) {
    external[hart].write((high & state_.masks[hart]) != 0);
    doorbell[hart].write((state_.doorbells >> hart) & 1U);
  }
}

}  // namespace linxsim
