// Lets several add-ons listen to the pipeline's events, although a CPU takes one probe.
#pragma once

#include <linxsim/soc.hpp>

#include <functional>
#include <map>
#include <vector>

#include "modules/pipeline/state/probe.h"

namespace linxsim {

// Listeners come and go between slices of simulation only. With none, no CPU has a probe.
class Probes {
 public:
  using Listener = std::function<void(unsigned core, const lx_event& event)>;
  // kBlocks is far cheaper. It may still get other events, when another listener wants them.
  enum class Interest { kBlocks, kEverything };

  explicit Probes(Soc& soc);
  Probes(const Probes&) = delete;
  Probes& operator=(const Probes&) = delete;

  // Returns a key for remove().
  int add(Listener listener, Interest interest = Interest::kEverything);
  void remove(int key);

 private:
  struct Tap {
    Probes* owner;
    unsigned core;
    lx_probe probe;
  };

  static void report(void* context, const lx_event* event);
  void install();

  Soc& soc_;
  std::vector<Tap> taps_;
  std::map<int, std::pair<Listener, Interest>> listeners_;
  int next_key_ = 0;
};

}  // namespace linxsim
