// The SoC with a device of your own: a DMA controller that copies memory and then raises an interrupt.
//
//   ./dma copy.s [fast]
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <linxsim/soc.hpp>

#include <algorithm>
#include <array>
#include <cstring>
#include <iostream>

class Dma : public sc_core::sc_module {
 public:
  // 32 bits each. Writing kLength starts a copy, and writing kStatus ends the interrupt.
  enum Register { kSource, kDestination, kLength, kStatus, kRegisters };
  enum Status { kIdle, kDone, kFailed };

  tlm_utils::simple_target_socket<Dma> control{"control"};
  tlm_utils::simple_initiator_socket<Dma> memory{"memory"};
  sc_core::sc_out<bool> interrupt{"interrupt"};

  using SC_CURRENT_USER_MODULE = Dma;  // for SystemC 2.3
  explicit Dma(const sc_core::sc_module_name& name) : sc_module(name) {
    control.register_b_transport(this, &Dma::access);
    SC_THREAD(run);
  }

 private:
  void access(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    if (payload.get_data_length() != 4 || payload.get_address() % 4 != 0 || payload.get_byte_enable_ptr())
      return payload.set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE);
    const uint64_t index = payload.get_address() / 4;
    if (payload.is_read()) std::memcpy(payload.get_data_ptr(), &registers_[index], 4);
    if (payload.is_write()) std::memcpy(&registers_[index], payload.get_data_ptr(), 4);
    if (payload.is_write() && index == kLength) start_.notify(delay);
    if (payload.is_write() && index == kStatus) acknowledge_.notify(delay);
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
  }

  void run() {
    for (;;) {
      wait(start_);
      registers_[kStatus] = copy() ? kDone : kFailed;
      interrupt = true;
      wait(acknowledge_);
      interrupt = false;
    }
  }

  bool copy() {
    std::array<unsigned char, 64> burst{};
    for (uint64_t done = 0; done < registers_[kLength]; done += burst.size()) {
      const auto size = static_cast<unsigned>(std::min<uint64_t>(burst.size(), registers_[kLength] - done));
      if (!transfer(tlm::TLM_READ_COMMAND, registers_[kSource] + done, burst.data(), size)) return false;
      if (!transfer(tlm::TLM_WRITE_COMMAND, registers_[kDestination] + done, burst.data(), size))
        return false;
    }
    return true;
  }

  bool transfer(tlm::tlm_command command, uint64_t address, unsigned char* data, unsigned size) {
    tlm::tlm_generic_payload payload;
    payload.set_command(command);
    payload.set_address(address);
    payload.set_data_ptr(data);
    payload.set_data_length(size);
    payload.set_streaming_width(size);
    sc_core::sc_time delay;
    memory->b_transport(payload, delay);
    wait(delay);
    return payload.is_response_ok();
  }

  std::array<uint32_t, kRegisters> registers_{};
  sc_core::sc_event start_, acknowledge_;
};

int sc_main(int argc, char* argv[]) {
  if (argc < 2) {
    std::cerr << "usage: dma PROGRAM [fast]\n";
    return 2;
  }
  linxsim::SocConfig config;
  config.cpu.mode = argc > 2 ? linxsim::Mode::kFast : linxsim::Mode::kCycle;
  linxsim::Soc soc("soc", config);

  Dma dma("dma");
  sc_core::sc_signal<bool> line("line");
  soc.map(dma.control, linxsim::Soc::kFirstFreeDevice, uint64_t{4} * Dma::kRegisters);
  soc.connect(dma.memory);
  dma.interrupt.bind(line);
  soc.lines[1].bind(line);

  linxsim::Program program;
  program.files = {argv[1]};
  soc.load(program);
  sc_core::sc_start();  // it returns once the CPU has halted
  return soc.exited() ? static_cast<int>(soc.exit_code()) : 125;
}
