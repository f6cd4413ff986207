// Real CPUs on a foreign platform: an erratic memory, a few device registers, and a checker on every hop.
#pragma once

#include <gmock/gmock.h>
#include <tlm_utils/simple_target_socket.h>

#include <linxsim/adapter.hpp>
#include <linxsim/engine.hpp>

#include <cstring>
#include <deque>

#include "modules/cpu/control.hpp"
#include "sw/tools/image/image.h"
#include "tests/tlm/erratic_memory.hpp"
#include "tests/tlm/protocol_checker.hpp"
#include "tlm/router.hpp"

namespace linxsim::test {

class Board : public sc_core::sc_module {
 public:
  static constexpr uint64_t kRamBytes = 0x8000000, kDevices = 0x10000000, kDeviceBytes = 0x10000;
  static constexpr unsigned kA0 = 2, kDoorbellPin = 1;

  struct Core {
    Core(const std::string& name, const CpuConfig& config)
        : cpu(name.c_str(), config),
          checker((name + "_checker").c_str()),
          engines((name + "_engines").c_str()) {}
    Cpu cpu;
    ProtocolChecker checker;
    BuiltinEngines engines;
    std::deque<ProtocolChecker> engine_checkers;
    sc_core::sc_signal<bool, sc_core::SC_MANY_WRITERS> reset, doorbell;
  };

  Coherence coherence;
  std::deque<Core> cores;
  Router router{"router"};
  std::optional<BusAdapter<32>> adapter;  // for a memory that takes only bursts
  ProtocolChecker memory_checker{"memory_checker"};
  ErraticMemory memory;
  std::string console;
  std::vector<sc_core::sc_time> printed_at;
  std::optional<uint32_t> exit_code;

  Board(const sc_core::sc_module_name& name, const std::vector<CpuConfig>& configs,
        const Behaviour& behaviour = {})
      : sc_module(name), memory("memory", behaviour, kRamBytes) {
    for (const CpuConfig& config : configs) add_core(config);
    memory.logs = false;
    if (behaviour.burst_bytes != 0)
      adapter.emplace("adapter", BusAdapterConfig{behaviour.burst_bytes}).initiator.bind(memory_checker.in);
    router.map_default(adapter ? adapter->target : memory_checker.in);
    memory_checker.out.bind(memory.socket);
    router.map(devices_, kDevices, kDeviceBytes);
    devices_.register_b_transport(this, &Board::access_device);
  }
  ~Board() override { lx_image_free(&image_); }

  Cpu& cpu() { return cores.front().cpu; }
  uint64_t address_of(const char* symbol) const { return lx_image_find_symbol(&image_, symbol)->address; }
  uint64_t word(const char* symbol) { return memory.word(address_of(symbol)); }

  void load_source(const std::string& source) {
    lx_error error{};
    const std::string whole = ".include \"check.inc\"\n.include \"system.inc\"\n" + source;
    if (!lx_image_from_source(&image_, "test.s", whole.c_str(), nullptr, &error))
      throw std::runtime_error(error.text);
    boot();
  }

  void load_firmware(const std::string& file, const std::vector<const char*>& defines) {
    const std::string path = LINXSIM_SOURCE_DIR "/sw/firmware/" + file;
    const char* paths[] = {path.c_str()};
    lx_image_options options{};
    options.defines = defines.data();
    options.define_count = defines.size();
    lx_error error{};
    if (!lx_image_from_files(&image_, paths, 1, &options, &error)) throw std::runtime_error(error.text);
    boot();
  }

  // Until the guest exits or a CPU halts, within 50 million cycles.
  void finish() {
    const auto halted = [](const Core& core) { return core.cpu.halted() != Halt::kNone; };
    for (int n = 0; n < 5000 && std::none_of(cores.begin(), cores.end(), halted); ++n)
      sc_core::sc_start(ns(10000));
  }

  testing::AssertionResult exits_with(uint32_t code) {
    finish();
    if (exit_code == code) return testing::AssertionSuccess();
    testing::AssertionResult failure = testing::AssertionFailure();
    failure << "exit code " << testing::PrintToString(exit_code) << " after:\n" << console;
    for (const Core& core : cores)
      failure << "\npc " << testing::PrintToString(core.cpu.pc()) << "\n" << core.cpu.halt_report();
    return failure;
  }

 private:
  void add_core(CpuConfig config) {
    config.core_id = cores.size();
    config.coherence = &coherence;
    config.devices = {{kDevices, kDeviceBytes}};
    Core& core = cores.emplace_back("cpu" + std::to_string(config.core_id), config);
    core.cpu.reset.bind(core.reset);
    core.cpu.interrupts[kDoorbellPin].bind(core.doorbell);
    core.cpu.memory.bind(core.checker.in);
    router.connect(core.checker.out);
    control_of(core.cpu).on_system_call([this](unsigned, lx_hart& hart) {  // the firmware makes only brk
      break_ = std::max({break_, image_.break_start, hart.slots[kA0]});
      lx_write_register(&hart, kA0, break_);
    });
    const auto attach = [&core](Engine& engine, const EngineRoute& route) {
      ProtocolChecker& checker =
          core.engine_checkers.emplace_back(sc_core::sc_gen_unique_name("engine_checker"));
      core.cpu.engines.bind(checker.in);
      checker.out.bind(engine.socket);
      core.cpu.route(route, core.engine_checkers.size() - 1);
    };
    attach(core.engines.tma(), EngineRoute::of(LX_LAUNCH_TMA));
    attach(core.engines.cube(), EngineRoute::of(LX_LAUNCH_CUBE));
    attach(core.engines.tau(), EngineRoute::of(LX_LAUNCH_TEPL));
    attach(core.engines.vec(), EngineRoute::vector_blocks());
  }

  void boot() {
    for (size_t n = 0; n < image_.segment_count; ++n)
      memory.store.write(image_.segments[n].address, image_.segments[n].bytes, image_.segments[n].size);
    for (uint64_t hart = 0; hart < cores.size(); ++hart)
      cores[hart].cpu.boot(0, image_.entry, {0, kRamBytes - (hart + 1) * 0x100000, hart});
  }

  // The registers of docs/firmware/soc.md that the firmware uses. Offsets from 0x8000 answer with an error.
  void access_device(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    wait(std::exchange(delay, sc_core::SC_ZERO_TIME));
    serve(payload, [&](uint64_t offset, uint8_t* data, unsigned size) {
      if (offset >= 0x8000 || size > 4) return tlm::TLM_ADDRESS_ERROR_RESPONSE;
      uint32_t value = offset == 0x1004 ? cores.size() : 0;
      if (payload.is_read()) {
        std::memcpy(data, &value, size);
      } else {
        value = 0;
        std::memcpy(&value, data, size);
        write_register(offset, value);
      }
      return tlm::TLM_OK_RESPONSE;
    });
  }

  void write_register(uint64_t offset, uint32_t value) {
    if (offset == 0) {
      console += static_cast<char>(value);
      printed_at.push_back(sc_core::sc_time_stamp());
    }
    if (offset == 4) exit_code = value;
    for (size_t hart = 0; hart < cores.size(); ++hart) {
      if (offset == 4) cores[hart].cpu.halt();
      if ((offset == 0x2004 || offset == 0x2008) && (value >> hart & 1) != 0)
        cores[hart].doorbell = offset == 0x2004;
    }
  }

  tlm_utils::simple_target_socket<Board> devices_{"devices"};
  lx_image image_{};
  uint64_t break_ = 0;
};

}  // namespace linxsim::test
