// The real CPU against targets that use the whole standard.
#include "tests/modules/cpu/board.hpp"

namespace linxsim::test {
namespace {

using sc_core::sc_start;
using testing::Combine;
using testing::HasSubstr;
using testing::Values;

// Cycle mode always runs with the lockstep check.
CpuConfig in_mode(Mode mode, bool nonblocking = false) {
  CpuConfig config;
  config.mode = mode;
  config.check = mode == Mode::kCycle;
  config.bus.nonblocking = nonblocking;
  return config;
}

void set_quantum(uint64_t nanoseconds) { tlm::tlm_global_quantum::instance().set(ns(nanoseconds)); }

std::string name_of(Mode mode) { return mode == Mode::kFast ? "fast" : "cycle"; }
const auto kModes = Values(Mode::kFast, Mode::kCycle);

template <class Case, const char* Case::* = &Case::name>
std::ostream& operator<<(std::ostream& out, const Case& each) {
  return out << each.name;
}

template <class Case>
struct ByMode : testing::TestWithParam<std::tuple<Case, Mode>> {
  const Case& each = std::get<0>(this->GetParam());
  const Mode mode = std::get<1>(this->GetParam());
  static std::string name(const testing::TestParamInfo<std::tuple<Case, Mode>>& info) {
    return std::string(std::get<0>(info.param).name) + "_" + name_of(std::get<1>(info.param));
  }
};

Behaviour erratic() {
  Behaviour behaviour;
  behaviour.waits = true;
  behaviour.least_ns = 0;
  behaviour.most_ns = 25;
  return behaviour;
}

const std::vector<const char*> kSmallGemm{"GEMM_M=16", "GEMM_N=16", "GEMM_K=32", "GEMM_TILE=8",
                                          "GEMM_TILE_K=16"};

struct Guest {
  const char *name, *file;
  std::vector<const char*> defines = {};
  size_t cores = 1;
};
using Firmware = ByMode<Guest>;

TEST_P(Firmware, PassesOnANonBlockingMemoryWithTheCheckersSilent) {
  set_quantum(200);
  Behaviour behaviour = erratic();
  behaviour.dmi = mode == Mode::kCycle;  // or fast mode would make no transactions
  Board board("board", std::vector(each.cores, in_mode(mode, true)), behaviour);
  board.load_firmware(each.file, each.defines);
  EXPECT_TRUE(board.exits_with(0));
  EXPECT_NE(board.console, "");
  EXPECT_GT(board.memory_checker.transactions, 0U);
  if (mode == Mode::kCycle) {
    EXPECT_GT(board.memory_checker.most_outstanding, 1U);
  }
}

INSTANTIATE_TEST_SUITE_P(
    , Firmware,
    Combine(Values(Guest{"crc", "crc.s", {"CRC_BYTES=64"}}, Guest{"sort", "sort.s", {"SORT_COUNT=100"}},
                   Guest{"list", "list.s", {"LIST_NODES=128"}},
                   Guest{"matrix", "matrix.s", {"MATRIX_SIZE=8"}}, Guest{"recursion", "recursion.s"},
                   Guest{"interpreter", "interpreter.s"}, Guest{"gemm", "gemm.s", kSmallGemm},
                   Guest{"attention", "attention.s", {"QUERIES=16", "KEYS=32", "CHECK_STEP=8"}},
                   Guest{"kernel", "kernel/kernel.s"},
                   Guest{"multicore", "multicore.s", {"ITERATIONS=10"}, 3},
                   Guest{"litmus", "litmus.s", {"ITERATIONS=2"}, 4}),
            kModes),
    Firmware::name);

struct Limitation {
  const char* name;
  bool nonblocking;
  std::vector<bool Behaviour::*> lacks;
};
using LimitedTarget = ByMode<Limitation>;

TEST_P(LimitedTarget, RunsTwoCoresAllTheSame) {
  set_quantum(200);
  Behaviour behaviour = erratic();
  for (bool Behaviour::*feature : each.lacks) behaviour.*feature = false;
  Board board("board", std::vector(2, in_mode(mode, each.nonblocking)), behaviour);
  board.load_firmware("multicore.s", {"ITERATIONS=10"});
  EXPECT_TRUE(board.exits_with(0));
  EXPECT_THAT(board.console, HasSubstr("2 harts, each counter 20"));
}

TEST_P(LimitedTarget, RunsTheEnginesAllTheSame) {
  Behaviour behaviour = erratic();
  for (bool Behaviour::*feature : each.lacks) behaviour.*feature = false;
  Board board("board", {in_mode(mode, each.nonblocking)}, behaviour);
  board.load_firmware("gemm.s", kSmallGemm);
  EXPECT_TRUE(board.exits_with(0));
}

INSTANTIATE_TEST_SUITE_P(
    , LimitedTarget,
    Combine(Values(Limitation{"waits", false, {}}, Limitation{"no_dmi", false, {&Behaviour::dmi}},
                   Limitation{"no_dmi_or_debug", true, {&Behaviour::dmi, &Behaviour::debug}},
                   Limitation{"plain_words_only",
                              false,
                              {&Behaviour::dmi, &Behaviour::debug, &Behaviour::byte_enables,
                               &Behaviour::bursts, &Behaviour::waits}}),
            kModes),
    LimitedTarget::name);

using BurstOnlyTarget = ByMode<Limitation>;

TEST_P(BurstOnlyTarget, RunsTheEnginesThroughTheAdapter) {
  Behaviour behaviour = erratic();
  behaviour.burst_bytes = 32;
  for (bool Behaviour::*feature : each.lacks) behaviour.*feature = false;
  Board board("board", {in_mode(mode, each.nonblocking)}, behaviour);
  board.load_firmware("gemm.s", kSmallGemm);
  EXPECT_TRUE(board.exits_with(0));
  EXPECT_EQ(board.memory.refused_bursts, 0U);
}

INSTANTIATE_TEST_SUITE_P(, BurstOnlyTarget,
                         Combine(Values(Limitation{"blocking", false, {&Behaviour::dmi}},
                                        Limitation{"nonblocking", true, {&Behaviour::dmi}}),
                                 kModes),
                         BurstOnlyTarget::name);

// With two threads, memory counts as busy while either's store drains, and the load retires meanwhile.
TEST(Check, AcceptsALoadFromTheThreadsOwnStoresWhileOneOfThemDrains) {
  CpuConfig config = in_mode(Mode::kCycle);
  config.core.threads = 2;
  config.lsu.store_merge_cycles = 0;
  Board board("board", {config}, erratic());
  board.load_source(R"(
reserve word, 8
function main
    C.BSTART.STD
        la word, ->s0
        li 200, ->a0
1:  BSTART COND, 1b
        subi a0, 1, ->t
        sdi t#1, [s0, 0]
        ldi [s0, 0], ->a0
        setc.ne a0, zero
    call exit
function spin
1:  BSTART DIRECT, 1b
        C.BSTOP
)");
  board.cores[0].cpu.boot(1, board.address_of("spin"));
  EXPECT_TRUE(board.exits_with(0));
}

// Hart 0's atomics are slow transactions; hart 1 has a pointer. If a store fell inside an atomic, the atomic
// would write the old value back over it.
TEST(Atomics, HoldOffAnotherCpusDirectStores) {
  set_quantum(3);
  CpuConfig without_dmi = in_mode(Mode::kFast);
  without_dmi.bus.dmi = false;
  Board board("board", {without_dmi, in_mode(Mode::kFast)}, erratic());
  board.load_source(R"(
reserve shared, 8
function main
    C.BSTART.STD
        la shared, ->s0
1:  BSTART DIRECT, 1b
        ld.add [s0], zero, ->t
function secondary_main
    C.BSTART.STD
        la shared, ->s0
        li 0, ->s1
1:  C.BSTART.STD
        ldi [s0, 0], ->s2
    check "the last store", s2, s1
    BSTART COND, 1b
        addi s1, 1, ->s1
        sdi s1, [s0, 0]
        setc.ltui s1, 2000
    call exit, zero
)");
  EXPECT_TRUE(board.exits_with(0));
}

struct Component : testing::TestWithParam<Mode> {
  Board board{"board", {in_mode(GetParam())}};
  Component() { set_quantum(100); }
};

// It calls `answer` until that gives something other than 1, and exits with it.
constexpr const char* kCallsUntilChanged = R"(
function main
1:  call answer
    branch eqi, a0, 1, 1b
    call exit
.balign 4096
function answer
    ret
        addi zero, 1, ->a0
        C.BSTOP
.balign 64
function other_answer
    ret
        addi zero, 2, ->a0
        C.BSTOP
.balign 64
)";

void replace_answer(Board& board) {
  uint8_t code[16];
  board.memory.store.read(board.address_of("other_answer"), code, sizeof code);
  board.memory.store.write(board.address_of("answer"), code, sizeof code);
}

TEST_P(Component, InvalidatingPartOfAGrantDropsPredecodedCode) {
  board.load_source(kCallsUntilChanged);
  sc_start(ns(5000));
  ASSERT_FALSE(board.exit_code);
  board.memory.socket->invalidate_direct_mem_ptr(board.address_of("answer"), board.address_of("answer") + 15);
  replace_answer(board);
  EXPECT_TRUE(board.exits_with(2));
}

constexpr const char* kCountsForEver = R"(
reserve count, 8
function main
1:  BSTART DIRECT, 1b
        hl.ld.pcr [count], ->t
        addi t#1, 1, ->t
        hl.sd.pcr t#1, [count]
        C.BSTOP
)";

