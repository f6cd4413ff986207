// One run, from loading to the summary. A process can hold only one, since it has one SystemC kernel.
#pragma once

#include <linxsim/soc.hpp>

#include <chrono>
#include <memory>
#include <optional>
#include <vector>

#include "platform/system/system.hpp"
#include "platform/tools/session/add_on.hpp"
#include "platform/tools/session/host_console.hpp"
#include "platform/tools/session/probes.hpp"
#include "platform/tools/session/run_options.hpp"

namespace linxsim {

class Session {
 public:
  // Builds the SoC and loads the program. Throws Error.
  explicit Session(RunOptions options);
  ~Session();

  // Before run(). Add-ons are called in the order in which they came.
  void add(std::unique_ptr<AddOn> add_on);
  // Runs to the end, lets the add-ons finish, and returns the exit status.
  int run();

  // Ends the run after the current slice; the first call decides how. A simulation process may call it too.
  void end(Ending ending);
  // Runs the kernel until every CPU stands between two retirements with its stores in memory.
  enum SignalPolicy { kUntilSignal, kDespiteSignals };
  void halt_all(SignalPolicy signals = kUntilSignal);
  void resume_all();

  Soc& soc() { return soc_; }
  const System& system() const { return system_; }
  Probes& probes() { return probes_; }
  HostConsole& console() { return console_; }
  const RunOptions& options() const { return options_; }
  const std::optional<Ending>& ending() const { return ending_; }
  std::vector<Cpu*> cpus();
  uint64_t cycles();                // of the core that has most
  uint64_t instructions();          // of all cores
  uint64_t leading_instructions();  // of the core that has most
  double host_seconds() const;

 private:
  void loop();
  void poll();
  void run_slice();
  void handle_halts();
  void finish_add_ons();

  const std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  HostConsole console_;
  RunOptions options_;
  System system_;
  Soc& soc_ = system_.soc();
  Probes probes_{soc_};
  std::vector<std::unique_ptr<AddOn>> add_ons_;
  std::optional<Ending> ending_;
  uint64_t instruction_stop_ = AddOn::kNever;
};

}  // namespace linxsim
