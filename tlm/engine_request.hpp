// A burst of an engine block, on its way through a CPU's bus port.
#pragma once

#include "tlm/bus_request.h"

namespace linxsim {

// The bus orders it against nothing that the core asks for: BISQ has done that. A write has no holes.
struct EngineRequest : lx_bus_request {
  struct Owner {
    // The bus has done with it. It must not wait.
    virtual void answered(EngineRequest& request) = 0;

   protected:
    ~Owner() = default;
  };

  Owner* owner = nullptr;
  uint64_t not_before = 0;   // a cycle
  uint64_t started_at = 0;   // the cycle in which it went to its target
  bool keeps_order = false;  // a write that waits until the engine writes before it have been performed
  bool withdrawn = false;    // set at any time: if it has not started, it is answered with no transaction
};

}  // namespace linxsim