TEST_P(Component, NoPointerIsUsedOnceItIsInvalidated) {
  board.load_source(kCountsForEver);
  sc_start(ns(5000));
  board.memory.behaviour.dmi = false;
  board.memory.socket->invalidate_direct_mem_ptr(0, UINT64_MAX);
  SparseStore moved;
  moved.add(0, Board::kRamBytes);
  board.memory.store.for_each_used_page(
      [&](uint64_t at, const uint8_t* page) { moved.write(at, page, 4096); });
  board.memory.store = std::move(moved);  // the old pages are unmapped
  const uint64_t before = board.word("count");
  sc_start(ns(5000));
  EXPECT_GT(board.word("count"), before + 10);
  EXPECT_EQ(board.cpu().halt_report(), "");
}

// The handler checks the trap's number, cause and address, and that s0 is 1 as before the access.
std::string faulting(const std::string& access, unsigned trap, unsigned cause, uint64_t address) {
  return ".set ADDRESS, " + std::to_string(address) + "\n.set EXPECTED, " +
         std::to_string(cause << 24 | trap) + R"(
function handler
    C.BSTART.SYS
        ssrget ACR0 + SSR_TRAPNO, ->t
        hl.liu 0xffffffff, ->u
        and t#1, u#1, ->s1
        ssrget ACR0 + SSR_TRAPARG0, ->s2
    check_value "trap", s1, EXPECTED
    check_value "address", s2, ADDRESS
    check_value "s0", s0, 1
    call exit, zero
function main
    C.BSTART.SYS
        la handler, ->t
        ssrset t#1, ACR0 + SSR_EVBASE
        li ADDRESS, ->a0
        li 1, ->s0
)" + access +
         R"(
    C.BSTART.STD
        li 2, ->s0
    call abort
)";
}

