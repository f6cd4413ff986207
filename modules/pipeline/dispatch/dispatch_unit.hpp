// S1.
#pragma once

#include "modules/pipeline/dispatch/dispatch.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class DispatchUnit : public Unit {
 public:
  In<lx_rename_wire> rename{"rename"};
  In<lx_issue_wire> issue{"issue"};
  In<lx_flush_wire> flush{"flush"};
  Out<lx_dispatch_wire> out{"out"};

  DispatchUnit(const sc_core::sc_module_name& name, Ticker& ticker, lx_machine& machine)
      : Unit(name, ticker) {
    lx_dispatcher_init(&state_, &machine);
    SC_METHOD(tick);
    adopt_process();
  }

  lx_dispatcher& state() { return state_; }

 private:
  using SC_CURRENT_USER_MODULE = DispatchUnit;

  void start_of_simulation() override { state_.in = {&rename.read(), &issue.read(), &flush.read()}; }

  void tick() {
    const uint64_t wake = lx_dispatcher_step(&state_, ticker_.now());
    end_cycle(out.drive(state_.out), wake);
  }

  lx_dispatcher state_{};
};

}  // namespace linxsim
