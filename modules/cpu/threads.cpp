#include "modules/cpu/threads.hpp"

#include <algorithm>
#include <new>

#include "modules/isa/system/system.h"
#include "modules/support/zeroed.hpp"

namespace linxsim {

Threads::Threads(const CpuConfig& config)
    : first_hart_id_(config.core_id * config.core.threads),
      threads_(config.core.threads),
      boot_states_(config.core.threads, {config.reset_pc, {}}) {
  for (unsigned index = 0; index < size(); ++index) {
    Thread& thread = threads_[index];
    thread.index = index;
    thread.hart = make_zeroed<lx_hart>();
    thread.dtlb.reset(lx_tlb_create(config.mmu.dtlb_entries));
    if (!thread.dtlb) throw std::bad_alloc();
    thread.hart->tlb = thread.dtlb.get();
    thread.hart->rules = {config.core.strict_calls != 0, config.core.user_reaches_banks != 0};
    reset(index);
  }
}

void Threads::boot(unsigned index, uint64_t pc, const std::vector<uint64_t>& registers) {
  boot_states_.at(index) = {pc, registers};
  reset(index);
}

void Threads::reset(unsigned index) {
  lx_hart& hart = *threads_[index].hart;
  const BootState& boot = boot_states_[index];
  const uint64_t retired = hart.instructions;
  lx_hart_reset(&hart, first_hart_id_ + index, boot.pc);
  hart.instructions = retired;
  for (size_t name = 1; name < boot.registers.size(); ++name) hart.slots[name] = boot.registers[name];
}

bool Threads::idle() const {
  return std::all_of(begin(), end(), [](const Thread& thread) {
    return thread.hart->run_state == LX_HART_WAITING && lx_next_deadline_ns(thread.hart.get()) == UINT64_MAX;
  });
}

}  // namespace linxsim
