// Sits on one hop and fails the test at any violation of the TLM-2.0 base protocol (IEEE 1666-2011, clauses
// 11, 14 and 15).
#pragma once

#include <gtest/gtest.h>

#include <map>
#include <optional>
#include <set>
#include <systemc>
#include <tlm>
#include <vector>

namespace linxsim::test {

class ProtocolChecker : public sc_core::sc_module, tlm::tlm_fw_transport_if<>, tlm::tlm_bw_transport_if<> {
 public:
  using Payload = tlm::tlm_generic_payload;
  using Time = sc_core::sc_time;

  tlm::tlm_target_socket<> in{"in"};
  tlm::tlm_initiator_socket<> out{"out"};
  uint64_t transactions = 0;
  size_t most_outstanding = 0;

  explicit ProtocolChecker(const sc_core::sc_module_name& name) : sc_module(name) {
    in.bind(*this);
    out.bind(*this);
  }

  size_t outstanding() const { return open_.size(); }

 private:
  struct Open {
    tlm::tlm_command command;
    unsigned char *data, *enables;
    unsigned length, enable_length, width;
    std::vector<unsigned char> bytes;
    Time latest;  // effective time of its last phase
    tlm::tlm_phase phase = tlm::BEGIN_REQ;
  };

  void require(bool holds, const char* rule) const {
    if (!holds && reported_.insert(rule).second)
      ADD_FAILURE() << name() << " at " << sc_core::sc_time_stamp() << ": " << rule;
  }

  void open(Payload& p, const Time& delay) {
    const bool moves_data = p.is_read() || p.is_write();
    require(open_.count(&p) == 0, "a payload is reused while in flight");
    require(p.get_response_status() == tlm::TLM_INCOMPLETE_RESPONSE, "the status must start as incomplete");
    require(!p.is_dmi_allowed(), "the DMI hint must start as false");
    require(!moves_data || (p.get_data_ptr() && p.get_data_length() != 0), "a read or write needs data");
    require(!moves_data || p.get_streaming_width() != 0, "the streaming width must be set");
    require(!p.get_byte_enable_ptr() || p.get_byte_enable_length() != 0, "byte enables need a length");
    for (unsigned n = 0; p.get_byte_enable_ptr() && n < p.get_byte_enable_length(); ++n) {
      const unsigned char enable = p.get_byte_enable_ptr()[n];
      require(enable == TLM_BYTE_ENABLED || enable == TLM_BYTE_DISABLED, "a byte enable is 0 or 0xff");
    }
    const unsigned kept = moves_data && p.get_data_ptr() ? p.get_data_length() : 0;
    open_[&p] = {p.get_command(),
                 p.get_data_ptr(),
                 p.get_byte_enable_ptr(),
                 p.get_data_length(),
                 p.get_byte_enable_length(),
                 p.get_streaming_width(),
                 {p.get_data_ptr(), p.get_data_ptr() + kept},
                 sc_core::sc_time_stamp() + delay};
    ++transactions;
    most_outstanding = std::max(most_outstanding, open_.size());
  }

  void check_response(const Payload& p, const Open& was) const {
    require(p.get_response_status() != tlm::TLM_INCOMPLETE_RESPONSE, "a response needs a status");
    require(p.get_command() == was.command && p.get_data_ptr() == was.data &&
                p.get_data_length() == was.length && p.get_byte_enable_ptr() == was.enables &&
                p.get_byte_enable_length() == was.enable_length && p.get_streaming_width() == was.width,
            "only the initiator sets a payload's attributes, and only before the request");
    bool kept = true;
    for (size_t n = 0; n < was.bytes.size(); ++n) {
      const bool is_read =
          p.is_read() && (!was.enables || was.enables[n % was.enable_length] != TLM_BYTE_DISABLED);
      kept &= is_read || was.data[n] == was.bytes[n];
    }
    require(kept, "written or disabled bytes must not change");
  }

  void check_time(Open& was, const Time& delay) const {
    require(sc_core::sc_time_stamp() + delay >= was.latest, "a transaction's time must not go back");
    was.latest = sc_core::sc_time_stamp() + delay;
  }

  void b_transport(Payload& p, Time& delay) override {
    require(sc_core::sc_get_current_process_handle().proc_kind() != sc_core::SC_METHOD_PROC_,
            "b_transport is for thread processes");
    open(p, delay);
    out->b_transport(p, delay);
    check_time(open_[&p], delay);
    check_response(p, open_[&p]);
    open_.erase(&p);
  }

  void close(const Payload& p) {
    if (request_ == &p) request_ = nullptr;
    if (response_ == &p) response_ = nullptr;
    open_.erase(&p);
  }

