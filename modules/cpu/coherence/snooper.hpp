// Passes on what the bus port and the coherence domain report: others' writes and messages, and the progress
// of requests.
#pragma once

#include "modules/cpu/coherence/maintenance.hpp"
#include "modules/cpu/lockstep/lockstep.hpp"
#include "modules/cpu/run/run_control.hpp"
#include "modules/cpu/threads.hpp"
#include "modules/pipeline/pipeline.hpp"
#include "tlm/bus_listener.hpp"

namespace linxsim {

class Snooper final : public BusListener {
 public:
  Snooper(Threads& threads, Pipeline& pipeline, Lockstep& lockstep, Maintenance& maintenance, RunControl& run)
      : threads_(threads), pipeline_(pipeline), lockstep_(lockstep), maintenance_(maintenance), run_(run) {}

  // A write in a serial step, which has passed by the thread's store buffer.
  void snoop_serial_write(unsigned thread, uint64_t address, uint64_t size);

  void snoop(uint64_t address, uint64_t size, unsigned writer, bool own_port) override;
  void receive(const void* message) override;
  bool watches(uint64_t page) const override;
  void drop_write_pointers() override { maintenance_.forget_write_pointers(); }
  void dmi_invalidated() override { maintenance_.forget_direct_memory(); }
  void request_progressed(uint64_t cycle) override;

 private:
  Threads& threads_;
  Pipeline& pipeline_;
  Lockstep& lockstep_;
  Maintenance& maintenance_;
  RunControl& run_;
};

}  // namespace linxsim
