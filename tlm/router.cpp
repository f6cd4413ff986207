#define SC_INCLUDE_DYNAMIC_PROCESSES
#include "tlm/router.hpp"

#include <fmt/format.h>

#include <deque>
#include <unordered_map>
#include <utility>

#include "tlm/domain.hpp"
#include "tlm/payload.hpp"

namespace linxsim {

using sc_core::sc_time;
using Payload = tlm::tlm_generic_payload;

struct Router::Impl {
  struct Entrance;
  struct Exit;

  explicit Impl(const InterconnectTiming& timing) : link(timing) {}

  // The addresses around one address that all lead to one place: `exit`, or nowhere if that is null.
  struct Span {
    uint64_t first, last;
    Exit* exit;
  };

  // A non-blocking transaction that did not complete within its first call.
  struct Transaction {
    Payload* payload;
    Entrance* from;
    Exit* to;
    Domain::Write write;
    sc_time due;  // of the phase that it is queued for
    bool is_announced = false;
    bool target_expects_end = false;
  };

  // One hop's exclusion rule: a single request, or a single response, at a time.
  struct Channel {
    const Transaction* open = nullptr;
    sc_time free_at;
    std::deque<Transaction*> queue;

    bool is_free() const { return !open && queue.empty(); }
    // Opens the first in the queue, and gives the annotation to send it with.
    Transaction& open_next(sc_time& delay) {
      Transaction& first = *queue.front();
      queue.pop_front();
      open = &first;
      delay = time_until(std::max(first.due, free_at));
      return first;
    }
  };

  struct Entrance final : sc_core::sc_module, tlm::tlm_fw_transport_if<> {
    Entrance(const sc_core::sc_module_name& name, Impl& owner, Domain* announce_to)
        : sc_module(name), router(owner), domain(announce_to) {
      socket.bind(*this);
    }
    void b_transport(Payload& payload, sc_time& delay) override { router.transport(*this, payload, delay); }
    tlm::tlm_sync_enum nb_transport_fw(Payload& payload, tlm::tlm_phase& phase, sc_time& delay) override {
      if (phase == tlm::BEGIN_REQ) return router.begin(*this, payload, delay);
      if (phase != tlm::END_RESP) return tlm::TLM_ACCEPTED;
      router.end_response(router.transactions.at(&payload), delay);
      return tlm::TLM_COMPLETED;
    }
    bool get_direct_mem_ptr(Payload& payload, tlm::tlm_dmi& dmi) override {
      return router.grant(*this, payload, dmi);
    }
    unsigned transport_dbg(Payload& payload) override { return router.debug(*this, payload); }
    bool announces(const Payload& payload) const {
      return domain && payload.is_write() && footprint(payload) != 0;
    }

    tlm::tlm_target_socket<> socket{"socket"};
    Impl& router;
    Domain* const domain;
    Channel responses;
    Transaction* requesting = nullptr;  // the initiator has seen no end of its request
    bool request_accepted = false;
  };

  struct Exit final : sc_core::sc_module, tlm::tlm_bw_transport_if<> {
    Exit(const sc_core::sc_module_name& name, Impl& owner, uint64_t window_first, uint64_t window_last)
        : sc_module(name), router(owner), base(window_first), last(window_last) {
      socket.bind(*this);
    }
    tlm::tlm_sync_enum nb_transport_bw(Payload& payload, tlm::tlm_phase& phase, sc_time& delay) override {
      const auto transaction = router.transactions.find(&payload);
      if (transaction != router.transactions.end())
        router.on_answer(transaction->second, tlm::TLM_UPDATED, phase, delay);
      return tlm::TLM_ACCEPTED;
    }
    void invalidate_direct_mem_ptr(sc_dt::uint64 from, sc_dt::uint64 to) override {
      if (from > last - base) return;
      for (const auto& entrance : router.entrances)
        entrance->socket->invalidate_direct_mem_ptr(base + from, base + std::min<uint64_t>(to, last - base));
    }

    tlm::tlm_initiator_socket<> socket{"socket"};
    Impl& router;
    const uint64_t base, last;
    Channel requests;
  };

