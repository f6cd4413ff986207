// Connects the CPUs' system calls to the Linux process.
#include "modules/cpu/control.hpp"
#include "platform/soc/parts.hpp"

namespace linxsim {
namespace {

class CallingHart final : public Machine {
 public:
  CallingHart(SocParts& parts, CpuControl& cpu, unsigned thread)
      : parts_(parts), cpu_(cpu), thread_(thread) {}

  bool read(uint64_t address, void* data, size_t size) override {
    return cpu_.peek(thread_, address, data, size);
  }
  bool write(uint64_t address, const void* data, size_t size) override {
    return cpu_.poke(thread_, address, data, size);
  }

  void provide_zeros(AddressRange range) override {
    if (parts_.memory.overlaps(range.base, range.size)) parts_.memory.remove(range.base, range.size);
    parts_.memory.add(range.base, range.size);
  }

  void code_changed() override {
    for (const auto& cpu : parts_.cpus) control_of(*cpu).forget_code();
  }

  uint64_t time_ns() override { return cpu_.time_ns(); }

  // A sleep moves the guest's clock and costs no cycles.
  void sleep(uint64_t nanoseconds) override {
    constexpr uint64_t kLatest = INT64_MAX / 2;
    if (nanoseconds > kLatest || time_ns() + nanoseconds > kLatest)
      return hang("it sleeps for over a century");
    cpu_.set_clock(time_ns() + nanoseconds);
  }

  std::string read_console(size_t limit) override { return parts_.console.read(limit); }
  void write_console(std::string_view bytes, bool is_error) override {
    if (!parts_.exit) parts_.console.write(bytes, is_error);
  }

  void exit(uint32_t code) override { parts_.finish({code}); }
  void kill(int signal) override { parts_.finish({128U + static_cast<uint32_t>(signal), signal}); }
  void hang(const std::string& cause) override { parts_.finish({UINT32_MAX, 0, cause}); }

 private:
  SocParts& parts_;
  CpuControl& cpu_;
  unsigned thread_;
};

}  // namespace

void SocParts::serve_system_calls(std::unique_ptr<Process> served) {
  process = std::move(served);
  for (const auto& cpu : cpus) {
    CpuControl& control = control_of(*cpu);
    control.on_system_call([this, &control](unsigned thread, lx_hart& hart) {
      CallingHart machine(*this, control, thread);
      Call call{machine, {}};
      for (unsigned i = 0; i < std::size(call.args); ++i)
        call.args[i] = lx_read_register(&hart, LX_REG_A0 + i);
      const int64_t result = process->serve(lx_read_register(&hart, LX_REG_A7), call);
      lx_write_register(&hart, LX_REG_A0, static_cast<uint64_t>(result));
    });
  }
}

}  // namespace linxsim
