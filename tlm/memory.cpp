#include "tlm/memory.hpp"

#include "tlm/payload.hpp"

namespace linxsim {

using sc_core::sc_time;

Memory::Memory(const sc_core::sc_module_name& name, const MemoryTiming& timing)
    : sc_module(name),
      timing_(timing),
      latency_(periods(timing.clock_period, timing.latency)),
      random_(timing.seed) {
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

void Memory::b_transport(tlm::tlm_generic_payload& payload, sc_time& delay) {
  charge(payload.get_data_length(), delay);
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
  payload.set_dmi_allowed(true);
}

// A transfer occupies the data bus, and the latency that follows overlaps with later transfers.
void Memory::charge(unsigned bytes, sc_time& delay) {
  if (timing_.bytes_per_cycle != 0) {
    const sc_time& now = sc_core::sc_time_stamp();
    const sc_time start = std::max(now + delay, free_at_);
    traffic_.queued_cycles += (start - now - delay).value() / timing_.clock_period.value();
    free_at_ = start + sc_time::from_value(timing_.clock_period.value() * bytes / timing_.bytes_per_cycle);
    delay = free_at_ - now;
  }
  delay += latency_;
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
