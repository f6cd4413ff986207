// The CPU in a platform that is not ours: one target holds the RAM, a console and an exit register.
//
//   linxsim as hello.s -o hello.elf && ./minimal hello.elf [fast]
#include <elf.h>
#include <tlm_utils/simple_target_socket.h>

#include <linxsim/engine.hpp>

#include <cstring>
#include <fstream>
#include <iostream>
#include <optional>
#include <vector>

constexpr uint64_t kRamBytes = 16 << 20;
constexpr uint64_t kDevices = 0x10000000, kConsole = kDevices, kExit = kDevices + 4;

class Board : public sc_core::sc_module {
 public:
  tlm_utils::simple_target_socket<Board> socket{"socket"};
  std::optional<int> exit_code;

  explicit Board(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.register_b_transport(this, &Board::transport);
    socket.register_get_direct_mem_ptr(this, &Board::grant);  // optional, and much faster
  }

  // Returns the entry point.
  std::optional<uint64_t> load(const char* path) {
    std::ifstream file(path, std::ios::binary);
    const auto read = [&file](uint64_t offset, void* to, uint64_t size) {
      return file.seekg(std::streamoff(offset)).read(static_cast<char*>(to), std::streamsize(size)).good();
    };
    Elf64_Ehdr header;
    if (!read(0, &header, sizeof header) || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) return {};
    for (unsigned n = 0; n < header.e_phnum; ++n) {
      Elf64_Phdr segment;
      if (!read(header.e_phoff + n * sizeof segment, &segment, sizeof segment)) return {};
      if (segment.p_type != PT_LOAD) continue;
      if (!in_ram(segment.p_paddr, segment.p_filesz)) return {};
      if (!read(segment.p_offset, &ram_[segment.p_paddr], segment.p_filesz)) return {};
    }
    return header.e_entry;
  }

 private:
  static bool in_ram(uint64_t address, uint64_t size) {
    return address < kRamBytes && size <= kRamBytes - address;
  }

  void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    const uint64_t address = payload.get_address();
    const unsigned size = payload.get_data_length();
    unsigned char* data = payload.get_data_ptr();
    delay += sc_core::sc_time(20, sc_core::SC_NS);
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
    if (payload.get_byte_enable_ptr()) {
      payload.set_response_status(tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE);  // the CPU then does without
    } else if (in_ram(address, size)) {
      std::memcpy(payload.is_write() ? &ram_[address] : data, payload.is_write() ? data : &ram_[address],
                  size);
    } else if (payload.is_write() && address == kConsole) {
      std::cout << data[0];
    } else if (payload.is_write() && address == kExit) {
      exit_code = data[0];
      sc_core::sc_pause();
    } else if (payload.is_read() && address >> 16 == kDevices >> 16) {
      std::memset(data, 0, size);
    } else if (address >> 16 != kDevices >> 16) {
      payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    }
  }

  bool grant(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
    if (payload.get_address() >= kRamBytes) {
      dmi.set_start_address(kRamBytes);
      return false;
    }
    dmi.set_dmi_ptr(ram_.data());
    dmi.set_end_address(kRamBytes - 1);
    dmi.allow_read_write();
    return true;
  }

  std::vector<unsigned char> ram_ = std::vector<unsigned char>(kRamBytes);
};

int sc_main(int argc, char* argv[]) {
  Board board("board");
  const std::optional<uint64_t> entry = argc > 1 ? board.load(argv[1]) : std::nullopt;
  if (!entry) {
    std::cerr << "usage: minimal PROGRAM.elf [fast], for a program within the first 16 MiB\n";
    return 2;
  }

  linxsim::CpuConfig config;
  config.mode = argc > 2 ? linxsim::Mode::kFast : linxsim::Mode::kCycle;
  config.devices = {{kDevices, 0x10000}};
  linxsim::Cpu cpu("cpu", config);
  cpu.memory.bind(board.socket);
  cpu.boot(0, *entry, {0, kRamBytes - 4096});  // R1 is the stack pointer

  linxsim::BuiltinEngines engines("engines");  // only for programs with tile blocks
  engines.attach_to(cpu);

  tlm::tlm_global_quantum::instance().set(sc_core::sc_time(10, sc_core::SC_US));
  sc_core::sc_start();  // a CPU that halts on an error leaves the kernel nothing to do

  std::cerr << cpu.instructions() << " instructions in " << cpu.cycles() << " cycles\n";
  return board.exit_code.value_or(125);
}
