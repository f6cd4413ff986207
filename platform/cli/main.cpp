// The linxsim program: the SoC with nothing added.
#include <linxsim/simulator.hpp>

int sc_main(int argc, char* argv[]) { return linxsim::Simulator("linxsim").main(argc, argv); }
