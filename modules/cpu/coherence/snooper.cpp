#include "modules/cpu/coherence/snooper.hpp"

#include <algorithm>

#include "modules/cpu/coherence/message.hpp"
#include "modules/isa/system/system.h"

namespace linxsim {

void Snooper::snoop_serial_write(unsigned thread, uint64_t address, uint64_t size) {
  pipeline_.snoop(address, size, 1U << thread, false);
  lockstep_.snoop(1U << thread, address, size);
}

// A thread's own stores have broken its reservation when they retired, and its loads have seen them.
void Snooper::snoop(uint64_t address, uint64_t size, unsigned writer, bool own_port) {
  unsigned others = 0;
  for (Thread& thread : threads_) {
    if (own_port && writer == thread.index) continue;
    lx_break_reservation(thread.hart.get(), address, size);
    others |= 1U << thread.index;
  }
  if (!others || !run_.pipeline_running()) return;
  pipeline_.snoop(address, size, others, !own_port);
  lockstep_.snoop(others, address, size);
}

void Snooper::receive(const void* message) {
  const auto& [sender, request] = *static_cast<const DomainMessage*>(message);
  if (!request) {
    maintenance_.forget_write_pointers(sender);
    return;
  }
  for (Thread& thread : threads_) {
    if (request->kind == LX_FORGET_TRANSLATIONS) {
      maintenance_.forget_translations(thread, *request);
    } else if (&thread != sender) {
      lx_signal_event(thread.hart.get());
    }
  }
  if (!run_.running()) return;
  run_.attention().notify(sc_core::SC_ZERO_TIME);
  run_.wake_pipeline();
}

bool Snooper::watches(uint64_t page) const {
  return run_.pipeline_running() ||
         std::any_of(threads_.begin(), threads_.end(), [page](const Thread& thread) {
           return thread.hart->reservation.valid && lx_page_of(thread.hart->reservation.line) == page;
         });
}

// The unit that waits reads the cycle from its request.
void Snooper::request_progressed(uint64_t /*cycle*/) {
  if (run_.mode() == Mode::kCycle) pipeline_.wake();
}

}  // namespace linxsim
