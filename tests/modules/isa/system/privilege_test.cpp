// System registers, traps, returns, interrupts and waiting.
#include <set>

#include "modules/isa/interpreter/sequence.h"
#include "tests/modules/isa/system/system_fixture.hpp"

namespace linxsim::test {
namespace {

constexpr uint64_t kInBody = 1ULL << 62, kHasArgument = 1ULL << 62, kAsynchronous = 1ULL << 63;

using Registers = SystemTest;
using Traps = SystemTest;
using Interrupts = SystemTest;

TEST_F(Registers, EveryNameLeadsBackToItsNumber) {
  unsigned named = 0;
  for (uint32_t number = 0; number < 0x4000; ++number) {
    char name[LX_SSR_NAME_CAPACITY];
    uint32_t found = 0;
    if (!lx_ssr_name(number, name)) continue;
    ++named;
    EXPECT_TRUE(lx_ssr_number(name, std::strlen(name), &found) && found == number) << name;
  }
  EXPECT_EQ(named, 18 + 7 + 3 * (10 + 3 + 18 + 19U));
}

TEST_F(Registers, SwapGivesTheOldValueAndReadsComeFromTheHost) {
  hart.slots[A0] = 7;
  hart.slots[A1] = 9;
  now_ns = 1234;
  run({"ssrset a0, TP", "ssrswap a1, TP, ->a2", "ssrget TP, ->a3", "ssrget TIME, ->a0"});
  EXPECT_EQ(hart.slots[A2], 7U);
  EXPECT_EQ(hart.slots[A3], 9U);
  EXPECT_EQ(hart.slots[A0], 1234U);
  set_ssr("FCSR", UINT64_MAX);
  EXPECT_EQ(hart.fcsr, 0x71FU);
}

TEST_F(Registers, RefuseWhatDoesNotExistOrIsNotAllowed) {
  EXPECT_EQ(trap_of({"ssrget 0x777, ->a0"}), kIllegal);
  EXPECT_EQ(trap_of({"hl.ssrget 0x3F00, ->a0"}), kIllegal);
  EXPECT_EQ(trap_of({"ssrset a0, TIME"}), kIllegal);
  EXPECT_EQ(trap_of({"hl.ssrget EOIEI_ACR1, ->a0"}), kIllegal);
  hart.slots[A0] = 1 << 15;
  EXPECT_EQ(trap_of({"hl.ssrset a0, TCR_ACR1"}), kIllegal);
  enter(LX_RING_USER);
  for (const char* line : {"hl.ssrget EVBASE_ACR1, ->a0", "ssrset zero, CSTATE", "acre 0", "tlb.iall"}) {
    EXPECT_EQ(trap_of({line}), kPrivileged) << line;
  }
  enter(LX_RING_KERNEL);
  set_ssr("CSTATE", 0x10);
  EXPECT_EQ(ssr("CSTATE"), 0x11U);
}

TEST_F(Traps, CallsAreRoutedByRingAndRequest) {
  install_handlers();
  constexpr int kRefused = -1;
  const int expected[3][4] = {
      {kRefused, kRefused, kRefused, kRefused}, {0, kRefused, 0, kRefused}, {0, 1, 0, kRefused}};
  for (unsigned from = 0; from < 3; ++from) {
    for (unsigned request = 0; request < 4; ++request) {
      enter(from);
      const unsigned trap = trap_of({"acrc " + std::to_string(request)});
      const int to = expected[from][request];
      EXPECT_EQ(trap, to == kRefused ? kIllegal : request << 8 | 6) << from << request;
      EXPECT_EQ(ring(), to == kRefused ? from != 0 : static_cast<unsigned>(to));
    }
  }
}

TEST_F(Traps, ACallSavesTheWholeEnvelope) {
  install_handlers();
  enter(LX_RING_USER | LX_CSTATE_INTERRUPTS);
  assemble(kEntry, {"bstart.std cond, 0x10100", "addi zero, 1, ->t", "addi zero, 2, ->t", "addi zero, 3, ->u",
                    "setc.eq zero, zero", "acrc 1", "c.bstop"});
  for (int i = 0; i < 6; ++i) step();
  EXPECT_EQ(hart.pc, kKernelVector);
  EXPECT_EQ(ssr("CSTATE"), 1U);
  EXPECT_EQ(ssr("ECSTATE_ACR1"), kInBody | 0x12);
  EXPECT_EQ(ssr("TRAPNO_ACR1"), kHasArgument | 1 << 24 | 6);
  EXPECT_EQ(ssr("EBARG0_ACR1"), 0x40B0U);
  EXPECT_EQ(ssr("EBARG_BPC_CUR_ACR1"), kEntry);
  EXPECT_EQ(ssr("EBARG_BPC_TGT_ACR1"), 0x10100U);
  EXPECT_EQ(ssr("EBARG_TPC_ACR1"), kEntry + 24);
  EXPECT_EQ(ssr("EBARG_TQ0_ACR1"), 2U);
  EXPECT_EQ(ssr("EBARG_TQ1_ACR1"), 1U);
  EXPECT_EQ(ssr("EBARG_UQ0_ACR1"), 3U);

  set_ssr("EBARG_TQ1_ACR1", 77);
  run({"addi zero, 5, ->t", "acre 1"});
  EXPECT_TRUE(hart.just_returned);
  EXPECT_EQ(ssr("CSTATE"), 0x12U);
  EXPECT_EQ(lx_read_register(&hart, LX_SRC_T1 + 1), 77U);
  step();
  EXPECT_EQ(hart.pc, 0x10100U);
}

TEST_F(Traps, ACallNeedsItsStop) {
  install_handlers();
  enter(LX_RING_USER);
  EXPECT_EQ(trap_of({"acrc 1", "addi zero, 1, ->a0"}), 0x20305U);
}

class ServedCalls : public SystemTest {
  bool serve_call() override { return ++hart.slots[A0]; }
};

TEST_F(ServedCalls, GoToTheHostOnlyWhileNoHandlerIsInstalled) {
  EXPECT_EQ(trap_of({"acrc 1"}), kNoTrap);
  enter(LX_RING_USER);
  EXPECT_EQ(trap_of({"acrc 1"}), kNoTrap);
  hart.system.banks[LX_RING_KERNEL].evbase = kKernelVector;
  EXPECT_EQ(trap_of({"acrc 1"}), 0x106U);
  EXPECT_EQ(hart.slots[A0], 2U);
}

TEST_F(Traps, ABadTargetIsReportedAtTheTarget) {
  install_handlers();
  assemble(kEntry, {"bstart.std direct, 0x10008", "bstart.std fall", "addi zero, 1, ->a0"});
  while (!step().trapped) {
  }
  EXPECT_EQ(ssr("TRAPNO_ACR0"), kHasArgument | 0x101ULL << 24 | 5);
  EXPECT_EQ(ssr("TRAPARG0_ACR0"), kEntry);
  EXPECT_EQ(ssr("ECSTATE_ACR0"), 0U);
  EXPECT_EQ(ssr("EBARG_BPC_CUR_ACR0"), 0x10008U);
}

TEST_F(Traps, AFetchFaultInABodyIsADataFaultInsideTheBlock) {
  install_handlers();
  assemble(kEntry, {"bstart.std fall", "b.text 0x200000", "c.bstop"});
  while (!step().trapped) {
  }
  EXPECT_EQ(ssr("TRAPNO_ACR0"), kHasArgument | 0x42ULL << 24 | 35);
  EXPECT_EQ(ssr("ECSTATE_ACR0"), kInBody);
  EXPECT_EQ(ssr("EBARG_LRA_ACR0"), kEntry + 10);
  set_ssr("EBARG_TPC_ACR0", 0x201);
  run({"acre 1"});
  EXPECT_EQ(step().trap.cause, 0x300U);
}

TEST_F(Traps, ReturnChecksItsRingTypeAndEnvelope) {
  enter(LX_RING_KERNEL);
  EXPECT_EQ(trap_of({"acre 0"}), 0U);
  set_ssr("ECSTATE_ACR1", 3);
  EXPECT_EQ(trap_of({"acre 0"}), 0U);
  set_ssr("ECSTATE_ACR1", kInBody | 2);
  EXPECT_EQ(trap_of({"acre 2"}), kIllegal);
  set_ssr("EBARG0_ACR1", 0x3017);
  EXPECT_EQ(trap_of({"acre 1"}), 0U);
  set_ssr("EBARG_TPC_ACR1", 0x4444);
  EXPECT_EQ(trap_of({"addi zero, 9, ->t", "acre 0"}), kNoTrap);
  EXPECT_EQ(hart.pc, 0x4444U);
  EXPECT_EQ(lx_read_register(&hart, LX_SRC_T1), 0U);
}

TEST_F(Traps, StopTheHartWithNoHandlerOrABrokenOne) {
  run({"ldi [zero, -8], ->a0"});
  EXPECT_EQ(hart.run_state, LX_HART_FAULTED);
  EXPECT_EQ(hart.pc, kEntry + 4);
  char text[100];
  lx_describe_trap(&hart.fault, text, sizeof text);
  EXPECT_STREQ(text, "load from unmapped physical memory (bus error) at 0xfffffffffffffff8");

  set_ssr("EVBASE_ACR0", 0x7000000);
  run({"ebreak 3"});
  EXPECT_EQ(ssr("EBARG_TPC_ACR0"), kEntry + 8);
  step();
  EXPECT_EQ(hart.run_state, LX_HART_FAULTED);
  EXPECT_EQ(hart.fault.number, LX_TRAP_FETCH_PAGE);
}

TEST_F(Traps, AssertNeedsItsEnableAndGoesToAFixupLabel) {
  EXPECT_EQ(trap_of({"assert zero"}), kNoTrap);
  set_ssr("ECONFIG_ACR0", 8);
  EXPECT_EQ(trap_of({"addi zero, 1, ->t", "assert t#1"}), kNoTrap);
  EXPECT_EQ(trap_of({"assert zero"}), 52U);
  EXPECT_EQ(trap_of({"bstart.std fall", "assert zero"}), kIllegal);
  run({"bstart.sys fall, 0x10200", "assert zero"});
  EXPECT_EQ(hart.run_state, LX_HART_RUNNING);
  EXPECT_EQ(hart.pc, 0x10200U);
  EXPECT_EQ(ssr("TRAPARG0_ACR0"), kEntry + 8);
}

TEST_F(Traps, CrossBlockCallsAreCheckedAndRefused) {
  enter(LX_RING_KERNEL);
  EXPECT_EQ(trap_of({"xb 0, 1"}), kPrivileged);
  EXPECT_EQ(trap_of({"xb 2, 1"}), 0x110004U);
  EXPECT_EQ(trap_of({"xb 3, 1"}), 0x100004U);
}

TEST_F(Traps, BreakpointsAndWatchpointsFollowTheInstructionInTheirOwnRing) {
  set_ssr("DBVR1_ACR2", kEntry + 4);
  set_ssr("DBCR1_ACR2", 1);
  set_ssr("DWVR2_ACR0", kData + 3);
  set_ssr("DWCR2_ACR0", 0x21);
  hart.slots[A0] = kData;
  EXPECT_EQ(trap_of({"ldi [a0, 0], ->a1", "shi a1, [a0, 0]", "swi a1, [a0, 4]"}), kNoTrap);
  EXPECT_EQ(trap_of({"swi a0, [a0, 0]"}), 0x200U | 51);
  EXPECT_EQ(peek(kData), kData);
  set_ssr("DWCR2_ACR0", 6ULL << 51 | 1);
  EXPECT_EQ(trap_of({"lbi [a0, 64], ->a1"}), kNoTrap);
  EXPECT_EQ(trap_of({"lbi [a0, 63], ->a1"}), 0x200U | 51);
  enter(LX_RING_USER);
  EXPECT_EQ(trap_of({"addi zero, 5, ->a1"}), 0x100U | 49);
  EXPECT_EQ(hart.slots[A1], 5U);
}

TEST_F(Interrupts, TheTimerLatchesOnceAndPinsAreLevels) {
  lx_trap trap;
  set_ssr("TIMER_TIMECMP_ACR1", 500);
  EXPECT_EQ(lx_next_deadline_ns(&hart), 500U);
  lx_advance_time(&hart, 499);
  EXPECT_EQ(ssr("IPENDING_ACR1"), 0U);
  lx_advance_time(&hart, 500);
  lx_set_interrupt_lines(&hart, 0x28);
  EXPECT_EQ(lx_next_deadline_ns(&hart), UINT64_MAX);
  EXPECT_EQ(ssr("IPENDING_ACR1"), 0x29U);
  EXPECT_FALSE(lx_interrupt_wanted(&hart, &trap));
  set_ssr("EOIEI_ACR1", 0);
  set_ssr("EOIEI_ACR1", 3);
  EXPECT_EQ(ssr("TOPEI_ACR1"), 3U);
  lx_set_interrupt_lines(&hart, 0x20);
  install_handlers();
  enter(LX_RING_USER);
  ASSERT_TRUE(lx_interrupt_wanted(&hart, &trap));
  lx_take_trap(&hart, &trap);
  EXPECT_EQ(ssr("TRAPNO_ACR1"), kAsynchronous | kHasArgument | 44);
  EXPECT_EQ(ssr("TRAPARG0_ACR1"), 5U);

  now_ns = 600;
  set_ssr("TIMER_TIMECMP_ACR1", 550);
  set_ssr("TIMER_TIMECMP_ACR1", 900);
  EXPECT_EQ(ssr("IPENDING_ACR1"), 0x21U);
  set_ssr("TIMER_TIMECMP_ACR1", 0);
  EXPECT_EQ(ssr("IPENDING_ACR1"), 0x20U);
}

TEST_F(Interrupts, TheKernelReturnsToTheRootOnlyAfterInterruptingIt) {
  install_handlers();
  lx_trap trap;
  lx_raise(&trap, LX_TRAP_INTERRUPT, 0, 1);
  lx_take_trap(&hart, &trap);
  EXPECT_EQ(ring(), 1U);
  EXPECT_EQ(trap_of({"acre 1"}), kNoTrap);
  EXPECT_EQ(ring(), 0U);
  enter(LX_RING_KERNEL);
  EXPECT_EQ(trap_of({"acre 1"}), 0U);
}

TEST_F(Interrupts, EachWaitEndsOnItsOwnEvent) {
  now_ns = 100;
  hart.slots[A0] = 50;
  run({"bwt a0"});
  EXPECT_EQ(lx_next_deadline_ns(&hart), 150U);
  EXPECT_FALSE(lx_wait_over(&hart, 149));
  EXPECT_TRUE(lx_wait_over(&hart, 150));

  run({"bse zero", "bwe zero"});
  EXPECT_EQ(hart.run_state, LX_HART_RUNNING);
  EXPECT_EQ(requests.back().kind, LX_SEND_EVENT);
  run({"bwe zero"});
  EXPECT_FALSE(lx_wait_over(&hart, 200));
  lx_signal_event(&hart);
  EXPECT_TRUE(lx_wait_over(&hart, 200));

  run({"bwi zero"});
  lx_signal_event(&hart);
  EXPECT_FALSE(lx_wait_over(&hart, 300));
  lx_set_interrupt_lines(&hart, 2);
  EXPECT_TRUE(lx_wait_over(&hart, 300));
}

TEST_F(Interrupts, OneAtEveryStepChangesNoResult) {
  install_handlers();
  assemble(kKernelVector, {"bstart.std cond, 0x9100", "addi zero, 99, ->t", "addi zero, 98, ->u",
                           "setc.eq zero, zero", "c.bstop"});
  assemble(0x9100, {"bstart.sys fall", "acre 1"});
  assemble(kEntry, {"bstart.std call, 0x10100", "setret 0x10040, ->ra", "addi zero, 3, ->t", "c.bstop"});
  assemble(0x10040, {"bstart.std cond, 0x10000", "subi a3, 1, ->a3", "setc.ne a3, zero", "add x0, t#1, ->x0",
                     "bstart.std fall", "b.text 0x10200", "bstart.sys fall", "bwi zero"});
  assemble(0x10100, {"fentry [ra ~ s1], sp!, 32", "mset [a0, a3, a2]", "mcopy [a1, a0, a2]",
                     "bstart.std fall", "addi zero, 0, ->ra", "fret.stk [ra ~ s1], sp!, 32"});
  assemble(0x10200, {"addi x0, 100, ->u", "addi u#1, 0, ->x1", "c.bstop"});
  hart.slots[LX_REG_SP] = 0x50000;
  hart.slots[A0] = kData;
  hart.slots[A1] = kData + 0x100;
  hart.slots[A2] = 21;
  hart.slots[A3] = 4;
  enter(LX_RING_USER);
  std::set<uint64_t> template_flags;
  for (int steps = 0; steps < 5000 && hart.run_state == LX_HART_RUNNING; ++steps) {
    if (ring() == LX_RING_USER && lx_interruptible(&hart)) {
      lx_trap trap;
      lx_raise(&trap, LX_TRAP_INTERRUPT, 0, 0);
      lx_take_trap(&hart, &trap);
      template_flags.insert(ssr("EBARG_TPLFLAGS_ACR1"));
    }
    step();
  }
  ASSERT_EQ(hart.run_state, LX_HART_WAITING);
  EXPECT_EQ(hart.slots[21], 112U);
  EXPECT_EQ(hart.slots[LX_REG_SP], 0x50000U);
  EXPECT_EQ(peek(kData + 0x110), 0x0101010101U);
  EXPECT_EQ(template_flags, (std::set<uint64_t>{0, 0x15007, 0x15013, 0x15017, 0x1501B}));
}

}  // namespace
}  // namespace linxsim::test