constexpr uint64_t kHole = 0x20000000, kBadDevice = Board::kDevices + 0x8000;

TEST_P(Component, ARefusedLoadIsAPreciseFault) {
  board.load_source(faulting("ldi [a0, 0], ->s0", 35, 0x40, kHole));
  EXPECT_TRUE(board.exits_with(0));
}

TEST_P(Component, ARefusedDeviceLoadIsAPreciseFault) {
  board.load_source(faulting("lwi [a0, 0], ->s0", 35, 0x40, kBadDevice));
  EXPECT_TRUE(board.exits_with(0));
}

TEST_P(Component, ARefusedDeviceStoreIsAPreciseFault) {
  board.load_source(faulting("swi a0, [a0, 0]", 35, 0x41, kBadDevice));
  EXPECT_TRUE(board.exits_with(0));
}

TEST_P(Component, ARefusedFetchIsAPreciseFault) {
  board.load_source(faulting("call_indirect a0", 33, 0x42, kHole));
  EXPECT_TRUE(board.exits_with(0));
}

TEST_P(Component, ARefusedStoreWithNoHandlerHaltsItAndLeavesTheKernelRunning) {
  board.load_source(
      "function main\n C.BSTART.STD\n li 0x20000000, ->a0\n sdi a0, [a0, 0]\n call exit, zero\n");
  sc_core::sc_report_handler::set_actions("/linxsim/cpu", sc_core::SC_CACHE_REPORT);
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  board.finish();
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
  EXPECT_THAT(board.cpu().halted(), testing::AnyOf(Halt::kUnhandledTrap, Halt::kBusError));
  EXPECT_THAT(board.cpu().halt_report(), HasSubstr("20000000"));
  EXPECT_EQ(sc_core::sc_report_handler::get_count("/linxsim/cpu"), 1);
  EXPECT_EQ(sc_core::sc_get_status(), sc_core::SC_PAUSED);
}

