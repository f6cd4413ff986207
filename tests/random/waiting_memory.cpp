// The whole command line, with a memory model that waits in b_transport. Over the non-blocking phases it also
// withholds END_REQ and answers out of order.
#include <linxsim/simulator.hpp>

#include "tests/tlm/erratic_memory.hpp"

namespace {

using linxsim::ComponentSetup;
using linxsim::ParameterSpec;

linxsim::test::Behaviour behaviour_of(const ComponentSetup& setup) {
  linxsim::test::Behaviour behaviour;
  behaviour.waits = true;
  behaviour.least_ns = static_cast<unsigned>(setup.number("latency"));
  behaviour.most_ns = behaviour.least_ns + static_cast<unsigned>(setup.number("jitter"));
  behaviour.seed = static_cast<unsigned>(setup.number("seed"));
  return behaviour;
}

struct WaitingMemory : linxsim::test::ErraticMemory {
  WaitingMemory(const sc_core::sc_module_name& name, ComponentSetup& setup)
      : ErraticMemory(name, behaviour_of(setup), uint64_t{1} << 48) {
    logs = false;
    setup.declare_stateless();
  }
};

}  // namespace

int sc_main(int argc, char* argv[]) {
  linxsim::Simulator simulator("linxsim_waiting");
  simulator.replace_ram<WaitingMemory>(
      "waiting",
      {ParameterSpec::number("latency", 2, 0, 1000000, "Least nanoseconds before it acts, and after"),
       ParameterSpec::number("jitter", 8, 0, 1000000, "Each wait grows by a random time up to this"),
       ParameterSpec::number("seed", 1, 0, 4294967295, "Seed of the jitter")});
  return simulator.main(argc, argv);
}
