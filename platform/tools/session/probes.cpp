#include "platform/tools/session/probes.hpp"

#include <algorithm>

#include "modules/cpu/control.hpp"

namespace linxsim {

Probes::Probes(Soc& soc) : soc_(soc), taps_(soc.cores()) {}

int Probes::add(Listener listener, Interest interest) {
  listeners_[next_key_] = {std::move(listener), interest};
  install();
  return next_key_++;
}

void Probes::remove(int key) {
  listeners_.erase(key);
  install();
}

void Probes::report(void* context, const lx_event* event) {
  const Tap& tap = *static_cast<const Tap*>(context);
  for (const auto& entry : tap.owner->listeners_) entry.second.first(tap.core, *event);
}

void Probes::install() {
  const bool blocks_only = std::all_of(listeners_.begin(), listeners_.end(), [](const auto& entry) {
    return entry.second.second == Interest::kBlocks;
  });
  for (unsigned core = 0; core < taps_.size(); ++core) {
    Tap& tap = taps_[core];
    tap = {this, core, {&tap, report, blocks_only}};
    control_of(soc_.cpu(core)).set_probe(listeners_.empty() ? nullptr : &tap.probe);
  }
}

}  // namespace linxsim
