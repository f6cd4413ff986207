// D1.
#pragma once

#include "modules/pipeline/decode/decode.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class DecodeUnit : public UnitOf<lx_decoder> {
 public:
  In<lx_fetch_wire> fetch{"fetch"};
  In<lx_rename_wire> rename{"rename"};
  In<lx_lsu_wire> lsu{"lsu"};
  In<lx_retire_wire> retire{"retire"};
  In<lx_boundary_wire> boundary{"boundary"};
  In<lx_flush_wire> flush{"flush"};
  Out<lx_decode_wire> out{"out"};
  Out<lx_allocation_wire> allocation_out{"allocation_out"};

  DecodeUnit(const sc_core::sc_module_name& name, Ticker& ticker, const lx_setup& setup,
             const lx_decode_tables& tables)
      : UnitOf(name, ticker, lx_decoder_create(&setup, &tables), lx_decoder_destroy) {
    SC_METHOD(tick);
    adopt_process();
  }

  // Only while the pipeline is empty.
  uint64_t take_bid(unsigned thread) { return lx_brob_spare_bid(&state_->tables.brobs[thread]); }

 private:
  using SC_CURRENT_USER_MODULE = DecodeUnit;

  void start_of_simulation() override {
    state_->in = {&fetch.read(),  &rename.read(),   &lsu.read(),
                  &retire.read(), &boundary.read(), &flush.read()};
  }

  LX_HOT void tick() {
    const uint64_t wake = lx_decoder_step(state_.get(), ticker_.now());
    bool changed = out.drive(state_->out);
    if (state_->allocation_changed) changed |= allocation_out.drive(state_->allocation_out);
    end_cycle(changed, wake);
  }
};

}  // namespace linxsim
