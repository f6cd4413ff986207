#define SC_INCLUDE_DYNAMIC_PROCESSES
#include "tlm/bus_port.hpp"

#include <array>
#include <optional>

#include "tlm/domain.hpp"
#include "tlm/initiator.hpp"
#include "tlm/line_ownership.hpp"
#include "tlm/request_queue.hpp"

namespace linxsim {

using sc_core::sc_time;

struct BusPort::Impl final : tlm::tlm_bw_transport_if<>, RequestQueue::Server {
  static constexpr size_t kWordBytes = 4;
  static constexpr size_t kMaskBytes = 64;

  Impl(tlm::tlm_initiator_socket<>& socket, const CpuConfig& config, Listener& cpu, DirectMemory& memory)
      : listener(cpu),
        direct(memory),
        domain(Domain::of(config.coherence ? *config.coherence : private_coherence)),
        period(config.clock_period.value()),
        only_writer(config.core.threads == 1 ? &cpu : nullptr),
        initiator(socket, config.bus.nonblocking != 0, config.bus.outstanding),
        queue("queue", *this, config.clock_period, config.bus.outstanding) {
    socket.bind(*this);
    domain.join(listener);
    if (config.dcache.ownership) ownership.emplace(domain.directory(), config);
    sc_core::sc_spawn_options on_wait;
    on_wait.spawn_method();
    on_wait.dont_initialize();
    on_wait.set_sensitivity(&write_waits);
    sc_core::sc_spawn([this] { domain.snoop_starts(); }, "snoop_starts", &on_wait);
  }
  ~Impl() override { domain.leave(listener); }

  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_time& delay) override {
    return initiator.backward(payload, phase, delay);
  }
  void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override {
    if (direct.invalidate(first, last)) listener.dmi_invalidated();
  }
  bool is_device(const lx_bus_request& request) const override {
    return direct.is_device(request.address, request.size);
  }
  void progressed(uint64_t cycle) override { listener.request_progressed(cycle); }
  void perform(lx_bus_request& request, sc_time& delay) override;

  sc_time claim_lines(const lx_bus_request& request);
  bool write_masked(lx_bus_request& request, sc_time& in_interconnect, sc_time& delay);
  bool write(Transfer transfer, unsigned thread, sc_time& delay);
  bool transport(Transfer transfer, sc_time& delay);
  bool transport_in_pieces(const Transfer& whole, uint64_t boundary, sc_time& delay);

  Listener& listener;
  DirectMemory& direct;
  Coherence private_coherence;
  Domain& domain;
  const uint64_t period;
  const Listener* const only_writer;  // a lone thread knows its own stores, and need not wait for them
  Initiator initiator;
  RequestQueue queue;
  sc_core::sc_event write_waits;
  Traffic traffic;
  std::optional<LineOwnership> ownership;
};

// A target that waited hands back control in whichever delta cycle it likes, perhaps the one in which the
// units step. They step in the first of a moment, so one more puts what follows safely after them.
static void wait_for_units(uint64_t delta_at_start) {
  if (sc_core::sc_delta_count() != delta_at_start) sc_core::wait(sc_core::SC_ZERO_TIME);
}

// The transaction and the transfer of its lines from other cores overlap.
void BusPort::Impl::perform(lx_bus_request& request, sc_time& delay) {
  const sc_time granted_at = claim_lines(request);
  sc_time in_interconnect;
  if (request.is_write) {
    request.ok = write_masked(request, in_interconnect, delay);
  } else {
    const uint64_t delta = sc_core::sc_delta_count();
    request.ok = transport(
        {tlm::TLM_READ_COMMAND, request.address, request.data, request.size, nullptr, &in_interconnect},
        delay);
    wait_for_units(delta);
  }
  request.interconnect_cycles = static_cast<uint32_t>((in_interconnect.value() + period - 1) / period);
  if (ownership) delay = std::max(delay, time_until(granted_at));
}

sc_time BusPort::Impl::claim_lines(const lx_bus_request& request) {
  if (!ownership || is_device(request)) return sc_core::SC_ZERO_TIME;
  const lx_claim cached = request.is_write ? LX_CLAIM_OWN : LX_CLAIM_SHARE;
  const lx_claim uncached = request.is_write ? LX_CLAIM_WRITE : LX_CLAIM_READ;
  return ownership->claim_range(request.address, request.size, request.for_dcache ? cached : uncached);
}

bool BusPort::Impl::write_masked(lx_bus_request& request, sc_time& in_interconnect, sc_time& delay) {
  if (request.size > kMaskBytes) {
    return write(
        {tlm::TLM_WRITE_COMMAND, request.address, request.data, request.size, nullptr, &in_interconnect},
        request.thread, delay);
  }
  uint64_t mask = request.write_mask;
  if (request.size < kMaskBytes) mask &= (uint64_t{1} << request.size) - 1;
  if (mask == 0) return true;
  const unsigned first = __builtin_ctzll(mask);
  mask >>= first;
  Transfer transfer{tlm::TLM_WRITE_COMMAND, request.address + first, request.data + first,
                    kMaskBytes - __builtin_clzll(mask)};
  transfer.in_interconnect = &in_interconnect;
  std::array<uint8_t, kMaskBytes> enables;
  if ((mask & (mask + 1)) != 0) {
    for (size_t n = 0; n < transfer.size; ++n)
      enables[n] = (mask >> n & 1) != 0 ? TLM_BYTE_ENABLED : TLM_BYTE_DISABLED;
    transfer.enables = enables.data();
  }
  return write(transfer, request.thread, delay);
}

