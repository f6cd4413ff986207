// A CPU's engine link and bus port with no pipeline behind them, so that a test decides when blocks launch.
#pragma once

#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <gtest/gtest.h>

#include <linxsim/engine.hpp>

#include <deque>
#include <functional>
#include <initializer_list>
#include <memory>

#include "modules/engines/link/engine_link.hpp"
#include "modules/isa/syntax/parse.h"
#include "tlm/memory.hpp"

namespace linxsim::test {

constexpr uint64_t kRamBytes = 0x100000, kDevice = 0xF0000;

inline uint64_t now() {
  return sc_core::sc_time_stamp().value() / sc_core::sc_time(1, sc_core::SC_NS).value();
}
inline void pass(uint64_t cycles) { sc_core::wait(static_cast<double>(cycles), sc_core::SC_NS); }

// Runs `steps` in a thread process, and fails if they do not end.
inline void simulate(const std::function<void()>& steps) {
  bool ended = false;
  sc_core::sc_spawn([&] {
    steps();
    ended = true;
  });
  sc_core::sc_start(10, sc_core::SC_MS);
  EXPECT_TRUE(ended);
}

inline CpuConfig core_config(unsigned core_id = 0) {
  CpuConfig config;
  config.core_id = core_id;
  config.devices = {{kDevice, 0x1000}};
  return config;
}

class Bench : public sc_core::sc_module, private BusPort::Listener {
 public:
  explicit Bench(const sc_core::sc_module_name& name, const CpuConfig& config = core_config())
      : sc_module(name),
        bus("bus", memory_socket, config, *this),
        link(
            "link", engines, bus, config, [this](unsigned) -> const lx_hart& { return *hart; },
            [this](uint64_t cycle) {
              EXPECT_GT(cycle, now());
              woken_.notify(static_cast<double>(cycle - now()), sc_core::SC_NS);
            }) {
    memory_socket.bind(memory.socket);
    memory.add(0, kRamBytes);
  }

  template <class Target>
  void attach(Target& target, const EngineRoute& route) {
    engines.bind(target.socket);
    link.add_route(route, bindings_++);
  }

  // From a header's text. B.IOR and B.DIM read the hart's registers, and every input is a zero tile.
  lx_job& form(uint64_t bid, std::initializer_list<const char*> lines) {
    lx_header header{};
    for (const char* line : lines) {
      lx_parsed parsed;
      lx_parse_error error;
      EXPECT_TRUE(lx_parse(line, nullptr, nullptr, &parsed, &error)) << line << ": " << error.message;
      lx_insn insn;
      lx_decode(parsed.insns[0].bits, 0, &insn);
      if (lx_starts_block(&insn)) {
        header.raw = insn.raw;
        continue;
      }
      lx_descriptor& descriptor = header.descriptors[header.count++];
      descriptor.raw = insn.raw;
      for (int i = 0; i < 3; ++i) descriptor.sources[i] = lx_read_register(hart.get(), insn.ops[0].src[i]);
    }
    lx_job& job = jobs_.emplace_back();
    lx_trap trap;
    EXPECT_TRUE(lx_job_form(&header, false, &job, &trap));
    job.bid = bid;
    return job;
  }

  lx_job& launch(lx_job& job) {
    while (!link.try_launch(job)) wait(woken_);
    return job;
  }

  // Returns the cycle of the response.
  uint64_t finish(const lx_job& job) {
    while (job.responded_at == LX_NEVER) wait(woken_);
    if (job.responded_at > now()) pass(job.responded_at - now());
    return job.responded_at;
  }

  Memory memory{"memory"};
  tlm::tlm_initiator_socket<> memory_socket{"memory_socket"};
  EngineSocket engines{"engines"};
  std::unique_ptr<lx_hart> hart = std::make_unique<lx_hart>();
  BusPort bus;
  EngineLink link;
  uint64_t snooped_bytes = 0;  // that every thread must see

 private:
  void snoop(uint64_t /*address*/, uint64_t size, unsigned thread, bool /*own_port*/) override {
    if (thread == BusPort::kNoThread) snooped_bytes += size;
  }
  void dmi_invalidated() override {}
  void request_progressed(uint64_t /*cycle*/) override {}
  void receive(const void* /*message*/) override {}
  bool watches(uint64_t /*page*/) const override { return false; }

  unsigned bindings_ = 0;
  std::deque<lx_job> jobs_;
  sc_core::sc_event woken_;
};

// An engine whose result is whatever function a test gives it.
class Scripted : public Engine {
 public:
  using Script = std::function<void(const lx_launch&, const lx_engine_host&, lx_result&)>;

  Scripted(const sc_core::sc_module_name& name, const EngineTiming& timing, Script script)
      : Engine(name, timing), script_(std::move(script)) {}

  uint64_t counter(const std::string& name) const {
    for (const Counter& counter : counters()) {
      if (counter.name == std::string("engine.") + basename() + "." + name) return counter.value;
    }
    ADD_FAILURE() << "no counter " << name;
    return 0;
  }

 private:
  void execute(const lx_launch& launch, const lx_engine_host& host, lx_result& result) override {
    script_(launch, host, result);
  }

  Script script_;
};

}  // namespace linxsim::test
