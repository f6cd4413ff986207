// The initiator side of a CPU's memory socket: DMI, debug transport, both transport styles, and snooping.
#pragma once

#include <linxsim/coherence.hpp>
#include <linxsim/config.hpp>

#include <cstring>
#include <memory>
#include <systemc>
#include <tlm>

#include "tlm/bus_listener.hpp"
#include "tlm/bus_request.h"
#include "tlm/direct_memory.hpp"
#include "tlm/engine_request.hpp"

namespace linxsim {

class LineOwnership;

class BusPort : public sc_core::sc_module {
 public:
  using Listener = BusListener;
  static constexpr unsigned kNoThread = Listener::kNoThread;

  // Binds `socket`'s backward path. Cycle n begins at n * config.clock_period.
  BusPort(const sc_core::sc_module_name& name, tlm::tlm_initiator_socket<>& socket, const CpuConfig& config,
          Listener& listener);
  ~BusPort() override;

  // These take no time and never wait, so a method process may call them. None touches a device range.
  bool is_device(uint64_t address, uint64_t size) const;
  uint8_t* direct(uint64_t address, uint64_t size, bool for_write);  // by DMI, or nullptr
  lx_peek_status peek(uint64_t address, void* data, size_t size);    // by DMI, else debug transport
  bool inspect(uint64_t address, void* data, size_t size);           // likewise, and never busy
  bool poke(uint64_t address, const void* data, size_t size, unsigned thread = kNoThread);  // snooped too
  bool page_watched(uint64_t page) const;  // by any port of the domain
  void broadcast(const void* message);
  void submit(lx_bus_request& request);  // it starts in a later delta cycle
  void submit_burst(EngineRequest& request);
  bool is_being_written(uint64_t address, uint64_t size) const;  // by a transaction that waits at its target

  // Real transactions from a thread process, whose local time offset is `delay`. False is an error response.
  bool read(uint64_t address, void* data, size_t size, sc_core::sc_time& delay);
  bool write(uint64_t address, const void* data, size_t size, unsigned thread, sc_core::sc_time& delay);
  // Holds off every write of the domain but those of the calling process, once those under way have ended.
  // poke() cannot wait and goes through, so a guest's store asks locked_by_another() first.
  void lock();
  void unlock();
  bool locked_by_another() const;

  LineOwnership* ownership() const;  // null without dcache.ownership

  struct Traffic {
    uint64_t reads = 0, writes = 0, bytes_read = 0, bytes_written = 0;
  };
  const Traffic& traffic() const;

 private:
  struct Impl;

  lx_peek_status peek_slowly(uint64_t address, void* data, size_t size);

  DirectMemory direct_;
  std::unique_ptr<Impl> impl_;
  const size_t& writes_under_way_;  // in the domain
};

inline bool BusPort::is_device(uint64_t address, uint64_t size) const {
  return direct_.is_device(address, size);
}

inline uint8_t* BusPort::direct(uint64_t address, uint64_t size, bool for_write) {
  uint8_t* host = direct_.recent(address, size, for_write);
  return host ? host : direct_.pointer(address, size, for_write);
}

inline lx_peek_status BusPort::peek(uint64_t address, void* data, size_t size) {
  const uint8_t* host = direct_.recent(address, size, false);
  if (!host || writes_under_way_ != 0) return peek_slowly(address, data, size);
  std::memcpy(data, host, size);
  return LX_PEEK_OK;
}

}  // namespace linxsim
