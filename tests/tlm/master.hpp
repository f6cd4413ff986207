// Initiators for tests of the bus: a bare socket, and a BusPort that records what it is told.
#pragma once

#include <gmock/gmock.h>
#include <sysc/kernel/sc_spawn.h>
#include <tlm_utils/simple_initiator_socket.h>

#include <tuple>
#include <vector>

#include "tests/tlm/erratic_memory.hpp"
#include "tlm/bus_port.hpp"

namespace linxsim::test {

using Bytes = std::vector<uint8_t>;
using Range = std::pair<uint64_t, uint64_t>;

// Runs each body in a thread process of its own until nothing is left to do. All must have ended by then.
template <class... Bodies>
void run(Bodies... bodies) {
  size_t ended = 0;
  (sc_core::sc_spawn([&ended, &bodies] {
     bodies();
     ++ended;
   }),
   ...);
  sc_core::sc_start();
  EXPECT_EQ(ended, sizeof...(bodies));
}

struct Master : sc_core::sc_module {
  tlm_utils::simple_initiator_socket<Master> socket{"socket"};
  tlm::tlm_generic_payload payload;
  sc_core::sc_time delay;
  std::vector<Range> invalidated;

  explicit Master(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.register_invalidate_direct_mem_ptr(this, &Master::invalidate);
  }
  void invalidate(sc_dt::uint64 first, sc_dt::uint64 last) { invalidated.emplace_back(first, last); }

  tlm::tlm_response_status send(tlm::tlm_command command, uint64_t address, Bytes& data, Bytes enables = {},
                                unsigned width = 0) {
    prepare(payload, command, address, data.data(), data.size());
    if (width != 0) payload.set_streaming_width(width);
    payload.set_byte_enable_ptr(enables.empty() ? nullptr : enables.data());
    payload.set_byte_enable_length(enables.size());
    delay = sc_core::SC_ZERO_TIME;
    socket->b_transport(payload, delay);
    return payload.get_response_status();
  }
  tlm::tlm_response_status write(uint64_t address, Bytes data, const Bytes& enables = {},
                                 unsigned width = 0) {
    return send(tlm::TLM_WRITE_COMMAND, address, data, enables, width);
  }
  Bytes read(uint64_t address, size_t size) {  // empty after an error
    Bytes data(size, 0xEE);
    return send(tlm::TLM_READ_COMMAND, address, data) == tlm::TLM_OK_RESPONSE ? data : Bytes{};
  }
  unsigned debug(tlm::tlm_command command, uint64_t address, Bytes& data) {
    prepare(payload, command, address, data.data(), data.size());
    return socket->transport_dbg(payload);
  }
  bool ask(uint64_t address, tlm::tlm_dmi& dmi, tlm::tlm_command command = tlm::TLM_READ_COMMAND) {
    prepare(payload, command, address, nullptr, 0);
    dmi.init();
    return socket->get_direct_mem_ptr(payload, dmi);
  }
};

struct Port : sc_core::sc_module, BusPort::Listener {
  using Snoop = std::tuple<uint64_t, uint64_t, unsigned, bool>;

  tlm::tlm_initiator_socket<> socket{"socket"};
  BusPort bus;
  std::vector<Snoop> snoops;
  std::vector<uint64_t> progress;
  std::vector<const void*> messages;
  unsigned invalidations = 0;
  uint64_t watched = UINT64_MAX;
  std::deque<lx_bus_request> requests;

  explicit Port(const sc_core::sc_module_name& name, const CpuConfig& config = {})
      : sc_module(name), bus("bus", socket, config, *this) {}

  void snoop(uint64_t address, uint64_t size, unsigned thread, bool own) override {
    snoops.emplace_back(address, size, thread, own);
  }
  void dmi_invalidated() override { ++invalidations; }
  void request_progressed(uint64_t cycle) override { progress.push_back(cycle); }
  void receive(const void* message) override { messages.push_back(message); }
  bool watches(uint64_t page) const override { return page == watched; }

  static lx_bus_request line_at(uint64_t address) {
    lx_bus_request request{};
    request.address = address;
    request.size = 64;
    return request;
  }
  lx_bus_request& submit_read(uint64_t address, uint8_t priority = 0) {
    lx_bus_request request = line_at(address);
    request.priority = priority;
    return submit(request);
  }
  // Byte n of the line is n + 1.
  lx_bus_request& submit_write(uint64_t address, uint64_t mask = UINT64_MAX) {
    lx_bus_request request = line_at(address);
    request.is_write = true;
    request.write_mask = mask;
    for (unsigned n = 0; n < 64; ++n) request.data[n] = n + 1;
    return submit(request);
  }
  lx_bus_request& submit(const lx_bus_request& request) {
    bus.submit(requests.emplace_back(request));
    return requests.back();
  }
};

}  // namespace linxsim::test
