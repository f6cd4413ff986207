#include "platform/tools/stats/profile.hpp"

#include <algorithm>

#include "modules/cpu/control.hpp"
#include "platform/soc/parts.hpp"

namespace linxsim {

Profile::Profile(Soc& soc, const Window& window, bool exact)
    : soc_(soc), window_(window), exact_(exact), charged_until_(parts_of(soc).harts()) {
  if (!exact) return;
  due_ = UINT64_MAX;
  for (unsigned core = 0; core < soc.cores(); ++core) {
    uint64_t* until = &charged_until_[core * soc.config().cpu.core.threads];
    control_of(soc.cpu(core))
        .add_commit_observer([this, until](unsigned thread, uint64_t cycle, const lx_commit& commit) {
          const uint64_t elapsed = cycle - std::min(cycle, std::exchange(until[thread], cycle));
          if (!window_.is_open()) return;
          Entry& entry = entry_at(commit.pc);
          entry.cycles += elapsed;
          entry.instructions += commit.counted;
        });
  }
}

Profile::Entry& Profile::entry_at(uint64_t pc) {
  return entries_[lx_image_symbol_at(&parts_of(soc_).image, pc)];
}

void Profile::sample(uint64_t now) {
  if (exact_) return;
  const unsigned threads = soc_.config().cpu.core.threads;
  for (unsigned hart = 0; hart < charged_until_.size(); ++hart) {
    const Cpu& cpu = soc_.cpu(hart / threads);
    const uint64_t elapsed = cpu.cycles() - std::exchange(charged_until_[hart], cpu.cycles());
    if (elapsed && window_.is_open()) entry_at(cpu.pc(hart % threads)).cycles += elapsed;
  }
  // The gaps grow with the run, so the samples of a long one cost next to nothing.
  const uint64_t gap = std::max<uint64_t>(32, now / 1024);
  due_ = now + gap + random_() % gap;
}

std::vector<Profile::Entry> Profile::by_cycles() const {
  std::vector<Entry> sorted;
  for (const auto& [symbol, entry] : entries_) {
    sorted.push_back({symbol ? symbol->name : "(no symbol)", symbol ? symbol->address : 0, entry.cycles,
                      entry.instructions});
  }
  std::sort(sorted.begin(), sorted.end(), [](const Entry& a, const Entry& b) {
    return std::tie(b.cycles, a.address, a.name) < std::tie(a.cycles, b.address, b.name);
  });
  return sorted;
}

}  // namespace linxsim
