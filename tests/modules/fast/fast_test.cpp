// What the fast core must notice, and when it must return.
#include "tests/modules/fast/twins.hpp"

namespace linxsim::test {
namespace {

constexpr uint64_t kEntry = FlatHost::kEntry;
enum { A0 = 2, A1, A2, A3, A4 };

class FastCore : public Twins {
 protected:
  void set(unsigned gpr, uint64_t value) {
    both([&](Machine& machine) { machine.hart.slots[gpr] = value; });
  }
  uint64_t get(unsigned gpr) const { return fast.hart.slots[gpr]; }

  void restart_at(uint64_t pc) {
    both([&](Machine& machine) {
      machine.hart.pc = pc;
      machine.hart.block.phase = LX_PHASE_ENTRY;
      machine.hart.run_state = LX_HART_RUNNING;
    });
  }

  // Adds `amount` to a0, a1 times, and then waits.
  void assemble_loop(uint64_t at, uint64_t linked_at, int amount) {
    both([&](Machine& machine) {
      const uint64_t end =
          machine.assemble(linked_at, {"bstart.std cond, " + std::to_string(linked_at),
                                       "addi a0, " + std::to_string(amount) + ", ->a0", "subi a1, 1, ->a1",
                                       "setc.ne a1, zero", "bstart.sys fall", "bwi zero"});
      std::memmove(&machine.memory[at], &machine.memory[linked_at], end - linked_at);
    });
  }

  uint64_t run_loop(uint64_t pc) {
    restart_at(pc);
    set(A0, 0);
    set(A1, 100);
    run_until_stopped();
    return get(A0);
  }

