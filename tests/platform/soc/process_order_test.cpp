// Units talk only through signals, so the order in which the kernel runs them must change nothing.
#include <gtest/gtest.h>

#include <deque>
#include <linxsim/soc.hpp>

#include "modules/cpu/control.hpp"
#include "tests/support/transcript.hpp"

namespace linxsim {
namespace {

struct Workload {
  const char* name;
  const char* file;
  std::vector<std::string> defines;
  void (*configure)(SocConfig& config);
};

std::ostream& operator<<(std::ostream& out, const Workload& workload) { return out << workload.name; }

class ProcessOrder : public testing::TestWithParam<Workload> {};

TEST_P(ProcessOrder, ChangesNoCycleAndNoCounter) {
  constexpr unsigned kOrders = 5;
  std::deque<Transcript> consoles(kOrders);
  std::deque<Soc> socs;
  Program program;
  program.files = {std::string(LINXSIM_SOURCE_DIR "/sw/firmware/") + GetParam().file};
  program.defines = GetParam().defines;
  for (unsigned order = 0; order < kOrders; ++order) {
    SocConfig config;
    config.console = &consoles[order];
    GetParam().configure(config);
    Soc& soc = socs.emplace_back(("soc" + std::to_string(order)).c_str(), config);
    for (unsigned core = 0; core < soc.cores(); ++core) control_of(soc.cpu(core)).shuffle_units(order);
    soc.load(program);
  }
  sc_core::sc_start(10, sc_core::SC_MS);
  for (unsigned order = 0; order < kOrders; ++order) {
    ASSERT_TRUE(socs[order].exited());
    EXPECT_EQ(socs[order].exit_code(), 0U);
    EXPECT_EQ(consoles[order].text, consoles[0].text);
    for (unsigned core = 0; core < socs[0].cores(); ++core) {
      const std::vector<Counter> expected = socs[0].cpu(core).counters(),
                                 found = socs[order].cpu(core).counters();
      for (size_t i = 0; i < expected.size(); ++i) {
        EXPECT_EQ(found[i].value, expected[i].value) << expected[i].name << " in order " << order;
      }
    }
  }
}

void predict_and_resolve_early(SocConfig& config) {
  config.cpu.branch.dynamic = config.cpu.branch.redirect_at_resolve = 1;
}

INSTANTIATE_TEST_SUITE_P(
    Firmware, ProcessOrder,
    testing::Values(
        Workload{"scalar", "list.s", {"LIST_NODES=60"}, [](SocConfig&) {}},
        Workload{"engines", "gemm.s", {"GEMM_M=32", "GEMM_N=32", "GEMM_K=96"}, predict_and_resolve_early},
        Workload{"kernel", "kernel/kernel.s", {"TIMER_PERIOD=300"}, [](SocConfig&) {}},
        Workload{"threads", "multicore.s", {"ITERATIONS=10"}, [](SocConfig& config) {
                   config.cpu.core.threads = 4;
                 }}));

}  // namespace
}  // namespace linxsim
