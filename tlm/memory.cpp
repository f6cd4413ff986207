#include "tlm/memory.hpp"

#include "tlm/payload.hpp"

namespace linxsim {

using sc_core::sc_time;

Memory::Memory(const sc_core::sc_module_name& name, const MemoryTiming& timing)
    : sc_module(name),
      timing_(timing),
      latency_(periods(timing.clock_period, timing.latency)),
      random_(timing.seed),
      pins_{timing.clock_period.value(), timing.bytes_per_cycle, 0, 0} {
  socket.bind(*this);
}

bool Memory::add(uint64_t base, uint64_t size) {
  if (size == 0) return true;
  if (wraps(base, size)) return false;
  store_.add(base, size);
  invalidate(base, size);  // initiators remember refusals as well as grants
  return true;
}

bool Memory::remove(uint64_t base, uint64_t size) {
  if (size == 0) return true;
  if (wraps(base, size)) return false;
  invalidate(base, size);
  store_.remove(base, size);
  return true;
}

void Memory::invalidate(uint64_t base, uint64_t size) {
  if (!dmi_asked_) return;
  socket->invalidate_direct_mem_ptr(base & ~(kPageBytes - 1), (base + (size - 1)) | (kPageBytes - 1));
}

std::vector<AddressRange> Memory::regions() const {
  std::vector<AddressRange> all;
  for (const auto& [first, end] : store_.pages())
    all.push_back({first * kPageBytes, (end - first) * kPageBytes});
  return all;
}

// A streaming transaction touches the same bursts again for each beat.
static uint64_t bursts_of(const tlm::tlm_generic_payload& payload, uint64_t burst_bytes) {
  const unsigned length = payload.get_data_length(), width = footprint(payload);
  if (width == length) return lx_bursts_touched(payload.get_address(), length, burst_bytes);
  return length / width * lx_bursts_touched(payload.get_address(), width, burst_bytes) +
         lx_bursts_touched(payload.get_address(), length % width, burst_bytes);
}

void Memory::b_transport(tlm::tlm_generic_payload& payload, sc_time& delay) {
  const uint64_t bursts = bursts_of(payload, timing_.burst_bytes);
  charge(payload, bursts, delay);
  if (!store_.contains(payload.get_address(), footprint(payload)))
    return payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
  const bool is_write = payload.is_write();
  serve(payload, [&](uint64_t address, uint8_t* data, unsigned size) {
    const bool ok = is_write ? store_.write(address, data, size) : store_.read(address, data, size);
    return ok ? tlm::TLM_OK_RESPONSE : tlm::TLM_GENERIC_ERROR_RESPONSE;
  });
  traffic_.reads += payload.is_read();
  traffic_.writes += is_write;
  traffic_.bytes += payload.get_data_length();
  traffic_.bursts += bursts;
  payload.set_dmi_allowed(true);
}

// A transfer occupies the data bus, and the latency that follows overlaps with later transfers.
void Memory::charge(const tlm::tlm_generic_payload& payload, uint64_t bursts, sc_time& delay) {
  if (timing_.bytes_per_cycle != 0) {
    const uint64_t arrival = (sc_core::sc_time_stamp() + delay).value();
    const lx_transfer_time time = lx_data_channel_transfer(&pins_, arrival, bursts * timing_.burst_bytes);
    traffic_.queued_cycles += (time.start - arrival) / pins_.period;
    delay += sc_time::from_value(time.end - arrival);
  }
  delay += latency_;
  if (payload.is_write()) delay += periods(timing_.clock_period, timing_.extra_write_latency);
  if (timing_.random_latency != 0)
    delay += periods(timing_.clock_period, random_() % (timing_.random_latency + 1));
}

tlm::tlm_sync_enum Memory::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                           sc_time& delay) {
  if (phase != tlm::BEGIN_REQ) return tlm::TLM_ACCEPTED;
  b_transport(payload, delay);
  return tlm::TLM_COMPLETED;
}

bool Memory::get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
  dmi_asked_ = true;
  const SparseStore::Extent extent = store_.extent_at(payload.get_address());
  dmi.set_start_address(extent.first);
  dmi.set_end_address(extent.last);
  dmi.set_dmi_ptr(extent.host);
  dmi.allow_read_write();  // with no pointer, this is what is refused
  dmi.set_read_latency(latency_);
  dmi.set_write_latency(latency_);
  return extent.host != nullptr;
}

// It moves as many bytes as come before the first hole.
unsigned Memory::transport_dbg(tlm::tlm_generic_payload& payload) {
  if (!payload.is_read() && !payload.is_write()) return 0;
  const unsigned length = payload.get_data_length();
  unsigned done = 0;
  while (done < length && !wraps(payload.get_address(), uint64_t{done} + 1)) {
    const uint64_t address = payload.get_address() + done;
    const auto piece =
        static_cast<unsigned>(std::min<uint64_t>(length - done, kPageBytes - address % kPageBytes));
    uint8_t* data = payload.get_data_ptr() + done;
    if (!(payload.is_write() ? store_.write(address, data, piece) : store_.read(address, data, piece))) break;
    done += piece;
  }
  return done;
}

}  // namespace linxsim