  void map_code(uint64_t root, uint64_t physical, uint64_t rights) {
    both([&](Machine& machine) { machine.map_virtual(root, kEntry, physical | kPage | rights); });
  }
  void select(uint64_t asid, uint64_t root, unsigned ring) {
    both([&](Machine& machine) {
      machine.hart.system.mmu.ttbr0 = asid << 48 | root;
      machine.hart.system.cstate = ring;
      machine.hart.system.translating = true;
    });
  }
};

TEST_F(FastCore, SpendsExactlyASmallBudget) {
  assemble_loop(kEntry, kEntry, 1);
  set(A1, 1000000);
  for (uint64_t budget = 1; budget < 100; ++budget) {
    const uint64_t before = fast.hart.instructions;
    run(budget);
    ASSERT_EQ(fast.hart.instructions, before + budget);
  }
}

// Each has a block of its own, so that a comparison becomes a branch. Its first source stands as `@`.
const std::vector<std::string> kPairedOperations[] = {
    {"addi @, 5, ->a0"},   {"add @, a3, ->a0"},     {"addiw @, 7, ->a0"},
    {"addw @, a3, ->a0"},  {"andiw @, 1023, ->a0"}, {"bxs @, 3, 9, ->a0"},
    {"and @, a3, ->a0"},   {"or @, a3, ->a0"},      {"slli @, 3, ->a0"},
    {"sll @, a3, ->a0"},   {"addi zero, 9, ->a0"},  {"sll @, a3, ->t", "srl t#1, a3, ->a0"},
    {"ldi [@, 8], ->a0"},  {"lwi [@, 8], ->a0"},    {"ld [@, a3<<3], ->a0"},
    {"lbui [@, 1], ->a0"}, {"sdi a3, [@, 8]"},      {"swi a3, [@, 8]"},
    {"setc.eq @, a3"},     {"setc.ne @, a3"},       {"setc.nei @, 40"},
    {"setc.ge @, a3"},     {"setc.ltu @, a3"},      {"setc.geu @, a3"},
};

TEST_F(FastCore, RunsEveryPairOfOperationsAsItWouldEachAlone) {
  constexpr uint64_t kTaken = kEntry + 0x100;
  const std::vector<std::string> stop{"bstart.sys fall", "bwi zero"};
  assemble(kTaken, stop);
  const auto add_block = [](std::vector<std::string>& code, std::vector<std::string> lines,
                            const char* source) {
    if (const size_t at = lines[0].find('@'); at != std::string::npos) lines[0].replace(at, 1, source);
    code.push_back("bstart.std cond, " + std::to_string(kTaken));
    code.insert(code.end(), lines.begin(), lines.end());
  };
  for (const auto& first : kPairedOperations) {
    for (const auto& second : kPairedOperations) {
      // The executor holds a0 when it comes to an operation, so these give every entry of every pair.
      for (const auto& [one, two] : {std::pair{"a0", "a0"}, {"a0", "a1"}, {"a1", "a0"}, {"a1", "a1"}}) {
        std::vector<std::string> code{"bstart.std fall", "xori a0, 8, ->a0"};
        add_block(code, first, one);
        add_block(code, second, two);
        code.insert(code.end(), stop.begin(), stop.end());
        assemble(kEntry, code);
        lx_fast_forget_code(fast.core);
        lx_fast_forget_mappings(fast.core);  // so that the first run resumes between the two
        for (const uint64_t value : {uint64_t{40}, Machine::kData + 40, ~uint64_t{40}}) {
          restart_at(kEntry);
          set(A0, value ^ 8);
          set(A1, value);
          set(A3, 40);
          run(100);
          ASSERT_FALSE(HasFailure()) << testing::PrintToString(code) << " on " << value;
          ASSERT_EQ(fast.hart.run_state, LX_HART_WAITING);
        }
      }
    }
  }
}

TEST_F(FastCore, RunsChangedCodeOnceToldToForgetTheOld) {
  assemble_loop(kEntry, kEntry, 1);
  EXPECT_EQ(run_loop(kEntry), 100U);
  assemble_loop(kEntry, kEntry, 3);
  lx_fast_forget_code(fast.core);
  EXPECT_EQ(run_loop(kEntry), 300U);
}

TEST_F(FastCore, KeepsEachAddressSpacesCodeApart) {
  constexpr unsigned kSpaces = 20;  // more than it remembers
  for (unsigned i = 0; i < kSpaces; ++i) {
    assemble_loop(0x11000 + 0x1000 * (i % 7), kEntry, 1 + static_cast<int>(i % 7));
    map_code(0xA0000 + 0x1000 * i, 0x11000 + 0x1000 * (i % 7), kExecute);
  }
  for (unsigned turn = 0; turn < 3 * kSpaces; ++turn) {
    const unsigned i = turn < kSpaces ? turn % 2 : turn % kSpaces;
    select(i, 0xA0000 + 0x1000 * i, LX_RING_KERNEL);
    ASSERT_EQ(run_loop(kEntry), 100 * (1 + i % 7));
  }
}

TEST_F(FastCore, DoesNotLetTheUserRunCodeThatTheKernelRan) {
  assemble_loop(kEntry, kEntry, 1);
  map_code(0xA0000, kEntry, kExecute);
  select(1, 0xA0000, LX_RING_KERNEL);
  EXPECT_EQ(run_loop(kEntry), 100U);
  select(1, 0xA0000, LX_RING_USER);
  EXPECT_EQ(run_loop(kEntry), 0U);
  EXPECT_EQ(fast.hart.fault.number, LX_TRAP_FETCH_PAGE);
}

TEST_F(FastCore, FollowsACodePageThatMoves) {
  assemble_loop(0x11000, kEntry, 1);
  assemble_loop(0x12000, kEntry, 2);
  select(1, 0xA0000, LX_RING_KERNEL);
  map_code(0xA0000, 0x11000, kExecute);
  EXPECT_EQ(run_loop(kEntry), 100U);
  map_code(0xA0000, 0x12000, kExecute);
  both([](Machine& machine) {
    const lx_maintenance all = {LX_FORGET_TRANSLATIONS, false, false, 0, 0};
    lx_tlb_forget(machine.hart.tlb, &all);
    machine.maintain(all);
  });
  EXPECT_EQ(run_loop(kEntry), 200U);
}

TEST_F(FastCore, AStoreThroughAMappedPageBreaksTheReservation) {
  assemble(kEntry, {"bstart.std fall", "sdi a1, [a0, 8]", "lr.d [a0], ->a2", "sdi a1, [a0, 64]",
                    "sc.d a1, [a0], ->a3", "sdi a1, [a0, 8]", "lr.d [a0], ->a2", "sdi a1, [a0, 8]",
                    "sc.d a1, [a0], ->a4", "bwi zero"});
  set(A0, Machine::kData);
  run_until_stopped();
  EXPECT_EQ(get(A3), 0U);
  EXPECT_EQ(get(A4), 1U);
}

TEST_F(FastCore, APairWhoseSecondHalfFaultsChangesNothing) {
  map_code(0xA0000, kEntry, kExecute);
  both([](Machine& machine) {
    machine.map_virtual(0xA0000, 0x5000, Machine::kData | kPage | kRead | kWrite);
  });
  select(1, 0xA0000, LX_RING_KERNEL);
  set(A0, 0x5FF8);
  set(A1, 7);
  for (const char* pair : {"hl.sdip a1, a1, [a0, 0]", "hl.ldip [a0, 0], ->a1, a2"}) {
    assemble(kEntry, {"bstart.std fall", pair});
    lx_fast_forget_code(fast.core);
    restart_at(kEntry);
    run_until_stopped();
    EXPECT_EQ(fast.hart.fault.argument, 0x6000U);
    EXPECT_EQ(get(A1), 7U);
    EXPECT_EQ(fast.peek(Machine::kData + 0xFF8), 0U);
  }
}

TEST_F(FastCore, FramesWorkWhetherOrNotTheyStraddleAPage) {
  assemble(kEntry, {"fentry [a1 ~ a3], sp!, 32", "bstart.std fall", "addi zero, 0, ->a3",
                    "fexit [a1 ~ a3], sp!, 32", "bstart.sys fall", "addi a3, 1, ->a3", "bwi zero"});
  for (uint64_t depth = 0; depth < 48; depth += 4) {
    set(LX_REG_SP, Machine::kData + LX_PAGE_BYTES + depth);
    restart_at(kEntry);
    run_until_stopped();
  }
  EXPECT_EQ(get(A3), 12U);
}

TEST_F(FastCore, ReturnsWhenADeviceYields) {
  assemble(kEntry, {"bstart.std direct, 0x10000", "addi a1, 1, ->a1", "sdi a1, [a0, 0]", "c.bstop"});
  set(A0, Machine::kDevice);
  fast.device_yields = true;
  run(1000);
  EXPECT_EQ(fast.hart.instructions, 3U);
}

TEST_F(FastCore, ReturnsFromInsideAnEndlessTemplate) {
  assemble(kEntry, {"mset [a0, a1, a2]"});
  set(A0, 0x100000);
  set(A1, 0x5A);
  set(A2, UINT64_MAX);
  run(1000);
  EXPECT_EQ(fast.hart.block.phase, LX_PHASE_TEMPLATE);
  EXPECT_EQ(fast.peek(Machine::kData), 0x5A5A5A5A5A5A5A5AU);
}

TEST_F(FastCore, HonoursHardwareBreakpointsInCodeThatItHasTranslated) {
  assemble_loop(kEntry, kEntry, 1);
  EXPECT_EQ(run_loop(kEntry), 100U);
  assemble(0x11000,
           {"bstart.std direct, 0x10000", "ssrset a2, DBVR0_ACR0", "ssrset a3, DBCR0_ACR0", "c.bstop"});
  set(A2, kEntry + 4);
  set(A3, 1);
  EXPECT_EQ(run_loop(0x11000), 1U);
  EXPECT_EQ(fast.hart.fault.number, LX_TRAP_HW_BREAKPOINT);
}

TEST_F(FastCore, StartsAgainWhenItsCacheIsFull) {
  // Each address space translates these 24,000 instructions for itself.
  std::vector<std::string> lines(24000, "c.movr a0, ->a1");
  for (size_t line = 0; line < lines.size(); line += 25) lines[line] = "c.bstart.std fall";
  lines.insert(lines.end(), {"addi a0, 1, ->a0", "bwi zero"});
  assemble(kEntry, lines);
  for (uint64_t page = kEntry; page < Machine::kCodeEnd; page += LX_PAGE_BYTES) {
    both([&](Machine& machine) { machine.map_virtual(0xA0000, page, page | kPage | kExecute); });
  }
  for (uint64_t asid = 0; asid < 16; ++asid) {
    select(asid, 0xA0000, LX_RING_KERNEL);
    restart_at(kEntry);
    run_until_stopped();
  }
  EXPECT_EQ(get(A0), 16U);
  EXPECT_EQ(get(A1), 15U);
}

}  // namespace
}  // namespace linxsim::test
