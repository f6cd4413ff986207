// Memory as the interpreter and the fast core reach it, from the CPU's thread process. host.h describes the
// calls.
#pragma once

#include <cstring>

#include "modules/cpu/coherence/message.hpp"
#include "modules/cpu/coherence/snooper.hpp"
#include "modules/cpu/host/cached_atomic.hpp"
#include "modules/cpu/run/run_control.hpp"
#include "modules/cpu/run/time_slice.hpp"
#include "tlm/bus_port.hpp"

namespace linxsim {

class HartMemory {
 public:
  HartMemory(BusPort& bus, Pipeline& pipeline, const RunControl& run, GuestClock& clock, TimeSlice& slice,
             Snooper& snooper)
      : bus_(bus),
        run_(run),
        clock_(clock),
        slice_(slice),
        snooper_(snooper),
        atomic_(bus, pipeline, clock) {}

  bool read(uint64_t address, void* data, size_t size, lx_access access) {
    if (in_fast_mode()) {
      if (const uint8_t* direct = bus_.direct(address, size, false)) {
        std::memcpy(data, direct, size);
        return true;
      }
    } else if (access == LX_ACCESS_FETCH && bus_.peek(address, data, size) == LX_PEEK_OK) {
      return true;  // the front end has paid for it
    } else if (atomic_.obtains(address, size)) {
      return bus_.inspect(address, data, size);
    }
    slice_.before_transaction(bus_.is_device(address, size));
    return bus_.read(address, data, size, clock_.offset);
  }

  bool write(const Thread& thread, uint64_t address, const void* data, size_t size) {
    if (in_fast_mode() && bus_.direct(address, size, true) && !bus_.locked_by_another())
      return bus_.poke(address, data, size);
    slice_.before_transaction(bus_.is_device(address, size));
    const bool ok = atomic_.obtains(address, size)
                        ? atomic_.write(address, data, size, thread.index)
                        : bus_.write(address, data, size, thread.index, clock_.offset);
    if (!in_fast_mode()) snooper_.snoop_serial_write(thread.index, address, size);
    return ok;
  }

  uint8_t* map_page(uint64_t page, lx_access access) {
    const bool for_write = access == LX_ACCESS_STORE;
    if (!in_fast_mode() || (for_write && bus_.page_watched(page))) return nullptr;
    return bus_.direct(page, LX_PAGE_BYTES, for_write);
  }

  void lock() {
    bus_.lock();
    if (!in_fast_mode()) atomic_.begin();
  }
  void unlock(const Thread& thread) {
    atomic_.end();
    bus_.unlock();
    const DomainMessage now_watching{&thread, nullptr};
    if (thread.hart->reservation.valid) bus_.broadcast(&now_watching);
  }

 private:
  bool in_fast_mode() const { return run_.mode() == Mode::kFast; }

  BusPort& bus_;
  const RunControl& run_;
  GuestClock& clock_;
  TimeSlice& slice_;
  Snooper& snooper_;
  CachedAtomic atomic_;
};

}  // namespace linxsim
