// Invalidates what the CPU has cached of memory, in both cores: code, data tags, predictions and
// translations.
#pragma once

#include "modules/cpu/lockstep/lockstep.hpp"
#include "modules/cpu/threads.hpp"
#include "modules/pipeline/pipeline.hpp"
#include "tlm/bus_port.hpp"

namespace linxsim {

class Maintenance {
 public:
  Maintenance(Threads& threads, Pipeline& pipeline, lx_rob_control& rob, Lockstep& lockstep, BusPort& bus)
      : threads_(threads), pipeline_(pipeline), rob_(rob), lockstep_(lockstep), bus_(bus) {}

  // What an instruction of this thread asks for. Some kinds go to the whole coherence domain.
  void perform(Thread& thread, const lx_maintenance& request);
  void forget_translations(Thread& thread, const lx_maintenance& request);
  // After code was changed behind the threads' backs.
  void forget_code();
  // For a reset.
  void forget_everything();

  // The fast core's pointers to memory.
  void forget_pointers();
  void forget_write_pointers(const Thread* except = nullptr);
  // The memory behind the pointers may have been replaced, code included.
  void forget_direct_memory();

 private:
  void forget_predecoded_code();

  Threads& threads_;
  Pipeline& pipeline_;
  lx_rob_control& rob_;
  Lockstep& lockstep_;
  BusPort& bus_;
};

}  // namespace linxsim