bool BusPort::Impl::write(Transfer transfer, unsigned thread, sc_time& delay) {
  if (domain.holds_off_writes()) {
    const sc_time local_time = sc_core::sc_time_stamp() + delay;
    domain.wait_for_turn();
    delay = time_until(local_time);
  }
  Domain::Write under_way{transfer.address, transfer.size, &listener, thread};
  domain.begin(under_way);
  const uint64_t delta = sc_core::sc_delta_count();
  write_waits.notify(sc_core::SC_ZERO_TIME);
  const bool ok = transport(transfer, delay);
  wait_for_units(delta);
  domain.end(under_way);
  if (domain.under_way() == 0) write_waits.cancel();
  return ok;
}

// What a target refuses for its shape alone goes again in a simpler one.
bool BusPort::Impl::transport(Transfer transfer, sc_time& delay) {
  domain.before_transaction();
  const tlm::tlm_response_status status = initiator.transport(transfer, delay);
  const bool is_write = transfer.command == tlm::TLM_WRITE_COMMAND;
  ++(is_write ? traffic.writes : traffic.reads);
  if (status == tlm::TLM_OK_RESPONSE) {
    (is_write ? traffic.bytes_written : traffic.bytes_read) += transfer.size;
    if (transfer.dmi_allowed) direct.hint(transfer.address);
    return true;
  }
  // Some targets give other errors for byte enables, and a window may end between two enabled bytes.
  if (transfer.enables) return transport_in_pieces(transfer, 0, delay);
  const bool is_burst = transfer.address % kWordBytes + transfer.size > kWordBytes;
  return status == tlm::TLM_BURST_ERROR_RESPONSE && is_burst &&
         transport_in_pieces(transfer, kWordBytes, delay);
}

// Each run of enabled bytes goes by itself, cut at multiples of `boundary` unless that is 0.
bool BusPort::Impl::transport_in_pieces(const Transfer& whole, uint64_t boundary, sc_time& delay) {
  const auto enabled = [&](size_t n) { return !whole.enables || whole.enables[n] == TLM_BYTE_ENABLED; };
  const auto is_cut = [&](size_t n) { return boundary != 0 && (whole.address + n) % boundary == 0; };
  for (size_t first = 0, end = 0; first < whole.size; first = end) {
    end = first + 1;
    if (!enabled(first)) continue;
    while (end < whole.size && enabled(end) && !is_cut(end)) ++end;
    if (!transport({whole.command, whole.address + first, whole.data + first, end - first, nullptr,
                    whole.in_interconnect},
                   delay))
      return false;
  }
  return true;
}

BusPort::BusPort(const sc_core::sc_module_name& name, tlm::tlm_initiator_socket<>& socket,
                 const CpuConfig& config, Listener& listener)
    : sc_module(name),
      direct_(socket, config),
      impl_(std::make_unique<Impl>(socket, config, listener, direct_)),
      writes_under_way_(impl_->domain.under_way()) {}

BusPort::~BusPort() = default;

// Even when busy it gives what memory holds, for the lockstep check.
lx_peek_status BusPort::peek_slowly(uint64_t address, void* data, size_t size) {
  const bool seen = inspect(address, data, size);
  if (writes_under_way_ != 0 && !is_device(address, size) &&
      impl_->domain.is_being_written(address, size, impl_->only_writer))
    return LX_PEEK_BUSY;
  return seen ? LX_PEEK_OK : LX_PEEK_REFUSED;
}

bool BusPort::is_being_written(uint64_t address, uint64_t size) const {
  return writes_under_way_ != 0 && impl_->domain.is_being_written(address, size, nullptr);
}

bool BusPort::inspect(uint64_t address, void* data, size_t size) {
  return direct_.copy(address, static_cast<uint8_t*>(data), size, false) == size;
}

bool BusPort::poke(uint64_t address, const void* data, size_t size, unsigned thread) {
  const size_t moved = direct_.copy(address, static_cast<uint8_t*>(const_cast<void*>(data)), size, true);
  if (moved != 0) impl_->domain.snoop({address, moved, &impl_->listener, thread});
  return moved == size;
}

bool BusPort::page_watched(uint64_t page) const { return impl_->domain.watched(page); }
void BusPort::broadcast(const void* message) { impl_->domain.broadcast(message); }
void BusPort::submit(lx_bus_request& request) { impl_->queue.submit(request); }
void BusPort::submit_burst(EngineRequest& request) { impl_->queue.submit_burst(request); }
void BusPort::lock() { impl_->domain.lock(); }
void BusPort::unlock() { impl_->domain.unlock(); }
bool BusPort::locked_by_another() const { return impl_->domain.locked_by_another(); }
LineOwnership* BusPort::ownership() const { return impl_->ownership ? &*impl_->ownership : nullptr; }
const BusPort::Traffic& BusPort::traffic() const { return impl_->traffic; }

bool BusPort::read(uint64_t address, void* data, size_t size, sc_time& delay) {
  return size == 0 ||
         impl_->transport({tlm::TLM_READ_COMMAND, address, static_cast<uint8_t*>(data), size}, delay);
}

bool BusPort::write(uint64_t address, const void* data, size_t size, unsigned thread, sc_time& delay) {
  auto* bytes = static_cast<uint8_t*>(const_cast<void*>(data));
  return size == 0 || impl_->write({tlm::TLM_WRITE_COMMAND, address, bytes, size}, thread, delay);
}

}  // namespace linxsim
