// A memory that uses every freedom that the base protocol gives a target, at random: it waits, withholds
// END_REQ, answers out of order and on either path, and lacks whichever optional feature a test turns off.
#pragma once

#include <tlm_utils/peq_with_get.h>

#include <deque>
#include <random>
#include <vector>

#include "tlm/payload.hpp"
#include "tlm/sparse_store.hpp"

namespace linxsim::test {

inline sc_core::sc_time ns(uint64_t count) { return periods({1, sc_core::SC_NS}, count); }

struct Behaviour {
  bool dmi = true, debug = true, byte_enables = true, bursts = true;
  bool waits = false;  // in b_transport, before and after it acts
  unsigned least_ns = 10, most_ns = 10;
  unsigned seed = 1;
  unsigned burst_bytes = 0;  // if not 0, it takes nothing but one aligned burst of this size, as a DRAM does
};

class ErraticMemory : public sc_core::sc_module, public tlm::tlm_fw_transport_if<> {
 public:
  using Payload = tlm::tlm_generic_payload;
  struct Access {
    bool is_write;
    uint64_t address;
    unsigned size;
    bool masked = false;
    bool operator==(const Access& other) const {
      return is_write == other.is_write && address == other.address && size == other.size &&
             masked == other.masked;
    }
  };

  tlm::tlm_target_socket<> socket{"socket"};
  Behaviour behaviour;
  SparseStore store;
  bool logs = true;
  std::vector<Access> log;  // what it performed
  unsigned dmi_requests = 0, debug_requests = 0, refused_bursts = 0;

  ErraticMemory(const sc_core::sc_module_name& name, const Behaviour& how, uint64_t size = 0x100000)
      : sc_module(name), behaviour(how), random_(how.seed) {
    socket.bind(*this);
    store.add(0, size);
    SC_METHOD(advance);
    sensitive << accepts_.get_event() << acts_.get_event() << answers_.get_event() << response_ended_;
  }

  uint64_t word(uint64_t address) {
    uint64_t value = 0;
    store.read(address, &value, sizeof value);
    return value;
  }

 private:
  using SC_CURRENT_USER_MODULE = ErraticMemory;

  sc_core::sc_time latency() {
    return ns(behaviour.least_ns + random_() % (behaviour.most_ns - behaviour.least_ns + 1));
  }

  bool refuses_burst(const Payload& p) {
    const unsigned bytes = behaviour.burst_bytes;
    const bool refuses = bytes != 0 && (p.get_address() % bytes != 0 || p.get_data_length() != bytes ||
                                        p.get_streaming_width() != bytes);
    refused_bursts += refuses;
    return refuses;
  }

  void act(Payload& p) {
    if (refuses_burst(p)) return p.set_response_status(tlm::TLM_BURST_ERROR_RESPONSE);
    if (p.get_byte_enable_ptr() && !behaviour.byte_enables)
      return p.set_response_status(tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE);
    if (p.get_data_length() > 4 && !behaviour.bursts)
      return p.set_response_status(tlm::TLM_BURST_ERROR_RESPONSE);
    if (logs)
      log.push_back({p.is_write(), p.get_address(), p.get_data_length(), p.get_byte_enable_ptr() != nullptr});
    serve(p, [&](uint64_t address, uint8_t* data, unsigned size) {
      const bool ok = p.is_write() ? store.write(address, data, size) : store.read(address, data, size);
      return ok ? tlm::TLM_OK_RESPONSE : tlm::TLM_ADDRESS_ERROR_RESPONSE;
    });
    p.set_dmi_allowed(behaviour.dmi);
  }

  void b_transport(Payload& p, sc_core::sc_time& delay) override {
    if (behaviour.waits) wait(std::exchange(delay, sc_core::SC_ZERO_TIME) + latency());
    act(p);
    if (behaviour.waits)
      wait(latency());
    else
      delay += latency();
  }

  tlm::tlm_sync_enum nb_transport_fw(Payload& p, tlm::tlm_phase& phase, sc_core::sc_time& delay) override {
    if (phase == tlm::END_RESP) {
      end_response(p);
      return random_() % 2 != 0 ? tlm::TLM_COMPLETED : tlm::TLM_ACCEPTED;
    }
    const unsigned style = random_() % 8;
    if (style < 2 && !responding_) {
      act(p);
      delay += latency();
      if (style == 0) return tlm::TLM_COMPLETED;
      p.acquire();
      responding_ = true;
      phase = tlm::BEGIN_RESP;
      return tlm::TLM_UPDATED;
    }
    p.acquire();
    if (style == 2) {  // BEGIN_RESP will stand for END_REQ
      acts_.notify(p, delay + latency());
    } else if (style < 6) {
      delay += ns(random_() % 2);
      acts_.notify(p, delay + latency());
      phase = tlm::END_REQ;
      return tlm::TLM_UPDATED;
    } else {
      accepts_.notify(p, delay + latency());
    }
    return tlm::TLM_ACCEPTED;
  }

  tlm::tlm_sync_enum send(Payload& p, tlm::tlm_phase phase, sc_core::sc_time delay) {
    return socket->nb_transport_bw(p, phase, delay);
  }

  void advance() {
    while (Payload* p = accepts_.get_next_transaction()) {
      send(*p, tlm::END_REQ, sc_core::SC_ZERO_TIME);
      acts_.notify(*p, latency());
    }
    while (Payload* p = acts_.get_next_transaction()) {
      act(*p);
      answers_.notify(*p, latency());
    }
    while (Payload* p = answers_.get_next_transaction()) ready_.push_back(p);
    while (!responding_ && !ready_.empty()) {
      Payload& p = *ready_.front();
      ready_.pop_front();
      responding_ = true;
      if (send(p, tlm::BEGIN_RESP, ns(random_() % 2)) != tlm::TLM_ACCEPTED) end_response(p);
    }
  }

  void end_response(Payload& p) {
    responding_ = false;
    response_ended_.notify(sc_core::SC_ZERO_TIME);
    p.release();
  }

  bool get_direct_mem_ptr(Payload& p, tlm::tlm_dmi& dmi) override {
    ++dmi_requests;
    const SparseStore::Extent extent = store.extent_at(p.get_address());
    if (!behaviour.dmi || !extent.host) return false;  // and so refuses the whole address space
    dmi.set_start_address(extent.first);
    dmi.set_end_address(extent.last);
    dmi.set_dmi_ptr(extent.host);
    dmi.allow_read_write();
    return true;
  }

  unsigned transport_dbg(Payload& p) override {
    ++debug_requests;
    if (refuses_burst(p)) return 0;
    const unsigned size = p.get_data_length();
    const bool ok = behaviour.debug && (p.is_write() ? store.write(p.get_address(), p.get_data_ptr(), size)
                                                     : store.read(p.get_address(), p.get_data_ptr(), size));
    return ok ? size : 0;
  }

  std::mt19937 random_;
  tlm_utils::peq_with_get<Payload> accepts_{"accepts"}, acts_{"acts"}, answers_{"answers"};
  std::deque<Payload*> ready_;
  bool responding_ = false;
  sc_core::sc_event response_ended_;
};

}  // namespace linxsim::test
