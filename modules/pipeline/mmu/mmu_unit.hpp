// The table walker.
#pragma once

#include "modules/pipeline/mmu/walker.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class MmuUnit : public UnitOf<lx_walker> {
 public:
  In<lx_walk_request> fetch{"fetch"};
  In<lx_walk_request> lsu{"lsu"};
  In<uint64_t> translation_epoch{"translation_epoch"};
  Out<lx_walk_answer> fetch_out{"fetch_out"};
  Out<lx_walk_answer> lsu_out{"lsu_out"};

  MmuUnit(const sc_core::sc_module_name& name, Ticker& ticker, const lx_hart* const* harts,
          const lx_memory_port& memory)
      : UnitOf(name, ticker, lx_walker_create(harts, &memory), lx_walker_destroy) {
    SC_METHOD(tick);
    adopt_process();
  }

 private:
  using SC_CURRENT_USER_MODULE = MmuUnit;

  void start_of_simulation() override {
    state_->lanes[LX_WALK_FOR_FETCH].in = &fetch.read();
    state_->lanes[LX_WALK_FOR_DATA].in = &lsu.read();
    state_->translation_epoch = &translation_epoch.read();
    requests_ |= fetch.value_changed_event();
    requests_ |= lsu.value_changed_event();
  }

  void tick() {
    if (ungate_clock()) return;
    const uint64_t wake = lx_walker_step(state_.get(), ticker_.now());
    bool changed = fetch_out.drive(state_->lanes[LX_WALK_FOR_FETCH].out);
    changed |= lsu_out.drive(state_->lanes[LX_WALK_FOR_DATA].out);
    end_cycle(changed, wake);
    if (lx_walker_idle(state_.get())) gate_clock_until(requests_);
  }

  sc_core::sc_event_or_list requests_;
};

}  // namespace linxsim