TEST_P(Component, DevicesOnAWrongPathAreNotTouched) {
  board.load_source(R"(
function main
    BSTART COND, 1f
        li UART, ->s0
        li 99, ->t
        div t#1, t#1, ->t
        setc.ne t#1, zero
    C.BSTART.STD
        lwi [s0, 0], ->a0
        swi s0, [s0, 0]
1:  call _Exit, zero
)");
  EXPECT_TRUE(board.exits_with(0));
  EXPECT_EQ(board.cores[0].checker.transactions - board.memory_checker.transactions, 1U);
}

TEST_P(Component, RegistersPastR23AreRefused) {
  Cpu& cpu = board.cores[0].cpu;
  cpu.boot(0, 0x10000, std::vector<uint64_t>(24, 7));
  EXPECT_EQ(cpu.read_register(23), 7U);
  EXPECT_THROW(cpu.boot(0, 0x10000, std::vector<uint64_t>(25)), std::out_of_range);
  EXPECT_THROW(cpu.write_register(24, 0), std::out_of_range);
}

TEST_P(Component, ItsCyclesCoverItsInstructionsWheneverTheKernelStops) {
  board.load_source("function main\n1: BSTART DIRECT, 1b");
  const Cpu& cpu = board.cores[0].cpu;
  for (int stop = 0; stop < 100; ++stop) {
    sc_start(ns(37));  // most of these end inside a quantum
    ASSERT_GE(cpu.cycles(), cpu.instructions());
  }
  EXPECT_GT(cpu.instructions(), 0U);
}

TEST_P(Component, ResetHoldsItAndThenRestartsIt) {
  board.load_source(R"(
reserve boots, 8
function main
    BSTART COND, 2f
        hl.ld.pcr [boots], ->t
        addi t#1, 1, ->a0
        hl.sd.pcr a0, [boots]
        setc.eqi a0, 20
    check_value "a register that the last life set", s5, 0
    C.BSTART.STD
        li 0x100000, ->s5
1:  BSTART DIRECT, 1b
        ldi [s5, 64], ->t
        sdi t#1, [s5, 0]
        addi s5, 72, ->s5
2:  call exit
)");
  board.memory.behaviour = erratic();
  for (uint64_t life = 1; life < 20; ++life) {
    sc_start(ns(3000 + life * 7));  // so that reset meets transactions at every stage
    board.cores[0].reset = true;
    sc_start(ns(life % 2 != 0 ? 1 : 5000));  // retired stores still drain
    if (life % 2 == 0) {
      const uint64_t transactions = board.cores[0].checker.transactions;
      sc_start(ns(1000));
      EXPECT_EQ(board.cores[0].checker.transactions, transactions);
    }
    ASSERT_EQ(board.word("boots"), life) << board.cpu().halt_report() << board.console;
    board.cores[0].reset = false;
  }
  EXPECT_TRUE(board.exits_with(20));
}

