// S1.
#pragma once

#include "modules/pipeline/dispatch/dispatch.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class DispatchUnit : public UnitOf<lx_dispatcher> {
 public:
  In<lx_rename_wire> rename{"rename"};
  In<lx_issue_wire> issue{"issue"};
  In<lx_execute_wire> execute{"execute"};
  In<lx_lsu_wire> lsu{"lsu"};
  In<lx_retire_wire> retire{"retire"};
  In<lx_flush_wire> flush{"flush"};
  Out<lx_dispatch_wire> out{"out"};

  DispatchUnit(const sc_core::sc_module_name& name, Ticker& ticker, const lx_setup& setup,
               const lx_dispatch_tables& tables)
      : UnitOf(name, ticker, lx_dispatcher_create(&setup, &tables), lx_dispatcher_destroy) {
    SC_METHOD(tick);
    adopt_process();
  }

 private:
  using SC_CURRENT_USER_MODULE = DispatchUnit;

  void start_of_simulation() override {
    state_->in = {&rename.read(), &issue.read(), &execute.read(), &lsu.read(), &retire.read(), &flush.read()};
  }

  LX_HOT void tick() {
    const uint64_t wake = lx_dispatcher_step(state_.get(), ticker_.now());
    end_cycle(out.drive(state_->out), wake);
  }
};

}  // namespace linxsim