  void step(Payload& p, const tlm::tlm_phase& phase, const Time& delay, bool from_initiator) {
    if (phase == tlm::BEGIN_REQ) {
      require(from_initiator, "BEGIN_REQ comes from the initiator");
      require(p.has_mm() && p.get_ref_count() > 0, "nb_transport needs a managed and acquired payload");
      require(!request_, "request exclusion: the last request has not ended");
      request_ = &p;
      return open(p, delay);
    }
    if (open_.count(&p) == 0) return require(false, "a phase for a transaction that is not in flight");
    Open& was = open_[&p];
    if (phase == tlm::END_REQ) {
      require(!from_initiator && was.phase == tlm::BEGIN_REQ, "END_REQ is the target's answer to BEGIN_REQ");
    } else if (phase == tlm::BEGIN_RESP) {
      require(!from_initiator && was.phase != tlm::BEGIN_RESP, "BEGIN_RESP comes once, from the target");
      require(!response_, "response exclusion: the last response has not ended");
      response_ = &p;
      check_response(p, was);
    } else if (phase == tlm::END_RESP) {
      require(from_initiator && was.phase == tlm::BEGIN_RESP,
              "END_RESP is the initiator's answer to BEGIN_RESP");
    } else {
      return;  // ignorable
    }
    check_time(was, delay);
    was.phase = phase;
    if (request_ == &p) request_ = nullptr;
    if (phase == tlm::END_RESP) close(p);
  }

  tlm::tlm_sync_enum relay(Payload& p, tlm::tlm_phase& phase, Time& delay, bool forward) {
    require(calling_ != !forward, "a call on one path must not make a call on the other");
    const tlm::tlm_phase sent = phase;
    const Time sent_delay = delay;
    step(p, phase, delay, forward);
    const std::optional<bool> outer = std::exchange(calling_, forward);
    const tlm::tlm_sync_enum answer =
        forward ? out->nb_transport_fw(p, phase, delay) : in->nb_transport_bw(p, phase, delay);
    calling_ = outer;

    if (answer == tlm::TLM_ACCEPTED) {
      require(phase == sent && delay == sent_delay, "TLM_ACCEPTED changes neither phase nor delay");
    } else if (sent == tlm::END_RESP) {
      require(answer == tlm::TLM_COMPLETED, "nothing follows END_RESP");
    } else if (sent != tlm::BEGIN_REQ && sent != tlm::BEGIN_RESP) {
      require(false, "END_REQ and ignorable phases are answered TLM_ACCEPTED");
    } else if (answer == tlm::TLM_UPDATED) {
      step(p, phase, delay, !forward);
    } else {
      if (forward) step(p, tlm::BEGIN_RESP, delay, false);
      step(p, tlm::END_RESP, delay, true);
    }
    return answer;
  }

  tlm::tlm_sync_enum nb_transport_fw(Payload& p, tlm::tlm_phase& phase, Time& delay) override {
    return relay(p, phase, delay, true);
  }
  tlm::tlm_sync_enum nb_transport_bw(Payload& p, tlm::tlm_phase& phase, Time& delay) override {
    return relay(p, phase, delay, false);
  }

  bool get_direct_mem_ptr(Payload& p, tlm::tlm_dmi& dmi) override {
    const uint64_t address = p.get_address();
    require(p.is_read() || p.is_write(), "a DMI request is for a read or a write");
    require(!dmi.get_dmi_ptr() && dmi.is_none_allowed() && dmi.get_start_address() == 0 &&
                dmi.get_end_address() == UINT64_MAX,
            "a DMI descriptor must start initialised");
    const bool granted = out->get_direct_mem_ptr(p, dmi);
    require(dmi.get_start_address() <= address && address <= dmi.get_end_address(),
            "a DMI answer covers the address that was asked for");
    require(!granted || (dmi.get_dmi_ptr() && !dmi.is_none_allowed()),
            "a DMI grant needs a pointer and an access");
    return granted;
  }

  void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override {
    require(first <= last, "an invalidated range is not empty");
    in->invalidate_direct_mem_ptr(first, last);
  }

  unsigned transport_dbg(Payload& p) override {
    const unsigned length = p.get_data_length();
    require(length == 0 || p.get_data_ptr(), "debug transport needs data");
    const unsigned moved = out->transport_dbg(p);
    require(moved <= length && p.get_data_length() == length, "debug transport keeps to its length");
    return moved;
  }

  mutable std::set<const char*> reported_;  // each rule once
  std::map<const Payload*, Open> open_;
  const Payload *request_ = nullptr, *response_ = nullptr;
  std::optional<bool> calling_;  // inside a call: whether it is forward
};

}  // namespace linxsim::test
