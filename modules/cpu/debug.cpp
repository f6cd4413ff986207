// Watching the CPU: commit observers, breakpoints, single steps, and accesses that take no time.
#include <cstdio>
#include <utility>

#include "modules/cpu/core.hpp"
#include "modules/isa/interpreter/sequence.h"

namespace linxsim {

void Core::update_observing() {
  watched_ =
      !observers_.empty() || !breakpoints_.empty() || !watchpoints_.empty() ||
      std::any_of(threads_.begin(), threads_.end(), [](const Thread& thread) { return thread.stepping; });
  control_.observing = watched_ || config_.check;
  end_slice();
}

int Core::add_commit_observer(CommitObserver observer) {
  observers_[next_observer_] = std::move(observer);
  update_observing();
  return next_observer_++;
}

// An observer may remove itself, so it is only marked here.
void Core::remove_commit_observer(int key) {
  removed_observers_.push_back(key);
  if (!observing_now_) drop_removed_observers();
}

void Core::drop_removed_observers() {
  for (const int key : removed_observers_) observers_.erase(key);
  removed_observers_.clear();
  update_observing();
}

void Core::set_breakpoints(std::vector<uint64_t> addresses) {
  breakpoints_ = {addresses.begin(), addresses.end()};
  update_observing();
}

void Core::set_watchpoints(std::vector<Watchpoint> watchpoints) {
  watchpoints_ = std::move(watchpoints);
  for (Thread& thread : threads_) thread.hit_watchpoint &= !watchpoints_.empty();
  update_observing();
}

void Core::halt_after_step(unsigned thread) {
  threads_.at(thread).stepping = true;
  update_observing();
}

// A block start that has yet to end the block before it may never run.
bool Core::at_instruction_start(unsigned index) {
  Thread& thread = threads_.at(index);
  const lx_hart& state = *thread.hart;
  if (state.block.phase == LX_PHASE_TEMPLATE) return false;
  const lx_report_sources sources = report_sources(thread);
  uint64_t bits = 0;
  if (!lx_block_is_open(&state.block) || !lx_read_instruction(&sources, state.pc, &bits)) return true;
  lx_insn insn;
  lx_decode(bits, state.pc, &insn);
  return !lx_starts_block(&insn);
}

void Core::check_watchpoints(Thread& thread, const lx_commit& commit) {
  for (unsigned i = 0; i < commit.effect_count; ++i) {
    const lx_effect& effect = commit.effects[i];
    for (const Watchpoint& watchpoint : watchpoints_) {
      if (!effect.size || !(effect.is_store ? watchpoint.on_store : watchpoint.on_load) ||
          !lx_overlap(effect.address, effect.size, watchpoint.address, watchpoint.size)) {
        continue;
      }
      watchpoint_address_ = std::max(effect.address, watchpoint.address);
      thread.hit_watchpoint = true;
    }
  }
}

void Core::observe(Thread& thread, uint64_t cycle, const lx_commit& commit) {
  observing_now_ = true;
  for (const auto& [key, observer] : observers_) observer(thread.index, cycle, commit);
  observing_now_ = false;
  if (!removed_observers_.empty()) drop_removed_observers();
  check_watchpoints(thread, commit);
  thread.stepped |= thread.stepping && (commit.counted || commit.trapped);
  const bool at_breakpoint = breakpoints_.count(thread.hart->pc) != 0;
  if (!(thread.stepped || at_breakpoint || thread.hit_watchpoint) || !at_instruction_start(thread.index))
    return;
  if (std::exchange(thread.hit_watchpoint, false)) {
    // Of the reasons that are no error, only this one could not be told from the state afterwards.
    if (wanted_halt_ < Halt::kWatchpoint) wanted_halt_ = Halt::kNone;
    request_halt(Halt::kWatchpoint, thread.index);
  } else {
    request_halt(thread.stepped ? Halt::kInstructionLimit : Halt::kBreakpoint, thread.index);
  }
}

bool Core::translate_for_debug(const lx_hart& state, uint64_t address, uint64_t& physical) {
  physical = address;
  if (!state.system.translating) return true;
  lx_walk walk;
  lx_walk_status status = lx_walk_begin(&state, address, &walk);
  while (status == LX_WALK_READ) {
    uint64_t descriptor = 0;
    if (!bus_.inspect(walk.descriptor_address, &descriptor, sizeof descriptor)) return false;
    status = lx_walk_feed(&walk, descriptor);
  }
  physical = walk.result.physical_page | lx_page_offset(address);
  return status == LX_WALK_DONE;
}

template <class Access>
bool Core::for_each_page(unsigned thread, uint64_t address, size_t size, Access access) {
  for (size_t done = 0; done < size;) {
    const size_t part = std::min<size_t>(size - done, LX_PAGE_BYTES - lx_page_offset(address + done));
    uint64_t physical = 0;
    if (!translate_for_debug(hart(thread), address + done, physical) || !access(physical, done, part))
      return false;
    done += part;
  }
  return true;
}

bool Core::peek(unsigned thread, uint64_t address, void* data, size_t size) {
  return for_each_page(thread, address, size, [&](uint64_t physical, size_t offset, size_t part) {
    return bus_.inspect(physical, static_cast<uint8_t*>(data) + offset, part);
  });
}

bool Core::poke(unsigned thread, uint64_t address, const void* data, size_t size) {
  return for_each_page(thread, address, size, [&](uint64_t physical, size_t offset, size_t part) {
    return bus_.poke(physical, static_cast<const uint8_t*>(data) + offset, part);
  });
}

lx_report_sources Core::report_sources(Thread& thread) {
  return {&thread,
          [](void* context, uint64_t address, void* data, size_t size) {
            const Thread& owner = *static_cast<Thread*>(context);
            return owner.core->peek(owner.index, address, data, size);
          },
          [](void* context, uint64_t address, char* text, size_t capacity) {
            const auto& symbolizer = static_cast<Thread*>(context)->core->symbolizer_;
            const std::string name = symbolizer ? symbolizer(address) : std::string();
            std::snprintf(text, capacity, "%s", name.c_str());
            return !name.empty();
          }};
}

}  // namespace linxsim
