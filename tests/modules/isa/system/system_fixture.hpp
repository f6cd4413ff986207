// A flat machine with the moves that tests of privileged behaviour repeat.
#pragma once

#include <gtest/gtest.h>

#include "modules/isa/system/ssr.h"
#include "tests/support/flat_host.hpp"

namespace linxsim::test {

enum { A0 = 2, A1, A2, A3 };

class SystemTest : public ::testing::Test, public FlatHost {
 protected:
  static constexpr uint64_t kRootVector = 0x8000, kKernelVector = 0x9000, kData = 0x40000;

  // Runs each line as one step of a fresh block in the present ring, until one traps. Gives the last step.
  lx_commit run(std::vector<std::string> lines) {
    lines.insert(lines.begin(), "bstart.sys fall");
    poke(assemble(kEntry, lines), 0);
    hart.pc = kEntry;
    hart.block = {};
    hart.run_state = LX_HART_RUNNING;
    lx_commit commit{};
    while (hart.pc >= kEntry && hart.run_state == LX_HART_RUNNING && !commit.trapped &&
           retired_ < lines.size()) {
      commit = step();
      retired_ += commit.counted;
    }
    retired_ = 0;
    return commit;
  }

  // The trap's number and cause, as 0xCCCCNN; 0xFF if there is none.
  unsigned trap_of(const std::vector<std::string>& lines) {
    const lx_commit commit = run(lines);
    return commit.trapped ? commit.trap.cause << 8 | commit.trap.number : kNoTrap;
  }
  static constexpr unsigned kNoTrap = 0xFF, kIllegal = 0x10004, kBadParameter = 0x20004,
                            kPrivileged = 0x30004;

  uint64_t ssr(const std::string& name) {
    uint32_t number = 0;
    uint64_t value = 0;
    EXPECT_TRUE(lx_ssr_number(name.data(), name.size(), &number) && lx_ssr_peek(&hart, number, &value))
        << name;
    return value;
  }

  void set_ssr(const std::string& name, uint64_t value) {
    uint32_t number = 0;
    ASSERT_TRUE(lx_ssr_number(name.data(), name.size(), &number)) << name;
    lx_op op{};
    op.code = LX_OP_SSRSET;
    op.imm = number;
    lx_trap trap;
    ASSERT_NE(lx_ssr_execute(&hart, &op, value, &value, &trap), LX_SYSTEM_FAULT) << name;
  }

  void install_handlers() {
    set_ssr("EVBASE_ACR0", kRootVector);
    set_ssr("EVBASE_ACR1", kKernelVector);
  }
  void enter(unsigned ring) { hart.system.cstate = ring; }
  unsigned ring() const { return lx_ring(&hart.system); }

 private:
  size_t retired_ = 0;
};

}  // namespace linxsim::test
