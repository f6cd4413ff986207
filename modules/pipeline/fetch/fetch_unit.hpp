// F0 to F3, the template unit and the write into IB.
#pragma once

#include "modules/pipeline/fetch/fetch.h"
#include "modules/pipeline/wires/unit.hpp"

namespace linxsim {

class FetchUnit : public Unit {
 public:
  In<lx_decode_wire> decode{"decode"};
  In<lx_retire_wire> retire{"retire"};
  In<lx_flush_wire> flush{"flush"};
  In<lx_walk_answer> walk{"walk"};
  Out<lx_fetch_wire> out{"out"};
  Out<lx_walk_request> walk_out{"walk_out"};

  FetchUnit(const sc_core::sc_module_name& name, Ticker& ticker, lx_machine& machine)
      : Unit(name, ticker), state_(lx_fetch_create(&machine), lx_fetch_destroy) {
    SC_METHOD(tick);
    adopt_process();
  }

  lx_fetch& state() { return *state_; }

 private:
  using SC_CURRENT_USER_MODULE = FetchUnit;

  void start_of_simulation() override {
    state_->in = {&decode.read(), &retire.read(), &flush.read(), &walk.read()};
  }

  void tick() {
    const uint64_t wake = lx_fetch_step(state_.get(), ticker_.now());
    bool changed = out.drive(state_->out);
    changed |= walk_out.drive(state_->walker.request);
    end_cycle(changed, wake);
  }

  Owned<lx_fetch> state_;
};

}  // namespace linxsim
