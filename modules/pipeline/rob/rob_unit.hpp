// Retirement and flushes.
#pragma once

#include "modules/pipeline/rob/rob.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class RobUnit : public Unit {
 public:
  In<lx_decode_wire> decode{"decode"};
  In<lx_dispatch_wire> dispatch{"dispatch"};
  In<lx_execute_wire> execute{"execute"};
  In<lx_lsu_wire> lsu{"lsu"};
  In<lx_brob_wire> brob{"brob"};
  In<uint32_t> interrupt_lines{"interrupt_lines"};
  Out<lx_retire_wire> out{"out"};
  Out<lx_boundary_wire> boundary_out{"boundary_out"};
  Out<lx_flush_wire> flush_out{"flush_out"};

  RobUnit(const sc_core::sc_module_name& name, Ticker& ticker, lx_machine& machine, lx_rob_control& control)
      : Unit(name, ticker) {
    lx_rob_init(&state_, &machine, &control);
    SC_METHOD(tick);
    adopt_process();
  }

  lx_rob& state() { return state_; }

 private:
  using SC_CURRENT_USER_MODULE = RobUnit;

  void start_of_simulation() override {
    state_.in = {&decode.read(), &dispatch.read(), &execute.read(),
                 &lsu.read(),    &brob.read(),     &interrupt_lines.read()};
  }

  void tick() {
    const uint64_t wake = lx_rob_step(&state_, ticker_.now());
    bool changed = out.drive(state_.out);
    changed |= boundary_out.drive(state_.boundary_out);
    changed |= flush_out.drive(state_.flush_out);
    end_cycle(changed, wake);
  }

  lx_rob state_{};
};

}  // namespace linxsim
