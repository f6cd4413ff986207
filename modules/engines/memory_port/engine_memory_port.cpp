#include "modules/engines/memory_port/engine_memory_port.hpp"

#include <algorithm>
#include <cstring>

#include "modules/isa/system/access.h"
#include "modules/isa/system/paging.h"

namespace linxsim {
namespace {

constexpr uint64_t kLineBytes = 64;
constexpr uint8_t kPriority = 0xFF;  // the core's own requests go first

void describe(lx_bus_request& request, uint64_t address, uint32_t size, bool is_write) {
  request.address = address;
  request.size = size;
  request.is_write = is_write;
  request.priority = kPriority;
  request.thread = BusPort::kNoThread;
  request.write_mask = UINT64_MAX >> (kLineBytes - size);
  request.ordered_at = request.done_at = LX_NEVER;
}

}  // namespace

EngineMemoryPort::EngineMemoryPort(BusPort& bus, const CpuConfig& config)
    : bus_(bus),
      period_(config.clock_period),
      translator_(std::make_unique<lx_hart>()),
      window_(config.bus.outstanding) {
  table_reader_.context = this;
  table_reader_.read = [](void* context, uint64_t address, void* data, size_t size, lx_access access) {
    return static_cast<EngineMemoryPort*>(context)->read_for_hart(address, data, size, access);
  };
  translator_->host = &table_reader_;
}

void EngineMemoryPort::begin(lx_job& block, const lx_hart& committed) {
  block_ = &block;
  committed_ = &committed;
  permitted_at_ = sc_core::sc_max_time();
  lx_raise(&trap_, LX_TRAP_BLOCK, LX_CAUSE_BLOCK_FORMAT, 0);
  pages_.clear();
  recent_lines_.fill(UINT64_MAX);
  lines_read_ = 0;
}

bool EngineMemoryPort::permit(const sc_core::sc_time& from) {
  if (permitted_at_ != sc_core::sc_max_time()) return false;
  permitted_at_ = from;
  return true;
}

BlockAccess::Status EngineMemoryPort::permission_status() const {
  if (!block_) return Status::kFailed;
  return permitted() ? Status::kDone : Status::kNeedsPermission;
}

// What fails early may succeed once older stores, perhaps to the page tables, are in memory.
BlockAccess::Status EngineMemoryPort::outcome(bool succeeded) const {
  if (!block_) return Status::kFailed;
  if (succeeded) return Status::kDone;
  return was_permitted_ ? Status::kFailed : Status::kNeedsPermission;
}

void EngineMemoryPort::start(lx_bus_request& request) {
  if (!locked_) return bus_.submit(request);
  // The lock lets only this very process through, so it makes the transaction itself.
  sc_core::sc_time delay;
  request.ok = request.is_write
                   ? bus_.write(request.address, request.data, request.size, request.thread, delay)
                   : bus_.read(request.address, request.data, request.size, delay);
  request.done_at = (sc_core::sc_time_stamp() + delay).value() / period_.value() + 1;
}

bool EngineMemoryPort::finish(const lx_bus_request& request) {
  while (request.done_at == LX_NEVER) sc_core::wait(bus_.progress_event());
  const sc_core::sc_time done = sc_core::sc_time::from_value(request.done_at * period_.value());
  if (done > sc_core::sc_time_stamp()) sc_core::wait(done - sc_core::sc_time_stamp());
  return request.ok;
}

bool EngineMemoryPort::read_for_hart(uint64_t address, void* data, size_t size, lx_access access) {
  if (!block_ || bus_.is_device(address, size)) return false;
  if (access == LX_ACCESS_FETCH && bus_.peek(address, data, size) == LX_PEEK_OK) return true;
  lx_bus_request& request = window_.front();
  describe(request, address, static_cast<uint32_t>(size), false);
  start(request);
  if (!finish(request)) return false;
  std::memcpy(data, request.data, size);
  return true;
}

bool EngineMemoryPort::translate(uint64_t address, lx_access access, uint64_t& physical) {
  const uint64_t offset = address % LX_PAGE_BYTES;
  const uint64_t key = (address - offset) | access;
  auto known = pages_.find(key);
  if (known == pages_.end()) {
    translator_->system = committed_->system;
    if (!lx_translate_io(translator_.get(), address, access, &physical, &trap_)) return false;
    known = pages_.emplace(key, physical - offset).first;
  }
  physical = known->second + offset;
  return true;
}

// Neighbours in a line share a transaction: any reads, and writes that leave no gap. A device sees each
// alone.
void EngineMemoryPort::add_piece(const Piece& piece, lx_access access) {
  pieces_.push_back(piece);
  const bool is_device = bus_.is_device(piece.physical, piece.size);
  if (!bursts_.empty() && !is_device) {
    Burst& last = bursts_.back();
    const uint64_t low = std::min(last.physical, piece.physical);
    const uint64_t high = std::max(last.physical + last.size, piece.physical + piece.size);
    const bool same_line = last.physical / kLineBytes == piece.physical / kLineBytes;
    const bool adjoins = access == LX_ACCESS_LOAD || piece.physical == last.physical + last.size;
    if (same_line && adjoins && !bus_.is_device(low, high - low)) {
      last = {low, static_cast<uint32_t>(high - low), false, last.first_piece, pieces_.size()};
      return;
    }
  }
  bursts_.push_back({piece.physical, piece.size, is_device, pieces_.size() - 1, pieces_.size()});
}

bool EngineMemoryPort::plan(const lx_span* spans, size_t count, lx_access access) {
  pieces_.clear();
  bursts_.clear();
  for (const lx_span* span = spans; span != spans + count; ++span) {
    for (size_t done = 0; done < span->size;) {
      Piece piece{span->address + done, 0, static_cast<uint8_t*>(span->data) + done, 0};
      piece.size =
          static_cast<uint32_t>(std::min(span->size - done, kLineBytes - piece.address % kLineBytes));
      if (!block_ || !translate(piece.address, access, piece.physical)) return false;
      add_piece(piece, access);
      done += piece.size;
    }
  }
  return block_ != nullptr;
}

bool EngineMemoryPort::bus_error(const Burst& burst, lx_access access) {
  return lx_raise_page_trap(&trap_, LX_CAUSE_BUS_ERROR, access, pieces_[burst.first_piece].address);
}

// Finds a write that the bus would refuse before any is made. A device cannot be asked.
bool EngineMemoryPort::targets_exist() {
  for (const Burst& burst : bursts_) {
    uint8_t bytes[kLineBytes];
    if (burst.is_device || bus_.peek(burst.physical, bytes, burst.size) != LX_PEEK_REFUSED) continue;
    if (!read_for_hart(burst.physical, bytes, burst.size, LX_ACCESS_LOAD)) {
      return bus_error(burst, LX_ACCESS_STORE);
    }
  }
  return true;
}

void EngineMemoryPort::note_early_read(const Burst& burst) {
  if (permitted()) return;
  const bool first = block_->early_read_low >= block_->early_read_high;
  block_->early_read_low = first ? burst.physical : std::min(block_->early_read_low, burst.physical);
  block_->early_read_high = std::max(block_->early_read_high, burst.physical + burst.size);
}

void EngineMemoryPort::deliver(const Burst& burst, const uint8_t* bytes) const {
  for (size_t i = burst.first_piece; i != burst.end_piece; ++i) {
    std::memcpy(pieces_[i].data, bytes + (pieces_[i].physical - burst.physical), pieces_[i].size);
  }
}

bool EngineMemoryPort::read_from_recent_line(const Burst& burst) {
  uint8_t bytes[kLineBytes];
  if (std::find(recent_lines_.begin(), recent_lines_.end(), burst.physical / kLineBytes) ==
          recent_lines_.end() ||
      burst.is_device || bus_.peek(burst.physical, bytes, burst.size) != LX_PEEK_OK) {
    return false;
  }
  note_early_read(burst);
  deliver(burst, bytes);
  return true;
}

void EngineMemoryPort::start_burst(const Burst& burst, lx_access access, lx_bus_request& request) {
  describe(request, burst.physical, burst.size, access == LX_ACCESS_STORE);
  if (request.is_write) {
    for (size_t i = burst.first_piece; i != burst.end_piece; ++i) {
      std::memcpy(request.data + (pieces_[i].physical - burst.physical), pieces_[i].data, pieces_[i].size);
    }
  } else {
    note_early_read(burst);
    recent_lines_[lines_read_++ % recent_lines_.size()] = burst.physical / kLineBytes;
  }
  start(request);
}

// Keeps a window of transactions under way. The port performs writes in the order of their submission.
bool EngineMemoryPort::transfer(lx_access access) {
  size_t started = 0, finished = 0;
  bool ok = true;
  for (;; ++finished) {
    for (; ok && block_ && started < bursts_.size() && started - finished < window_.size(); ++started) {
      start_burst(bursts_[started], access, window_[started % window_.size()]);
    }
    if (finished == started) return ok;
    const Burst& burst = bursts_[finished];
    const lx_bus_request& request = window_[finished % window_.size()];
    if (!finish(request) && ok) ok = bus_error(burst, access);
    if (!request.is_write) deliver(burst, request.data);
  }
}

BlockAccess::Status EngineMemoryPort::fetch(uint64_t pc, uint64_t& bits) {
  if (!block_) return Status::kFailed;
  was_permitted_ = permitted();
  translator_->system = committed_->system;
  if (lx_fetch_virtual(translator_.get(), pc, &bits, &trap_)) return outcome(true);
  lx_blame_body(&trap_);
  return outcome(false);
}

BlockAccess::Status EngineMemoryPort::read(const lx_span* spans, size_t count) {
  // The core orders a block after older stores only if its header says that it reads memory.
  if (!block_ || (!block_->shape.reads_memory && !permitted())) return permission_status();
  was_permitted_ = permitted();
  if (!plan(spans, count, LX_ACCESS_LOAD)) return outcome(false);
  const auto is_device = [](const Burst& burst) { return burst.is_device; };
  if (!was_permitted_ && std::any_of(bursts_.begin(), bursts_.end(), is_device)) return outcome(false);
  const auto is_served = [this](const Burst& burst) { return read_from_recent_line(burst); };
  bursts_.erase(std::remove_if(bursts_.begin(), bursts_.end(), is_served), bursts_.end());
  return outcome(transfer(LX_ACCESS_LOAD));
}

BlockAccess::Status EngineMemoryPort::write(const lx_span* spans, size_t count) {
  if (permission_status() != Status::kDone) return permission_status();
  was_permitted_ = true;
  return outcome(plan(spans, count, LX_ACCESS_STORE) && targets_exist() && transfer(LX_ACCESS_STORE));
}

BlockAccess::Status EngineMemoryPort::read_register(unsigned index, uint64_t& value) {
  const Status status = permission_status();
  if (status == Status::kDone) value = index < LX_GPR_COUNT ? lx_read_register(committed_, index) : 0;
  return status;
}

BlockAccess::Status EngineMemoryPort::lock_memory() {
  if (permission_status() == Status::kDone && !locked_) {
    bus_.lock();
    locked_ = true;
  }
  return permission_status();
}

void EngineMemoryPort::unlock_memory() {
  if (locked_) bus_.unlock();
  locked_ = false;
}

}  // namespace linxsim
