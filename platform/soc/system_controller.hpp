// Tells firmware the machine's shape, and lets it mark its region of interest.
#pragma once

#include <linxsim/soc.hpp>

#include <functional>

#include "platform/soc/register_device.hpp"

namespace linxsim {

class SystemController : public RegisterDevice {
 public:
  static constexpr AddressRange kWindow{0x10001000, 0x100};
  enum Register { kRegion = 0x0, kHarts = 0x4, kThreads = 0x8, kMemoryKibibytes = 0xC };

  std::function<void(bool inside)> on_mark;

  SystemController(const sc_core::sc_module_name& name, const SocConfig& config)
      : RegisterDevice(name), config_(config) {}

  uint32_t read(uint64_t offset) override {
    switch (offset) {
      case kRegion: return inside_;
      case kHarts: return static_cast<uint32_t>(config_.soc.cores) * config_.cpu.core.threads;
      case kThreads: return config_.cpu.core.threads;
      case kMemoryKibibytes: return static_cast<uint32_t>(config_.memory.size / 1024);
      default: return 0;
    }
  }

  void write(uint64_t offset, uint32_t value) override {
    if (offset != kRegion) return;
    inside_ = value != 0;
    if (on_mark) on_mark(inside_);
  }

 private:
  const SocConfig& config_;
  bool inside_ = false;
};

}  // namespace linxsim
