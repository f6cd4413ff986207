// E1 to W1 of loads and stores, their queues and the D-cache.
#pragma once

#include "modules/pipeline/lsu/lsu.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class LsuUnit : public Unit {
 public:
  In<lx_issue_wire> issue{"issue"};
  In<lx_retire_wire> retire{"retire"};
  In<lx_flush_wire> flush{"flush"};
  In<lx_brob_wire> brob{"brob"};
  In<lx_walk_answer> walk{"walk"};
  Out<lx_lsu_wire> out{"out"};
  Out<lx_walk_request> walk_out{"walk_out"};

  LsuUnit(const sc_core::sc_module_name& name, Ticker& ticker, lx_machine& machine)
      : Unit(name, ticker), state_(lx_lsu_create(&machine), lx_lsu_destroy) {
    SC_METHOD(tick);
    adopt_process();
  }

  lx_lsu& state() { return *state_; }

 private:
  using SC_CURRENT_USER_MODULE = LsuUnit;

  void start_of_simulation() override {
    state_->in = {&issue.read(), &retire.read(), &flush.read(), &brob.read(), &walk.read()};
  }

  void tick() {
    const uint64_t wake = lx_lsu_step(state_.get(), ticker_.now());
    bool changed = out.drive(state_->out);
    changed |= walk_out.drive(state_->walker.request);
    end_cycle(changed, wake);
  }

  Owned<lx_lsu> state_;
};

}  // namespace linxsim
