// What a CPU hears from its bus port and from its coherence domain.
#pragma once

#include <cstdint>

namespace linxsim {

struct BusListener {
  // As a writer: an engine or a debugger, whose stores every thread must snoop.
  static constexpr unsigned kNoThread = 0xFF;

  virtual ~BusListener() = default;
  // Memory is being written. `thread` is this port's own writing thread, or kNoThread for anyone else.
  virtual void snoop(uint64_t address, uint64_t size, unsigned thread, bool own_port) = 0;
  virtual void dmi_invalidated() = 0;
  // A submitted request has something new to show at `cycle`.
  virtual void request_progressed(uint64_t cycle) = 0;
  // Something that a port of the domain, this one included, passed to BusPort::broadcast().
  virtual void receive(const void* message) = 0;
  // Whether writes to this page must be announced, so that nobody may write it through a pointer.
  virtual bool watches(uint64_t page) const = 0;
  // BusPort::page_watched() may have become true for pages that it has pointers to write through.
  virtual void drop_write_pointers() {}
};

}  // namespace linxsim
