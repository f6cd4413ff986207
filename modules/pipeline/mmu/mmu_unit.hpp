// The table walker.
#pragma once

#include "modules/pipeline/mmu/walker.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class MmuUnit : public Unit {
 public:
  In<lx_walk_request> fetch{"fetch"};
  In<lx_walk_request> lsu{"lsu"};
  Out<lx_walk_answer> fetch_out{"fetch_out"};
  Out<lx_walk_answer> lsu_out{"lsu_out"};

  MmuUnit(const sc_core::sc_module_name& name, Ticker& ticker, lx_machine& machine) : Unit(name, ticker) {
    state_.machine = &machine;
    SC_METHOD(tick);
    adopt_process();
  }

  lx_walker& state() { return state_; }

 private:
  using SC_CURRENT_USER_MODULE = MmuUnit;

  void start_of_simulation() override {
    state_.lanes[LX_WALK_FOR_FETCH].in = &fetch.read();
    state_.lanes[LX_WALK_FOR_DATA].in = &lsu.read();
    requests_ |= fetch.value_changed_event();
    requests_ |= lsu.value_changed_event();
  }

  void tick() {
    if (resume_from_doze()) return;
    const uint64_t wake = lx_walker_step(&state_, ticker_.now());
    bool changed = fetch_out.drive(state_.lanes[LX_WALK_FOR_FETCH].out);
    changed |= lsu_out.drive(state_.lanes[LX_WALK_FOR_DATA].out);
    end_cycle(changed, wake);
    if (lx_walker_idle(&state_)) doze(requests_);
  }

  lx_walker state_{};
  sc_core::sc_event_or_list requests_;
};

}  // namespace linxsim
