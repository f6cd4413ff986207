// D2 and D3.
#pragma once

#include "modules/pipeline/rename/rename.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class RenameUnit : public UnitOf<lx_renamer> {
 public:
  In<lx_decode_wire> decode{"decode"};
  In<lx_dispatch_wire> dispatch{"dispatch"};
  In<lx_retire_wire> retire{"retire"};
  In<lx_flush_wire> flush{"flush"};
  Out<lx_rename_wire> out{"out"};

  RenameUnit(const sc_core::sc_module_name& name, Ticker& ticker, const lx_setup& setup,
             const lx_rename_tables& tables)
      : UnitOf(name, ticker, lx_renamer_create(&setup, &tables), lx_renamer_destroy) {
    SC_METHOD(tick);
    adopt_process();
  }

 private:
  using SC_CURRENT_USER_MODULE = RenameUnit;

  void start_of_simulation() override {
    state_->in = {&decode.read(), &dispatch.read(), &retire.read(), &flush.read()};
  }

  LX_HOT void tick() {
    const uint64_t wake = lx_renamer_step(state_.get(), ticker_.now());
    end_cycle(out.drive(state_->out), wake);
  }
};

}  // namespace linxsim
