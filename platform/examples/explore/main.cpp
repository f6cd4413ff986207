// The whole linxsim command line, on a SoC with an engine of your own. TEPL operation 0x40 sorts a tile's
// bytes, and returns their median in a register.
//
//   ./explore run median.s --set engine.sorter.setup_cycles=50 --stats stats.json
//   ./explore sweep median.s --vary engine.sorter.latency=100,1100 -o out
#include <linxsim/simulator.hpp>

#include <algorithm>

class Sorter : public linxsim::Engine {
 public:
  // Besides latency, throughput and the others that every engine has.
  static std::vector<linxsim::ParameterSpec> parameters() {
    return {linxsim::ParameterSpec::number("setup_cycles", 10, 0, 100000, "Cycles before the first byte")};
  }

  Sorter(const sc_core::sc_module_name& name, linxsim::ComponentSetup& setup)
      : Engine(name, setup.timing(), setup.clock_period()), setup_cycles_(setup.number("setup_cycles")) {
    setup.add_counter("already_sorted", "Tiles that came in order, wrong paths included", already_sorted_);
    setup.declare_stateless();  // a checkpoint needs nothing of it
  }

 private:
  // The result. It may run for a block on a wrong path, so the guest must see nothing of it but `result`.
  void execute(const lx_launch& launch, const lx_engine_host& /*host*/, lx_result& result) override {
    const uint64_t count = launch.dimensions[0];
    if (launch.input_count != 1 || launch.output_count != 1) {
      lx_refuse_block(&result, LX_FAMILY_IOT, LX_DETAIL_MISSING);
    } else if (count == 0 || count > launch.output_sizes[0]) {
      lx_refuse_block(&result, LX_FAMILY_DIM, LX_DETAIL_INVALID);
    } else {
      uint8_t* bytes = result.outputs[0].bytes;
      std::copy_n(launch.inputs[0].bytes, count, bytes);
      already_sorted_ += std::is_sorted(bytes, bytes + count);
      std::sort(bytes, bytes + count);
      lx_set_result_register(&result, launch.destinations[0], bytes[count / 2]);
      result.work = count;
    }
  }

  // The time: the setup, then `throughput` bytes a cycle.
  uint64_t busy_cycles(const lx_launch& launch, const lx_result& result) const override {
    return setup_cycles_ + Engine::busy_cycles(launch, result);
  }

  const uint64_t setup_cycles_;
  uint64_t already_sorted_ = 0;
};

int sc_main(int argc, char* argv[]) {
  linxsim::EngineTiming defaults;
  defaults.latency = 100;
  defaults.throughput = 2;

  linxsim::Simulator simulator("explore");
  simulator.add_engine<Sorter>("sorter", linxsim::EngineRoute::of(LX_LAUNCH_TEPL, 0x40), Sorter::parameters(),
                               defaults);
  return simulator.main(argc, argv);
}
