// The interconnect's data path, which every routed transaction crosses.
#pragma once

#include <systemc>
#include <tlm>

#include "tlm/data_channel.h"

namespace linxsim {

// An ignorable extension, by which an initiator learns what the interconnect added to a latency.
struct InterconnectDelay final : tlm::tlm_extension<InterconnectDelay> {
  sc_core::sc_time added;

  tlm_extension_base* clone() const override { return new InterconnectDelay(*this); }
  void copy_from(const tlm_extension_base& other) override {
    added = static_cast<const InterconnectDelay&>(other).added;
  }
};

struct InterconnectTiming {
  sc_core::sc_time clock_period{1, sc_core::SC_NS};
  uint64_t bytes_per_cycle = 0;  // 0 is unlimited
};

struct InterconnectTraffic {
  uint64_t reads = 0, writes = 0, bytes = 0;
  uint64_t queued_cycles = 0;  // that transactions spent waiting for bandwidth
};

class InterconnectLink {
 public:
  explicit InterconnectLink(const InterconnectTiming& timing)
      : channel_{timing.clock_period.value(), timing.bytes_per_cycle, 0, 0} {}

  // A read is charged on its way out too, which keeps the transfers in the order of their requests.
  void cross(const tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    if (!payload.is_read() && !payload.is_write()) return;
    ++(payload.is_read() ? traffic_.reads : traffic_.writes);
    traffic_.bytes += payload.get_data_length();
    if (channel_.bytes_per_cycle == 0) return;
    const uint64_t arrival = sc_core::sc_time_stamp().value() + delay.value();
    const lx_transfer_time time = lx_data_channel_transfer(&channel_, arrival, payload.get_data_length());
    traffic_.queued_cycles += (time.start - arrival) / channel_.period;
    const auto added = sc_core::sc_time::from_value(time.end - arrival);
    delay += added;
    if (auto* report = payload.get_extension<InterconnectDelay>()) report->added += added;
  }

  const InterconnectTraffic& traffic() const { return traffic_; }

 private:
  lx_data_channel channel_;
  InterconnectTraffic traffic_;
};

}  // namespace linxsim