  Span span_at(uint64_t address) const;
  Exit* route(Payload& payload) const;
  void transport(const Entrance& from, Payload& payload, sc_time& delay);
  bool grant(const Entrance& from, Payload& payload, tlm::tlm_dmi& dmi) const;
  unsigned debug(const Entrance& from, Payload& payload) const;

  tlm::tlm_sync_enum begin(Entrance& from, Payload& payload, sc_time& delay);
  void enqueue(Transaction& transaction);
  void on_answer(Transaction& transaction, tlm::tlm_sync_enum answer, const tlm::tlm_phase& phase,
                 const sc_time& delay);
  void end_response(Transaction& transaction, const sc_time& delay);
  void pump();
  void send_requests(Exit& to);
  void send_back(Entrance& from);

  std::vector<std::unique_ptr<Entrance>> entrances;
  std::vector<std::unique_ptr<Exit>> windows;
  std::unique_ptr<Exit> default_exit;
  std::unordered_map<const Payload*, Transaction> transactions;
  sc_core::sc_event work;
  InterconnectLink link;
};

Router::Impl::Span Router::Impl::span_at(uint64_t address) const {
  Span gap{0, UINT64_MAX, default_exit.get()};
  for (const auto& window : windows) {
    if (window->base > address)
      gap.last = std::min(gap.last, window->base - 1);
    else if (window->last < address)
      gap.first = std::max(gap.first, window->last + 1);
    else
      return {window->base, window->last, window.get()};
  }
  return gap;
}

// Translates the payload's address, or answers it with an error and returns null.
Router::Impl::Exit* Router::Impl::route(Payload& payload) const {
  const uint64_t address = payload.get_address();
  const Span span = span_at(address);
  if (!span.exit || std::max(footprint(payload), 1U) - 1 > span.last - address) {
    payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    return nullptr;
  }
  payload.set_address(address - span.exit->base);
  return span.exit;
}

void Router::Impl::transport(const Entrance& from, Payload& payload, sc_time& delay) {
  Domain::Write write{payload.get_address(), footprint(payload)};
  Exit* to = route(payload);
  if (!to) return;
  link.cross(payload, delay);
  if (!from.announces(payload)) return to->socket->b_transport(payload, delay);
  if (from.domain->holds_off_writes()) {
    const sc_time local_time = sc_core::sc_time_stamp() + delay;
    from.domain->wait_for_turn();
    delay = time_until(local_time);
  }
  from.domain->begin(write);
  from.domain->snoop_starts();
  to->socket->b_transport(payload, delay);
  from.domain->end(write);
}

bool Router::Impl::grant(const Entrance& from, Payload& payload, tlm::tlm_dmi& dmi) const {
  const Span span = span_at(payload.get_address());
  if (!span.exit || (from.domain && payload.is_write())) {
    dmi.set_start_address(span.first);
    dmi.set_end_address(span.last);
    dmi.set_granted_access(span.exit ? tlm::tlm_dmi::DMI_ACCESS_WRITE : tlm::tlm_dmi::DMI_ACCESS_READ_WRITE);
    return false;
  }
  const uint64_t base = span.exit->base;
  payload.set_address(payload.get_address() - base);
  const bool granted = span.exit->socket->get_direct_mem_ptr(payload, dmi);
  const uint64_t first = std::max<uint64_t>(dmi.get_start_address(), span.first - base);
  if (granted) dmi.set_dmi_ptr(dmi.get_dmi_ptr() + (first - dmi.get_start_address()));
  dmi.set_start_address(base + first);
  dmi.set_end_address(base + std::min<uint64_t>(dmi.get_end_address(), span.last - base));
  if (!granted || !from.domain) return granted;
  const bool readable = dmi.is_read_allowed();
  dmi.allow_read();
  return readable;
}

unsigned Router::Impl::debug(const Entrance& from, Payload& payload) const {
  const uint64_t address = payload.get_address();
  const unsigned length = payload.get_data_length();
  const Span span = span_at(address);
  if (!span.exit || length == 0) return 0;
  payload.set_address(address - span.exit->base);
  payload.set_data_length(static_cast<unsigned>(std::min<uint64_t>(length - 1, span.last - address) + 1));
  const unsigned moved = span.exit->socket->transport_dbg(payload);
  payload.set_data_length(length);
  if (from.domain && payload.is_write() && moved != 0) from.domain->snoop({address, moved});
  return moved;
}

// With the target free the request goes straight on, so one that completes early costs no process.
tlm::tlm_sync_enum Router::Impl::begin(Entrance& from, Payload& payload, sc_time& delay) {
  const Domain::Write write{payload.get_address(), footprint(payload)};
  Exit* to = route(payload);
  sc_time arrival_delay = delay;
  if (to) link.cross(payload, arrival_delay);
  const bool goes_straight = to && to->requests.is_free() && !from.announces(payload);
  tlm::tlm_phase phase = tlm::BEGIN_REQ;
  tlm::tlm_sync_enum answer = to ? tlm::TLM_ACCEPTED : tlm::TLM_COMPLETED;
  sc_time answer_delay = arrival_delay;
  if (goes_straight) {
    answer_delay = std::max(arrival_delay, time_until(to->requests.free_at));
    answer = to->socket->nb_transport_fw(payload, phase, answer_delay);
  }
  if (answer == tlm::TLM_COMPLETED && from.responses.is_free()) {
    delay = answer_delay;
    return answer;
  }

  if (payload.has_mm()) payload.acquire();
  Transaction& transaction =
      transactions[&payload] = {&payload, &from, to, write, sc_core::sc_time_stamp() + arrival_delay};
  from.requesting = &transaction;
  from.request_accepted = false;
  if (goes_straight) to->requests.open = &transaction;
  if (to && from.announces(payload) && from.domain->holds_off_writes()) {
    sc_core::sc_spawn([this, &transaction] {
      transaction.from->domain->wait_for_turn();
      enqueue(transaction);
    });
  } else if (to && !goes_straight) {
    enqueue(transaction);
  }
  on_answer(transaction, answer, phase, answer_delay);
  return tlm::TLM_ACCEPTED;
}

// An announced write is under way from here on, so an atomic that comes later waits for it.
void Router::Impl::enqueue(Transaction& transaction) {
  transaction.is_announced = transaction.from->announces(*transaction.payload);
  if (transaction.is_announced) {
    transaction.from->domain->begin(transaction.write);
    transaction.from->domain->snoop_starts();
  }
  transaction.to->requests.queue.push_back(&transaction);
  work.notify(sc_core::SC_ZERO_TIME);
}

// What a target said, on the return path or the backward one. A process passes it on, since a call on one
// path may not make a call on the other.
void Router::Impl::on_answer(Transaction& transaction, tlm::tlm_sync_enum answer, const tlm::tlm_phase& phase,
                             const sc_time& delay) {
  work.notify(sc_core::SC_ZERO_TIME);
  const bool responds =
      answer == tlm::TLM_COMPLETED || (answer == tlm::TLM_UPDATED && phase == tlm::BEGIN_RESP);
  if (!responds && (answer != tlm::TLM_UPDATED || phase != tlm::END_REQ)) return;
  transaction.due = sc_core::sc_time_stamp() + delay;
  if (transaction.to && transaction.to->requests.open == &transaction) {
    transaction.to->requests.open = nullptr;
    if (!responds) transaction.to->requests.free_at = transaction.due;
  }
  if (transaction.from->requesting == &transaction) transaction.from->request_accepted = !responds;
  if (!responds) return;
  if (transaction.is_announced) transaction.from->domain->end(transaction.write);
  transaction.target_expects_end = answer != tlm::TLM_COMPLETED;
  transaction.from->responses.queue.push_back(&transaction);
}

void Router::Impl::end_response(Transaction& transaction, const sc_time& delay) {
  Payload& payload = *transaction.payload;
  Exit* to = transaction.target_expects_end ? transaction.to : nullptr;
  transaction.from->responses.open = nullptr;
  if (!transaction.from->responses.queue.empty()) work.notify(sc_core::SC_ZERO_TIME);
  transactions.erase(&payload);
  if (to) {
    tlm::tlm_phase phase = tlm::END_RESP;
    sc_time end_delay = delay;
    to->socket->nb_transport_fw(payload, phase, end_delay);
  }
  if (payload.has_mm()) payload.release();
}

void Router::Impl::pump() {
  for (const auto& window : windows) send_requests(*window);
  if (default_exit) send_requests(*default_exit);
  for (const auto& entrance : entrances) send_back(*entrance);
}

void Router::Impl::send_requests(Exit& to) {
  while (!to.requests.open && !to.requests.queue.empty()) {
    sc_time delay;
    Transaction& transaction = to.requests.open_next(delay);
    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    const tlm::tlm_sync_enum answer = to.socket->nb_transport_fw(*transaction.payload, phase, delay);
    on_answer(transaction, answer, phase, delay);
  }
}

void Router::Impl::send_back(Entrance& from) {
  if (from.requesting && from.request_accepted) {
    const Transaction& transaction = *std::exchange(from.requesting, nullptr);
    tlm::tlm_phase phase = tlm::END_REQ;
    sc_time delay = time_until(transaction.due);
    from.socket->nb_transport_bw(*transaction.payload, phase, delay);
  }
  while (!from.responses.open && !from.responses.queue.empty()) {
    sc_time delay;
    Transaction& transaction = from.responses.open_next(delay);
    if (from.requesting == &transaction) from.requesting = nullptr;
    tlm::tlm_phase phase = tlm::BEGIN_RESP;
    if (from.socket->nb_transport_bw(*transaction.payload, phase, delay) != tlm::TLM_ACCEPTED)
      end_response(transaction, delay);
  }
}

Router::Router(const sc_core::sc_module_name& name, const InterconnectTiming& timing)
    : sc_module(name), impl_(std::make_unique<Impl>(timing)) {
  sc_core::sc_spawn_options on_work;
  on_work.spawn_method();
  on_work.dont_initialize();
  on_work.set_sensitivity(&impl_->work);
  sc_core::sc_spawn([this] { impl_->pump(); }, "pump", &on_work);
}

Router::~Router() = default;

const InterconnectTraffic& Router::traffic() const { return impl_->link.traffic(); }

void Router::connect(InitiatorSocket& initiator, Coherence* announce_to) {
  const std::string name = fmt::format("{}_in{}", basename(), impl_->entrances.size());
  Domain* domain = announce_to ? &Domain::of(*announce_to) : nullptr;
  impl_->entrances.push_back(std::make_unique<Impl::Entrance>(name.c_str(), *impl_, domain));
  impl_->entrances.back()->socket.bind(initiator);
}

void Router::map(TargetSocket& target, uint64_t base, uint64_t size) {
  const auto refuse = [&](const std::string& cause) {
    const std::string text =
        fmt::format("{}: the window of {:#x} bytes at {:#x} {}", name(), size, base, cause);
    SC_REPORT_ERROR("/linxsim/router", text.c_str());
  };
  if (size == 0 || wraps(base, size)) return refuse("is empty or runs past the end of the address space");
  for (const auto& other : impl_->windows) {
    if (overlap(base, size, other->base, other->last - other->base + 1))
      return refuse(fmt::format("overlaps the one from {:#x} to {:#x}", other->base, other->last));
  }
  const std::string window = fmt::format("{}_out{}", basename(), impl_->windows.size());
  impl_->windows.push_back(std::make_unique<Impl::Exit>(window.c_str(), *impl_, base, base + (size - 1)));
  impl_->windows.back()->socket.bind(target);
}

void Router::map_default(TargetSocket& target) {
  if (impl_->default_exit) return SC_REPORT_ERROR("/linxsim/router", "a router has only one default target");
  const std::string name = fmt::format("{}_default", basename());
  impl_->default_exit = std::make_unique<Impl::Exit>(name.c_str(), *impl_, 0, UINT64_MAX);
  impl_->default_exit->socket.bind(target);
}

}  // namespace linxsim
