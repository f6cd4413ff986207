// An engine of your own: TEPL operation 0x40 sorts a tile's bytes, and returns their median in a register.
//
//   ./engine median.s [cycle|fast] [LATENCY]
#include <linxsim/soc.hpp>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <string>

class Sorter : public linxsim::Engine {
 public:
  static constexpr unsigned kSelector = 0x40;
  using Engine::Engine;

 private:
  // The result. It may run for a block on a wrong path, so it changes nothing but `result`.
  void execute(const lx_launch& launch, const lx_engine_host& /*host*/, lx_result& result) override {
    const uint64_t count = launch.dimensions[0];
    if (launch.input_count != 1 || launch.output_count != 1) {
      lx_refuse_block(&result, LX_FAMILY_IOT, LX_DETAIL_MISSING);
    } else if (count == 0 || count > launch.output_sizes[0]) {
      lx_refuse_block(&result, LX_FAMILY_DIM, LX_DETAIL_INVALID);
    } else {
      uint8_t* sorted = result.outputs[0].bytes;
      std::copy_n(launch.inputs[0].bytes, count, sorted);
      std::sort(sorted, sorted + count);
      lx_set_result_register(&result, launch.destinations[0], sorted[count / 2]);
    }
  }

  // The time: ten cycles to set up, then two bytes a cycle.
  uint64_t busy_cycles(const lx_launch& launch, const lx_result& /*result*/) const override {
    return 10 + launch.dimensions[0] / 2;
  }
};

int sc_main(int argc, char* argv[]) {
  if (argc < 2) {
    std::cerr << "usage: engine PROGRAM [cycle|fast] [LATENCY]\n";
    return 2;
  }
  linxsim::SocConfig config;
  if (argc > 2 && argv[2] == std::string("fast")) config.cpu.mode = linxsim::Mode::kFast;
  linxsim::Soc soc("soc", config);

  linxsim::EngineTiming timing;
  timing.latency = argc > 3 ? std::strtoul(argv[3], nullptr, 10) : 100;
  Sorter sorter("sorter", timing);
  soc.attach(sorter, linxsim::EngineRoute::of(LX_LAUNCH_TEPL, Sorter::kSelector));

  linxsim::Program program;
  program.files = {argv[1]};
  soc.load(program);
  sc_core::sc_start();  // it returns once the CPU has halted

  std::cerr << soc.cpu().halt_report();
  std::cout << "cycles " << soc.cpu().cycles() << '\n';
  for (const linxsim::Counter& counter : sorter.counters())
    std::cout << counter.name << ' ' << counter.value << '\n';
  return soc.exited() ? static_cast<int>(soc.exit_code()) : 125;
}
