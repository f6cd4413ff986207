// F0 to F3, the template unit and the write into IB.
#pragma once

#include "modules/pipeline/fetch/fetch.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class FetchUnit : public UnitOf<lx_fetch> {
 public:
  In<lx_decode_wire> decode{"decode"};
  In<lx_retire_wire> retire{"retire"};
  In<lx_flush_wire> flush{"flush"};
  In<lx_walk_answer> walk{"walk"};
  In<uint64_t> translation_epoch{"translation_epoch"};
  LogIn<lx_maintenance_order> maintenance{"maintenance"};
  Out<lx_fetch_wire> out{"out"};
  Out<lx_walk_request> walk_out{"walk_out"};

  FetchUnit(const sc_core::sc_module_name& name, Ticker& ticker, const lx_setup& setup,
            const lx_fetch_tables& tables, const lx_memory_port& memory, const lx_policies& policies)
      : UnitOf(name, ticker, lx_fetch_create(&setup, &tables, &memory, &policies), lx_fetch_destroy) {
    SC_METHOD(tick);
    adopt_process();
    SC_METHOD(maintain);
    sensitive << maintenance;
  }

 private:
  using SC_CURRENT_USER_MODULE = FetchUnit;

  void start_of_simulation() override {
    state_->in = {&decode.read(), &retire.read(), &flush.read(), &walk.read(), &translation_epoch.read()};
  }

  LX_HOT void tick() {
    const uint64_t wake = lx_fetch_step(state_.get(), ticker_.now());
    bool changed = out.drive(state_->out);
    if (state_->walker.waiting) changed |= walk_out.drive(state_->walker.request);
    end_cycle(changed, wake);
  }

  void maintain() {
    maintenance.take([this](const lx_maintenance_order& order) { lx_fetch_maintain(state_.get(), &order); });
  }
};

}  // namespace linxsim
