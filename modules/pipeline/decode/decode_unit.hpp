// D1.
#pragma once

#include "modules/pipeline/decode/decode.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class DecodeUnit : public Unit {
 public:
  In<lx_fetch_wire> fetch{"fetch"};
  In<lx_rename_wire> rename{"rename"};
  In<lx_lsu_wire> lsu{"lsu"};
  In<lx_retire_wire> retire{"retire"};
  In<lx_boundary_wire> boundary{"boundary"};
  In<lx_flush_wire> flush{"flush"};
  Out<lx_decode_wire> out{"out"};
  Out<lx_bisq_wire> bisq_out{"bisq_out"};

  DecodeUnit(const sc_core::sc_module_name& name, Ticker& ticker, lx_machine& machine) : Unit(name, ticker) {
    lx_decoder_init(&state_, &machine);
    SC_METHOD(tick);
    adopt_process();
  }

  lx_decoder& state() { return state_; }

 private:
  using SC_CURRENT_USER_MODULE = DecodeUnit;

  void start_of_simulation() override {
    state_.in = {&fetch.read(), &rename.read(), &lsu.read(), &retire.read(), &boundary.read(), &flush.read()};
  }

  void tick() {
    const uint64_t wake = lx_decoder_step(&state_, ticker_.now());
    bool changed = out.drive(state_.out);
    changed |= bisq_out.drive(state_.bisq_out);
    end_cycle(changed, wake);
  }

  lx_decoder state_{};
};

}  // namespace linxsim
