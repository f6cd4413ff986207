// The SoC as its users extend it, and the helpers that need no program.
#include <gmock/gmock.h>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <linxsim/soc.hpp>

#include <fstream>

#include "platform/support/text.hpp"
#include "platform/tools/stats/timeline.hpp"
#include "tests/support/transcript.hpp"
#include "tlm/payload.hpp"

namespace linxsim {
namespace {

// A write starts it: a microsecond later it stores 41 at the written address and raises its line.
struct Courier : sc_core::sc_module {
  SC_HAS_PROCESS(Courier);
  explicit Courier(const sc_core::sc_module_name& name) : sc_module(name) {
    registers.register_b_transport(this, &Courier::accept);
    SC_THREAD(deliver);
  }

  void accept(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
    std::memcpy(&destination, payload.get_data_ptr(), sizeof destination);
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
    started.notify(1, sc_core::SC_US);
  }

  void deliver() {
    wait(started);
    uint32_t value = 41;
    tlm::tlm_generic_payload payload;
    prepare(payload, tlm::TLM_WRITE_COMMAND, destination, &value, sizeof value);
    sc_core::sc_time delay;
    master->b_transport(payload, delay);
    line.write(true);
  }

  tlm_utils::simple_target_socket<Courier> registers{"registers"};
  tlm_utils::simple_initiator_socket<Courier> master{"master"};
  sc_core::sc_signal<bool> line{"line"};
  sc_core::sc_event started;
  uint32_t destination = 0;
};

void load(Soc& soc, const std::string& body) {
  Program program;
  program.files = {testing::TempDir() + "soc_test_" + std::to_string(getpid()) + ".s"};
  std::ofstream(program.files[0]) << ".include \"soc.inc\"\nfunction _start\nC.BSTART.STD\n"
                                  << body << "\nC.BSTOP\n";
  soc.load(program);
  std::remove(program.files[0].c_str());
}

class SocInMode : public testing::TestWithParam<Mode> {};

TEST_P(SocInMode, TakesAUsersDeviceWithDmaAndAnInterrupt) {
  SocConfig config;
  config.cpu.mode = GetParam();
  Soc soc("soc", config);
  Courier courier("courier");
  soc.map(courier.registers, Soc::kFirstFreeDevice, 4);
  soc.connect(courier.master);
  soc.lines[5].bind(courier.line);
  load(soc, R"(
      li INTERRUPTS, ->a1
      li 1 << 5, ->t
      swi t#1, [a1, 0x100]
      li 0x20000, ->a2
      li 0x10010000, ->t
      swi a2, [t#1, 0]
      C.BSTART.SYS
      bwi zero
      ret
      lwi [a2, 0], ->t
      lwi [a1, 0x104], ->t
      add t#1, t#2, ->a0)");
  sc_core::sc_start(1, sc_core::SC_MS);
  ASSERT_TRUE(soc.exited());
  EXPECT_EQ(soc.exit_code(), 41 + (1 << 5));
}

TEST_P(SocInMode, TwoLiveInOneProcess) {
  Transcript consoles[2];
  SocConfig config;
  config.cpu.mode = GetParam();
  config.console = &consoles[0];
  Soc first("first", config);
  config.console = &consoles[1];
  config.soc.clock_mhz = 250;
  Soc second("second", config);
  for (Soc* soc : {&first, &second}) {
    load(*soc, "ret\nli 0x20000, ->t\nlbui [t#1, 0], ->a0\nli UART, ->t\nsbi a0, [t#1, 0]");
    ASSERT_TRUE(soc->write(0x20000, soc->basename(), 1));
  }
  sc_core::sc_start(1, sc_core::SC_MS);
  EXPECT_EQ(consoles[0].text + consoles[1].text, "fs");
  EXPECT_EQ(second.exit_code(), 's');
}

INSTANTIATE_TEST_SUITE_P(Both, SocInMode, testing::Values(Mode::kCycle, Mode::kFast),
                         [](const auto& mode) { return mode.param == Mode::kFast ? "Fast" : "Cycle"; });

TEST(Soc, RefusesAnImpossibleConfiguration) {
  SocConfig config;
  config.soc.cores = 9;
  EXPECT_THAT(config.problem(), testing::HasSubstr("soc.cores"));
  EXPECT_THROW(Soc("soc", config), sc_core::sc_report);
}

TEST(Text, ParsesNumbersAsUsersTypeThem) {
  EXPECT_EQ(parse_number(" 1_000 "), 1000U);
  EXPECT_EQ(parse_number("010"), 10U);
  EXPECT_EQ(parse_number("0XFFFFffffFFFFffff"), UINT64_MAX);
  EXPECT_EQ(parse_number("3e6"), 3000000U);
  EXPECT_EQ(parse_number("2M"), 2000000U);
  EXPECT_EQ(parse_number("32 KiB"), 32768U);
  for (const char* bad :
       {"", "-1", "1.5", "0x", "k", "1e", "1e20", "2e19", "12abc", "18446744073709551616"}) {
    EXPECT_EQ(parse_number(bad), std::nullopt) << bad;
  }
}

TEST(Timeline, SamplesStayBoundedAndEquallyLong) {
  Timeline timeline;
  while (timeline.due() < 100000000) {
    timeline.sample({{"cycles", "", timeline.due()}});
    const std::vector<uint64_t>& totals = timeline.series().at(0).totals;
    ASSERT_LE(totals.size(), Timeline::kMaxSamples);
    ASSERT_EQ(totals.back(), totals.front() * totals.size());
  }
}

}  // namespace
}  // namespace linxsim
