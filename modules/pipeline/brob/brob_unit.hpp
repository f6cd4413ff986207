// BISQ and the completion of engine blocks.
#pragma once

#include "modules/pipeline/brob/brob.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class BrobUnit : public Unit {
 public:
  In<lx_dispatch_wire> dispatch{"dispatch"};
  In<lx_bisq_wire> bisq{"bisq"};
  In<lx_execute_wire> execute{"execute"};
  In<lx_lsu_wire> lsu{"lsu"};
  In<lx_boundary_wire> boundary{"boundary"};
  In<lx_flush_wire> flush{"flush"};
  Out<lx_brob_wire> out{"out"};

  BrobUnit(const sc_core::sc_module_name& name, Ticker& ticker, lx_machine& machine,
           const lx_engine_port& engines)
      : Unit(name, ticker), state_(lx_brob_create(&machine, &engines), lx_brob_destroy) {
    SC_METHOD(tick);
    adopt_process();
  }

  lx_brob& state() { return *state_; }

 private:
  using SC_CURRENT_USER_MODULE = BrobUnit;

  void start_of_simulation() override {
    state_->in = {&dispatch.read(), &bisq.read(),     &execute.read(),
                  &lsu.read(),      &boundary.read(), &flush.read()};
  }

  void tick() {
    if (resume_from_doze()) return;
    const uint64_t wake = lx_brob_step(state_.get(), ticker_.now());
    end_cycle(out.drive(state_->out), wake);
    if (lx_brob_idle(state_.get())) doze(bisq.value_changed_event());
  }

  Owned<lx_brob> state_;
};

}  // namespace linxsim
