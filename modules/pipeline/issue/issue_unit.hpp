// S2, the issue queues, P1, I1 and I2.
#pragma once

#include "modules/pipeline/issue/issue.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class IssueUnit : public UnitOf<lx_issuer> {
 public:
  In<lx_dispatch_wire> dispatch{"dispatch"};
  In<lx_execute_wire> execute{"execute"};
  In<lx_lsu_wire> lsu{"lsu"};
  In<lx_retire_wire> retire{"retire"};
  In<lx_flush_wire> flush{"flush"};
  Out<lx_issue_wire> out{"out"};

  IssueUnit(const sc_core::sc_module_name& name, Ticker& ticker, const lx_setup& setup,
            const lx_issue_tables& tables, const lx_pick_order_policy& pick_order)
      : UnitOf(name, ticker, lx_issuer_create(&setup, &tables, &pick_order), lx_issuer_destroy) {
    SC_METHOD(tick);
    adopt_process();
  }

 private:
  using SC_CURRENT_USER_MODULE = IssueUnit;

  void start_of_simulation() override {
    state_->in = {&dispatch.read(), &execute.read(), &lsu.read(), &retire.read(), &flush.read()};
  }

  LX_HOT void tick() {
    const uint64_t wake = lx_issuer_step(state_.get(), ticker_.now());
    end_cycle(out.drive(state_->out), wake);
  }
};

}  // namespace linxsim
