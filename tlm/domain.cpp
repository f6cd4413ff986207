#include "tlm/domain.hpp"

#include <algorithm>
#include <utility>

#include "tlm/payload.hpp"

namespace linxsim {
namespace {

const sc_core::sc_object* running_process() {
  return sc_core::sc_get_current_process_handle().get_process_object();
}

}  // namespace

Coherence::Coherence() : domain_(std::make_unique<Domain>()) {}
Coherence::~Coherence() = default;

void Coherence::announce_write(uint64_t address, uint64_t size) {
  if (size != 0) domain_->snoop({address, size});
}

void Domain::leave(const Listener& listener) {
  listeners_.erase(std::find(listeners_.begin(), listeners_.end(), &listener));
}

void Domain::snoop(const Write& write) const {
  for (Listener* listener : listeners_) {
    const bool own = listener == write.port;
    listener->snoop(write.address, write.size, own ? write.thread : Listener::kNoThread, own);
  }
}

bool Domain::watched(uint64_t page) const {
  if (pointers_withheld_) return true;
  return std::any_of(listeners_.begin(), listeners_.end(),
                     [page](const Listener* each) { return each->watches(page); });
}

void Domain::broadcast(const void* message) const {
  for (Listener* listener : listeners_) listener->receive(message);
}

void Domain::begin(Write& write) {
  writes_.push_back(&write);
  ++under_way_;
}

void Domain::end(Write& write) {
  writes_.erase(std::find(writes_.begin(), writes_.end(), &write));
  --under_way_;
  snoop(write);
  if (owner_ && writes_.empty()) drained_.notify(sc_core::SC_ZERO_TIME);
}

void Domain::snoop_starts() {
  for (Write* write : writes_)
    if (!std::exchange(write->start_snooped, true)) snoop(*write);
}

bool Domain::is_being_written(uint64_t address, uint64_t size, const Listener* except) const {
  return std::any_of(writes_.begin(), writes_.end(), [&](const Write* write) {
    return (!except || write->port != except) && overlap(address, size, write->address, write->size);
  });
}

bool Domain::locked_by_another() const { return owner_ && owner_ != running_process(); }
bool Domain::holds_off_writes() const { return owner_ ? locked_by_another() : arbiter_.has_waiters(); }

void Domain::wait_for_turn() {
  if (holds_off_writes()) arbiter_.wait_for_grant([this] { return owner_ == nullptr; });
}

void Domain::lock() {
  wait_for_turn();
  owner_ = running_process();
  ++depth_;
  while (!writes_.empty()) sc_core::wait(drained_);
}

void Domain::before_transaction() {
  if (!owner_ || std::exchange(pointers_withheld_, true)) return;
  for (Listener* listener : listeners_) listener->drop_write_pointers();
}

lx_line_directory& Domain::directory() {
  if (!directory_.entries) lx_line_directory_init(&directory_);
  return directory_;
}

void Domain::unlock() {
  if (--depth_ != 0) return;
  owner_ = nullptr;
  pointers_withheld_ = false;
  arbiter_.recheck();
}

}  // namespace linxsim
