// S2, the issue queues, P1, I1 and I2.
#pragma once

#include "modules/pipeline/issue/issue.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class IssueUnit : public Unit {
 public:
  In<lx_dispatch_wire> dispatch{"dispatch"};
  In<lx_execute_wire> execute{"execute"};
  In<lx_lsu_wire> lsu{"lsu"};
  In<lx_retire_wire> retire{"retire"};
  In<lx_flush_wire> flush{"flush"};
  Out<lx_issue_wire> out{"out"};

  IssueUnit(const sc_core::sc_module_name& name, Ticker& ticker, lx_machine& machine)
      : Unit(name, ticker), state_(lx_issuer_create(&machine), lx_issuer_destroy) {
    SC_METHOD(tick);
    adopt_process();
  }

  lx_issuer& state() { return *state_; }

 private:
  using SC_CURRENT_USER_MODULE = IssueUnit;

  void start_of_simulation() override {
    state_->in = {&dispatch.read(), &execute.read(), &lsu.read(), &retire.read(), &flush.read()};
  }

  void tick() {
    const uint64_t wake = lx_issuer_step(state_.get(), ticker_.now());
    end_cycle(out.drive(state_->out), wake);
  }

  Owned<lx_issuer> state_;
};

}  // namespace linxsim
