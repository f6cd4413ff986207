// Calls a function once every unit has stepped in a cycle. It runs in the kernel's update phase, which spares
// a delta cycle, so the function may only look, and notify for a later delta.
#pragma once

#include <functional>
#include <systemc>
#include <utility>

namespace linxsim {

class AfterUnits : public sc_core::sc_prim_channel {
 public:
  AfterUnits(const char* name, std::function<void()> look) : sc_prim_channel(name), look_(std::move(look)) {}

  // From a process that is sensitive to the tick.
  void arm() { request_update(); }

 private:
  void update() override { look_(); }

  std::function<void()> look_;
};

}  // namespace linxsim
