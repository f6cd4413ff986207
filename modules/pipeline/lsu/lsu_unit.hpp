// E1 to W1 of loads and stores, their queues and the D-cache.
#pragma once

#include "modules/pipeline/lsu/lsu.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class LsuUnit : public UnitOf<lx_lsu> {
 public:
  In<lx_issue_wire> issue{"issue"};
  In<lx_retire_wire> retire{"retire"};
  In<lx_flush_wire> flush{"flush"};
  In<lx_bisq_wire> bisq{"bisq"};
  In<lx_walk_answer> walk{"walk"};
  In<uint64_t> translation_epoch{"translation_epoch"};
  LogIn<lx_snoop> snoops{"snoops"};
  LogIn<lx_maintenance_order> maintenance{"maintenance"};
  Out<lx_lsu_wire> out{"out"};
  Out<lx_walk_request> walk_out{"walk_out"};

  LsuUnit(const sc_core::sc_module_name& name, Ticker& ticker, const lx_setup& setup,
          const lx_lsu_tables& tables, const lx_memory_port& memory, const lx_policies& policies)
      : UnitOf(name, ticker, lx_lsu_create(&setup, &tables, &memory, &policies), lx_lsu_destroy) {
    SC_METHOD(tick);
    adopt_process();
    SC_METHOD(snoop_and_maintain);
    sensitive << snoops << maintenance;
  }

  bool dcache_has(uint64_t address) { return lx_cache_tags_lookup(&state_->dcache, address); }
  void fill_dcache(uint64_t address) { lx_cache_tags_fill(&state_->dcache, address); }

 private:
  using SC_CURRENT_USER_MODULE = LsuUnit;

  void start_of_simulation() override {
    state_->in = {&issue.read(), &retire.read(), &flush.read(),
                  &bisq.read(),  &walk.read(),   &translation_epoch.read()};
  }

  LX_HOT void tick() {
    const uint64_t wake = lx_lsu_step(state_.get(), ticker_.now());
    bool changed = out.drive(state_->out);
    if (state_->walker.waiting) changed |= walk_out.drive(state_->walker.request);
    end_cycle(changed, wake);
  }

  void snoop_and_maintain() {
    snoops.take([this](const lx_snoop& write) { lx_lsu_snoop(state_.get(), &write); });
    maintenance.take(
        [this](const lx_maintenance_order& order) { lx_lsu_maintain(state_.get(), &order.request); });
  }
};

}  // namespace linxsim
