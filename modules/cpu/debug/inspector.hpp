// A debugger's view of the guest: by virtual address, in no time, ignoring permissions and never touching a
// device.
#pragma once

#include <functional>
#include <string>

#include "modules/cpu/debug/report.h"
#include "tlm/bus_port.hpp"

namespace linxsim {

class Inspector {
 public:
  using Symbolizer = std::function<std::string(uint64_t address)>;

  explicit Inspector(BusPort& bus) : bus_(bus) {}

  bool peek(const lx_hart& hart, uint64_t address, void* data, size_t size) const;
  bool poke(const lx_hart& hart, uint64_t address, const void* data, size_t size);
  // Whether the instruction at the PC runs next, and from its beginning.
  bool at_instruction_start(const lx_hart& hart) const;

  void set_symbolizer(Symbolizer symbolizer) { symbolizer_ = std::move(symbolizer); }
  // Its place, its registers and its last instructions.
  std::string describe(const lx_hart& hart, const lx_history& history) const;

 private:
  struct View;

  bool translate(const lx_hart& hart, uint64_t address, uint64_t& physical) const;
  template <class Access>
  bool for_each_page(const lx_hart& hart, uint64_t address, size_t size, Access access) const;

  BusPort& bus_;
  Symbolizer symbolizer_;
};

}  // namespace linxsim
