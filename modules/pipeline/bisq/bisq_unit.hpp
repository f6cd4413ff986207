// BISQ, and the launch of engine blocks.
#pragma once

#include "modules/pipeline/bisq/launcher.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class BisqUnit : public UnitOf<lx_launcher> {
 public:
  In<lx_dispatch_wire> dispatch{"dispatch"};
  In<lx_allocation_wire> allocation{"allocation"};
  In<lx_execute_wire> execute{"execute"};
  In<lx_lsu_wire> lsu{"lsu"};
  In<lx_boundary_wire> boundary{"boundary"};
  In<lx_flush_wire> flush{"flush"};
  LogIn<lx_snoop> snoops{"snoops"};
  Out<lx_bisq_wire> out{"out"};

  BisqUnit(const sc_core::sc_module_name& name, Ticker& ticker, const lx_setup& setup,
           const lx_launcher_tables& tables, const lx_engine_port& engines)
      : UnitOf(name, ticker, lx_launcher_create(&setup, &tables, &engines), lx_launcher_destroy) {
    SC_METHOD(tick);
    adopt_process();
    SC_METHOD(snoop);
    sensitive << snoops;
  }

 private:
  using SC_CURRENT_USER_MODULE = BisqUnit;

  void start_of_simulation() override {
    state_->in = {&dispatch.read(), &allocation.read(), &execute.read(),
                  &lsu.read(),      &boundary.read(),   &flush.read()};
  }

  void tick() {
    if (ungate_clock()) return;
    const uint64_t wake = lx_launcher_step(state_.get(), ticker_.now());
    end_cycle(out.drive(state_->out), wake);
    if (lx_launcher_idle(state_.get())) gate_clock_until(allocation.value_changed_event());
  }

  void snoop() {
    snoops.take([this](const lx_snoop& write) { lx_launcher_snoop(state_.get(), &write); });
  }
};

}  // namespace linxsim
