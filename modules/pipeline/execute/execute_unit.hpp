// E1 and W1 of the ALU, BRU, FSU, SYS and CMD pipes.
#pragma once

#include "modules/pipeline/execute/execute.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class ExecuteUnit : public UnitOf<lx_executor> {
 public:
  In<lx_issue_wire> issue{"issue"};
  In<lx_flush_wire> flush{"flush"};
  Out<lx_execute_wire> out{"out"};

  ExecuteUnit(const sc_core::sc_module_name& name, Ticker& ticker, const lx_setup& setup,
              const lx_execute_tables& tables)
      : UnitOf(name, ticker, lx_executor_create(&setup, &tables), lx_executor_destroy) {
    SC_METHOD(tick);
    adopt_process();
  }

 private:
  using SC_CURRENT_USER_MODULE = ExecuteUnit;

  void start_of_simulation() override { state_->in = {&issue.read(), &flush.read()}; }

  LX_HOT void tick() {
    const uint64_t wake = lx_executor_step(state_.get(), ticker_.now());
    end_cycle(out.drive(state_->out), wake);
  }
};

}  // namespace linxsim
