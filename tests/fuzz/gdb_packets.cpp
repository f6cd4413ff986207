// The input reaches the stub as raw bytes, and again with each line framed, since no fuzzer guesses
// checksums.
#include <cstdlib>
#include <cstring>
#include <vector>

#include "platform/tools/gdb/stub.hpp"

namespace {

using namespace linxsim::gdb;

class TwoHarts final : public Target {
 public:
  void reset() {
    for (lx_hart& each : harts_) std::memset(&each, 0, offsetof(lx_hart, tiles));
    memory_.assign(0x1100, '\0');
  }

  unsigned harts() override { return harts_.size(); }
  lx_hart& hart(unsigned index) override { return harts_.at(index); }
  std::string monitor(unsigned /*hart*/, const std::string& command) override { return command; }
  std::string symbol_file() override { return "/a$name#that}needs*escapes"; }

  bool read(unsigned index, uint64_t address, void* data, size_t size) override {
    return holds(index, address, size) && std::memcpy(data, &memory_[address], size);
  }

  bool write(unsigned index, uint64_t address, const void* data, size_t size) override {
    return holds(index, address, size) && std::memcpy(&memory_[address], data, size);
  }

 private:
  bool holds(unsigned index, uint64_t address, size_t size) {
    if (index >= harts()) std::abort();
    return address < memory_.size() && size <= memory_.size() - address;
  }

  std::vector<lx_hart> harts_{2};
  std::string memory_;
};

// Whatever comes in, what goes out is well framed.
void feed(Stub& stub, std::string_view bytes) {
  stub.receive(bytes);
  if (stub.state() != Stub::State::kStopped) {
    if (stub.state() == Stub::State::kRunning && !(stub.resumption().moving & 3)) std::abort();
    stub.report({1, kTrapped, static_cast<Stop::Kind>(bytes.size() % 3), 8});
  }
  PacketReader reader;
  for (const char byte : stub.take_output()) {
    if (reader.take(byte) == PacketReader::Event::kDamaged) std::abort();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  std::string_view input(reinterpret_cast<const char*>(bytes), size);
  static TwoHarts target;  // making its tiles anew would take most of the time
  target.reset();
  Stub stub(target);
  feed(stub, input);
  while (!input.empty()) {
    const std::string_view line = input.substr(0, input.find('\n'));
    feed(stub, frame(line));
    input.remove_prefix(std::min(input.size(), line.size() + 1));
  }
  return 0;
}
