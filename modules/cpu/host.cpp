// The world outside a hart, in both modes: memory, time, engines, and the other CPUs of the domain.
#include "modules/cpu/core.hpp"
#include "modules/isa/system/system.h"

namespace linxsim {

void Core::connect_host(Thread& thread) {
  static constexpr auto thread_at = [](void* context) -> Thread& { return *static_cast<Thread*>(context); };
  thread.core = this;
  thread.hart->host = &thread.host;
  lx_host& host = thread.host;
  host.context = &thread;
  host.read = [](void* self, uint64_t address, void* data, size_t size, lx_access access) {
    return thread_at(self).core->read(address, data, size, access);
  };
  host.write = [](void* self, uint64_t address, const void* data, size_t size) {
    return thread_at(self).core->write(thread_at(self), address, data, size);
  };
  host.map_page = [](void* self, uint64_t page, lx_access access) -> uint8_t* {
    Core& core = *thread_at(self).core;
    const bool for_write = access == LX_ACCESS_STORE;
    if (core.mode_ != Mode::kFast || (for_write && core.bus_.page_watched(page))) return nullptr;
    return core.bus_.direct(page, LX_PAGE_BYTES, for_write);
  };
  host.lock = [](void* self, bool locked) { thread_at(self).core->lock(thread_at(self), locked); };
  host.time_ns = [](void* self) { return thread_at(self).core->time_ns(); };
  host.cycles = [](void* self) {
    Core& core = *thread_at(self).core;
    return core.cycle_counter_base_ + core.cycles();
  };
  host.maintain = [](void* self, const lx_maintenance* request) {
    thread_at(self).core->maintain(thread_at(self), *request);
  };
  host.serve_call = [](void* self, lx_hart* state) {
    Core& core = *thread_at(self).core;
    if (core.server_) core.server_(thread_at(self).index, *state);
    return static_cast<bool>(core.server_);
  };
  host.run_block = [](void* self, lx_hart*, lx_trap* trap) {
    return thread_at(self).core->run_block(thread_at(self), *trap);
  };
}

// A device sees the access at its true time, and whatever it does in answer is seen before the next
// instruction.
void Core::prepare_transaction(uint64_t address, size_t size) {
  settle();
  if (!active_) return;
  if (bus_.is_device(address, size)) {
    if (clock_.offset != sc_core::SC_ZERO_TIME) clock_.synchronise();
    quantum_end_ = 0;
  }
  if (clock_.local_time() >= quantum_end_) end_slice();
}

bool Core::read(uint64_t address, void* data, size_t size, lx_access access) {
  if (mode_ == Mode::kFast) {
    if (const uint8_t* direct = bus_.direct(address, size, false)) {
      std::memcpy(data, direct, size);
      return true;
    }
  } else if (access == LX_ACCESS_FETCH && bus_.peek(address, data, size) == LX_PEEK_OK) {
    return true;  // the front end has paid for it
  }
  prepare_transaction(address, size);
  return bus_.read(address, data, size, clock_.offset);
}

bool Core::write(Thread& thread, uint64_t address, const void* data, size_t size) {
  if (mode_ == Mode::kFast && bus_.direct(address, size, true) && !bus_.locked_by_another())
    return bus_.poke(address, data, size);
  prepare_transaction(address, size);
  const bool ok = bus_.write(address, data, size, thread.index, clock_.offset);
  if (mode_ == Mode::kCycle) snoop_pipeline(thread, address, size);
  return ok;
}

void Core::lock(Thread& thread, bool locked) {
  if (locked) {
    bus_.lock();
    return;
  }
  bus_.unlock();
  const Message now_watching{&thread, nullptr};
  if (thread.hart->reservation.valid) bus_.broadcast(&now_watching);
}

void Core::forget_code() {
  const lx_maintenance everything{LX_FORGET_CODE, false, false, 0, 0};
  maintain(threads_.front(), everything);
  control_.refetch = static_cast<uint8_t>((1U << threads_.size()) - 1);
}

void Core::forget_translations(Thread& thread, const lx_maintenance& request) {
  pipeline_.maintain(thread.index, request);
  lx_tlb_forget(thread.dtlb.get(), &request);
  if (thread.fast) lx_fast_forget_mappings(thread.fast.get());
  if (thread.checker) lx_checker_forget(thread.checker.get(), &request);
  control_.refetch |= 1U << thread.index;
}

void Core::maintain(Thread& thread, const lx_maintenance& request) {
  const Message message{&thread, &request};
  switch (request.kind) {
    case LX_FORGET_CODE:
      for (Thread& sibling : threads_) {
        if (sibling.fast) lx_fast_forget_code(sibling.fast.get());
      }
      [[fallthrough]];
    case LX_FORGET_PREDICTIONS:
    case LX_FORGET_DATA: pipeline_.maintain(thread.index, request); break;
    case LX_FORGET_CONTEXT: forget_translations(thread, request); break;
    case LX_FORGET_TRANSLATIONS:
    case LX_SEND_EVENT: bus_.broadcast(&message); break;
  }
}

void Core::receive(const void* raw) {
  const Message& message = *static_cast<const Message*>(raw);
  for (Thread& thread : threads_) {
    if (!message.request) {
      if (thread.fast && &thread != message.sender) lx_fast_forget_write_mappings(thread.fast.get());
    } else if (message.request->kind == LX_FORGET_TRANSLATIONS) {
      forget_translations(thread, *message.request);
    } else if (&thread != message.sender) {
      lx_signal_event(thread.hart.get());
    }
  }
  if (!message.request || !running_) return;
  attention_.notify(sc_core::SC_ZERO_TIME);
  if (mode_ == Mode::kCycle) pipeline_.wake();
}

bool Core::run_block(Thread& thread, lx_trap& trap) {
  const lx_finished_block* finished = thread.step ? thread.step->finished_block : nullptr;
  const lx_job* job = finished ? &finished->job : thread.job.get();
  if (!finished) {
    lx_job& own = *thread.job;
    if (!lx_job_form(&thread.hart->header, config_.tile.strict, &own, &trap)) return false;
    own.thread = thread.index;
    own.bid = pipeline_.take_bid(thread.index);
    lx_job_gather(&own, &thread.hart->tiles);
    thread.ran_block = true;
    if (own.shape.needs_engine) {
      settle();
      clock_.synchronise();
      engines_.run(own);
      end_slice();
    }
  }
  if (job->faulted) {
    trap = job->trap;
    return false;
  }
  lx_job_commit(job, thread.hart.get());
  return true;
}

void Core::snoop_pipeline(const Thread& thread, uint64_t address, uint64_t size) {
  pipeline_.snoop(address, size, 1U << thread.index, false);
  if (thread.checker) lx_checker_snoop(thread.checker.get(), address, size);
}

// A thread's own stores have broken its reservation when they retired, and its loads have seen them.
void Core::snoop(uint64_t address, uint64_t size, unsigned writer, bool own_port) {
  const bool pipelined = running_ && mode_ == Mode::kCycle;
  if (pipelined && !own_port) pipeline_.snoop(address, size, 0, true);
  for (Thread& thread : threads_) {
    if (own_port && writer == thread.index) continue;
    lx_break_reservation(thread.hart.get(), address, size);
    if (pipelined) snoop_pipeline(thread, address, size);
  }
}

bool Core::watches(uint64_t page) const {
  if (running_ && mode_ == Mode::kCycle) return true;
  return std::any_of(threads_.begin(), threads_.end(), [page](const Thread& thread) {
    return thread.hart->reservation.valid && lx_page_of(thread.hart->reservation.line) == page;
  });
}

void Core::drop_write_pointers() {
  for (Thread& thread : threads_) {
    if (thread.fast) lx_fast_forget_write_mappings(thread.fast.get());
  }
}

// The memory behind the pointers may have been replaced, code included.
void Core::dmi_invalidated() {
  for (Thread& thread : threads_) {
    if (!thread.fast) continue;
    lx_fast_forget_mappings(thread.fast.get());
    lx_fast_forget_code(thread.fast.get());
  }
  control_.refetch = static_cast<uint8_t>((1U << threads_.size()) - 1);
}

// The unit that waits reads the cycle from its request.
void Core::request_progressed(uint64_t) {
  if (mode_ == Mode::kCycle) pipeline_.wake();
}

}  // namespace linxsim
