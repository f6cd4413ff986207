#include "platform/soc/uart.hpp"

namespace linxsim {
namespace {

enum Register { kData = 0x0, kStatusOrExit = 0x4, kInterruptEnable = 0x8, kInputEnded = 0xC };
enum Status : uint32_t { kCanSend = 1, kInputWaiting = 2 };

constexpr unsigned kPollsOfASpin = 64;
constexpr double kPollMicroseconds = 100;

}  // namespace

Uart::Uart(const sc_core::sc_module_name& name, Console& console, Wiring wiring)
    : RegisterDevice(name), console_(console), wiring_(std::move(wiring)) {
  SC_METHOD(drive_interrupt);
  sensitive << changed_;
}

// One status register tells of both directions, so only persistence shows that the guest wants input.
Console::Input Uart::poll() {
  const bool spinning = empty_polls_ == kPollsOfASpin;
  const auto input = console_.poll(spinning ? Console::Interest::kSpinning : Console::Interest::kPassing);
  if (!spinning) ++empty_polls_;
  return input;
}

uint32_t Uart::read(uint64_t offset) {
  switch (offset) {
    case kData: {
      if (poll() != Console::Input::kWaiting) return 0;
      empty_polls_ = 0;
      if (interrupt_enabled_) changed_.notify(sc_core::SC_ZERO_TIME);
      return static_cast<uint8_t>(console_.read(1)[0]);
    }
    case kStatusOrExit: return poll() == Console::Input::kWaiting ? kCanSend | kInputWaiting : kCanSend;
    case kInterruptEnable: return interrupt_enabled_;
    case kInputEnded: return poll() == Console::Input::kEnded;
    default: return 0;
  }
}

void Uart::write(uint64_t offset, uint32_t value) {
  if (offset == kData && !wiring_.exited()) {
    const auto byte = static_cast<char>(value);
    console_.write({&byte, 1}, false);
    empty_polls_ = 0;
  } else if (offset == kStatusOrExit) {
    wiring_.exit(value);
  } else if (offset == kInterruptEnable) {
    enable_interrupt(value & 1);
  }
}

void Uart::enable_interrupt(bool enabled) {
  interrupt_enabled_ = enabled;
  changed_.notify(sc_core::SC_ZERO_TIME);
}

void Uart::drive_interrupt() {
  auto input = Console::Input::kEnded;
  if (interrupt_enabled_ && !wiring_.exited()) {
    const bool last_hope = wiring_.all_asleep() && !sc_core::sc_pending_activity();
    input = console_.poll(last_hope ? Console::Interest::kAsleep : Console::Interest::kPassing);
  }
  interrupt.write(input == Console::Input::kWaiting);
  if (input == Console::Input::kNoneYet) changed_.notify(kPollMicroseconds, sc_core::SC_US);
}

}  // namespace linxsim
