// Retirement and flushes.
#pragma once

#include "modules/pipeline/rob/rob.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class RobUnit : public UnitOf<lx_rob> {
 public:
  In<lx_decode_wire> decode{"decode"};
  In<lx_dispatch_wire> dispatch{"dispatch"};
  In<lx_execute_wire> execute{"execute"};
  In<lx_lsu_wire> lsu{"lsu"};
  In<lx_bisq_wire> bisq{"bisq"};
  In<uint32_t> interrupt_lines{"interrupt_lines"};
  LogIn<lx_snoop> snoops{"snoops"};
  Out<lx_retire_wire> out{"out"};
  Out<lx_boundary_wire> boundary_out{"boundary_out"};
  Out<lx_flush_wire> flush_out{"flush_out"};

  RobUnit(const sc_core::sc_module_name& name, Ticker& ticker, const lx_setup& setup,
          const lx_rob_tables& tables, lx_rob_control& control)
      : UnitOf(name, ticker, lx_rob_create(&setup, &tables, &control), lx_rob_destroy) {
    SC_METHOD(tick);
    adopt_process();
  }

  void start() { lx_rob_start(state_.get(), ticker_.now()); }
  void abandon() { state_->running = false; }
  void clear_history(unsigned thread) { state_->threads[thread].history.count = 0; }
  // Brings the counters up to the present cycle.
  void count_idle_cycles() { lx_rob_count_idle_cycles(state_.get(), ticker_.now()); }

 private:
  using SC_CURRENT_USER_MODULE = RobUnit;

  void start_of_simulation() override {
    state_->in = {&decode.read(), &dispatch.read(), &execute.read(),
                  &lsu.read(),    &bisq.read(),     &interrupt_lines.read()};
  }

  LX_HOT void tick() {
    const bool was_flushing = state_->flush_out.threads;
    state_->snoop_in_flight = snoops.in_flight();
    const uint64_t wake = lx_rob_step(state_.get(), ticker_.now());
    bool changed = out.drive(state_->out);
    changed |= boundary_out.drive(state_->boundary_out);
    if (was_flushing || state_->flush_out.threads) changed |= flush_out.drive(state_->flush_out);
    end_cycle(changed, wake);
  }
};

}  // namespace linxsim
