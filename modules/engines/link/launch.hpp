// One request to an engine, as a TLM payload: what it carries of a block, and what its response gives back.
#pragma once

#include <linxsim/engine.hpp>

#include "modules/engines/link/job.h"
#include "modules/engines/memory_port/engine_memory_port.hpp"
#include "tlm/launch_details.hpp"

namespace linxsim {

// For a block that no engine will take.
lx_trap unserved_trap();

// It lasts until its response, also when its block is cancelled, and is then used again.
class Launch : private tlm::tlm_mm_interface {
 public:
  Launch(BusPort& bus, const CpuConfig& config);
  ~Launch() override;

  // `hart` is the committed state of the block's thread, and `arrival` the time at which the engine gets it.
  void begin(lx_job& block, const lx_hart& hart, int binding, const sc_core::sc_time& arrival);
  // False if it had permission already.
  bool permit(const sc_core::sc_time& from) { return memory_.permit(from); }
  void cancel();
  // On the response.
  void end();
  // After the response: gives the block its results, or its trap.
  void read_response(lx_job& block) const;

  tlm::tlm_generic_payload& payload() { return payload_; }
  const EngineExtension& message() const { return message_; }
  const LaunchDetails& details() const { return details_; }
  lx_job* block() const { return memory_.block(); }  // null once it is cancelled or has its response
  int binding() const { return binding_; }           // -1 once it has its response
  bool is_reusable() const { return payload_.get_ref_count() == 0; }

 private:
  void free(tlm::tlm_generic_payload* /*own*/) override { payload_.reset(); }
  lx_trap trap() const;

  const unsigned core_id_;
  EngineExtension message_;
  LaunchDetails details_;
  tlm::tlm_generic_payload payload_{this};
  EngineMemoryPort memory_;
  int binding_ = -1;
};

}  // namespace linxsim