INSTANTIATE_TEST_SUITE_P(, Component, kModes, [](const auto& test) { return name_of(test.param); });

struct Period {
  const char* name;
  uint64_t nanoseconds;
};
using Quantum = ByMode<Period>;

// The handler prints a mark and silences the pin. The first interrupts wake it, and the rest find it busy.
TEST_P(Quantum, NoInterruptIsLostOrLaterThanAQuantum) {
  set_quantum(each.nanoseconds);
  Board board("board", {in_mode(mode)});
  board.load_source(R"(
function handler
    C.BSTART.SYS
        li UART, ->u
        li 42, ->t
        swi t#1, [u#1, UART_DATA]
        li INTERRUPTS, ->u
        li 1, ->t
        swi t#1, [u#1, INTERRUPTS_SILENCE]
        li IRQ_DOORBELL, ->t
        ssrset t#1, ACR0 + SSR_EOIEI
        addi s0, 1, ->s0
        acre 1
        C.BSTOP
function main
    C.BSTART.SYS
        la handler, ->t
        ssrset t#1, ACR0 + SSR_EVBASE
        li 0, ->s0
        li INTERRUPTS_ON, ->t
        ssrset t#1, SSR_CSTATE
1:  BSTART COND, 1b
        bwi zero
        setc.ltui s0, 2
2:  branch ltui, s0, 4, 2b
    call exit, s0
)");
  const sc_core::sc_time allowed = ns(each.nanoseconds + 500);
  for (size_t n = 0; n < 4; ++n) {
    sc_start(allowed + ns(2003));
    const uint64_t rang = sc_core::sc_time_stamp().value();
    board.cores[0].doorbell = true;
    sc_start(allowed);
    ASSERT_EQ(board.printed_at.size(), n + 1);
    EXPECT_GT(board.printed_at[n].value(), rang);
  }
  EXPECT_TRUE(board.exits_with(4));
  EXPECT_EQ(board.console, "****");
}

INSTANTIATE_TEST_SUITE_P(, Quantum,
                         Combine(Values(Period{"none", 0}, Period{"odd", 7}, Period{"short", 1000},
                                        Period{"long", 20000}),
                                 kModes),
                         Quantum::name);

TEST(TwoBoards, UnlikeCpusInOneProcessKeepApart) {
  CpuConfig small = in_mode(Mode::kCycle), wide = in_mode(Mode::kCycle, true);
  small.core.rob_entries = 8;
  small.dcache.size = 1024;
  small.clock_period = sc_core::sc_time(2500, sc_core::SC_PS);
  wide.core.rob_entries = 256;
  wide.core.p_tags = 256;
  Board a("a", {small}), b("b", {wide}), twin("twin", {small}), fast("fast", {in_mode(Mode::kFast)});
  for (Board* board : {&a, &b, &twin, &fast}) board->load_firmware("crc.s", {"CRC_BYTES=8"});
  for (Board* board : {&a, &b, &twin, &fast}) {
    EXPECT_TRUE(board->exits_with(0));
    EXPECT_EQ(board->console, a.console);
  }
  EXPECT_EQ(twin.cpu().cycles(), a.cpu().cycles());
  EXPECT_LT(b.cpu().cycles(), a.cpu().cycles());
}

}  // namespace
}  // namespace linxsim::test
