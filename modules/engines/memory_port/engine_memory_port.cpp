#include "modules/engines/memory_port/engine_memory_port.hpp"

#include <algorithm>

#include "modules/isa/system/paging.h"

namespace linxsim {

using Burst = BurstPlan::Burst;

EngineMemoryPort::EngineMemoryPort(BusPort& bus, const CpuConfig& config)
    : bus_(bus),
      period_(config.clock_period),
      plan_(bus),
      table_plan_(bus),
      stream_(bus, period_),
      table_stream_(bus, period_) {}

void EngineMemoryPort::begin(lx_job& block, const lx_hart& committed) {
  block_ = &block;
  committed_ = &committed;
  permitted_at_ = sc_core::sc_max_time();
  lx_raise(&trap_, LX_TRAP_BLOCK, LX_CAUSE_BLOCK_FORMAT, 0);
  translator_.begin(committed);
  stream_.begin(block.waits);
  table_stream_.begin(block.waits);
  recent_lines_.fill(UINT64_MAX);
  lines_read_ = 0;
}

void EngineMemoryPort::end() {
  block_ = nullptr;
  stream_.abandon();
  table_stream_.abandon();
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

// False if no snoop could be relied on to show that the read came too early: there is no room to keep it,
// or a write is under way, which may land before or after it and is not snooped again until it ends.
bool EngineMemoryPort::note_early_read(uint64_t physical, uint32_t size) {
  if (!block_) return false;
  if (was_permitted_ || !block_->shape.reads_memory) return true;
  return !bus_.is_being_written(physical, size) && lx_read_set_add(&block_->early_reads, physical, size);
}

bool EngineMemoryPort::note_early_reads() {
  const auto is_device = [](const Burst& burst) { return burst.is_device; };
  if (std::any_of(plan_.bursts().begin(), plan_.bursts().end(), is_device)) return false;
  const std::vector<BurstPlan::Piece>& pieces = plan_.pieces();
  for (auto piece = pieces.begin(); piece != pieces.end();) {
    const uint64_t physical = piece->physical;
    uint32_t size = 0;
    for (; piece != pieces.end() && piece->physical == physical + size && size < INT32_MAX; ++piece) {
      size += piece->size;
    }
    if (!note_early_read(physical, size)) return false;
  }
  return true;
}

bool EngineMemoryPort::peek_table(uint64_t address, void* data, size_t size) {
  return bus_.peek(address, data, size) == LX_PEEK_OK &&
         note_early_read(address, static_cast<uint32_t>(size));
}

bool EngineMemoryPort::run_table_plan(bool delivers) {
  for (const Burst& burst : table_plan_.bursts())
    table_stream_.start(table_plan_, burst, {{}, nullptr, delivers});
  table_stream_.await_end(table_stream_.ticket());
  return !table_stream_.take_error() && block_;
}

bool EngineMemoryPort::read_table(uint64_t address, void* data, size_t size) {
  if (bus_.is_device(address, size) || !note_early_read(address, static_cast<uint32_t>(size))) return false;
  table_plan_.begin(false, LX_BUS_MAX_BYTES);
  table_plan_.add(address, address, static_cast<uint8_t*>(data), static_cast<uint32_t>(size));
  return run_table_plan(true);
}

void EngineMemoryPort::time_descriptors(const std::vector<uint64_t>& addresses) {
  uint8_t unused[sizeof(uint64_t)];
  table_plan_.begin(false, kLineBytes);
  for (const uint64_t address : addresses) table_plan_.add(address, address, unused, sizeof unused);
  run_table_plan(false);
}

bool EngineMemoryPort::cut(const lx_span* spans, size_t count, lx_access access, unsigned burst_bytes) {
  plan_.begin(access == LX_ACCESS_STORE, burst_bytes);
  for (const lx_span* span = spans; span != spans + count; ++span) {
    for (size_t done = 0; done < span->size;) {
      const uint64_t address = span->address + done;
      const auto size =
          static_cast<uint32_t>(std::min(span->size - done, LX_PAGE_BYTES - lx_page_offset(address)));
      uint64_t physical = 0;
      if (!translator_.translate(address, access, physical, trap_)) return false;
      plan_.add(address, physical, static_cast<uint8_t*>(span->data) + done, size);
      done += size;
    }
  }
  translator_.walk_misses();
  return true;
}

// Finds a write that the bus would refuse before any is made. A device cannot be asked.
bool EngineMemoryPort::targets_exist() {
  for (const Burst& burst : plan_.bursts()) {
    uint8_t bytes[LX_BUS_MAX_BYTES];
    if (burst.is_device || bus_.inspect(burst.physical, bytes, burst.size)) continue;
    if (!read_table(burst.physical, bytes, burst.size)) {
      return lx_raise_page_trap(&trap_, LX_CAUSE_BUS_ERROR, LX_ACCESS_STORE, plan_.address_of(burst));
    }
  }
  return true;
}

BlockAccess::Status EngineMemoryPort::prepare(const lx_span* spans, size_t count, lx_access access,
                                              unsigned burst_bytes) {
  // The core orders a block's reads against older stores only if its header says that it reads memory.
  const bool may_be_early = block_ && access == LX_ACCESS_LOAD && block_->shape.reads_memory;
  if (!may_be_early && permission_status() != Status::kDone) return permission_status();
  was_permitted_ = permitted();
  if (!cut(spans, count, access, burst_bytes) || !block_) return outcome(false);
  if (access == LX_ACCESS_LOAD) return outcome(was_permitted_ || note_early_reads());
  plan_.order_writes(block_->shape.type == LX_LAUNCH_MSEQ);
  return outcome(targets_exist());
}

void EngineMemoryPort::prepare_again(const std::vector<Line>& lines) {
  plan_.begin(false, kLineBytes);
  for (const Line& line : lines) plan_.add(line.address, line.physical, unwanted_.data(), line.size);
}

bool EngineMemoryPort::is_recent(const Burst& burst) {
  const uint64_t line = burst.physical / kLineBytes;
  if (std::find(recent_lines_.begin(), recent_lines_.end(), line) != recent_lines_.end()) return true;
  recent_lines_[lines_read_++ % recent_lines_.size()] = line;
  return false;
}

bool EngineMemoryPort::peek(const Burst& burst) {
  uint8_t bytes[LX_BUS_MAX_BYTES];
  if (burst.is_device || bus_.peek(burst.physical, bytes, burst.size) != LX_PEEK_OK) return false;
  plan_.scatter(burst, bytes);
  return true;
}

BlockAccess::Status EngineMemoryPort::finish(bool can_repeat) {
  const BurstStream::Ticket all = stream_.ticket();
  if (plan_.is_write()) {
    stream_.await_answers(all);
    if (block_) block_->writes_done_at = stream_.end_of(all);
  } else {
    stream_.await_end(all);
  }
  const std::optional<uint64_t> refused = stream_.take_error();
  if (!refused) return outcome(true);
  lx_raise_page_trap(&trap_, LX_CAUSE_BUS_ERROR, plan_.is_write() ? LX_ACCESS_STORE : LX_ACCESS_LOAD,
                     *refused);
  return can_repeat ? outcome(false) : Status::kFailed;
}

BlockAccess::Status EngineMemoryPort::fetch(uint64_t pc, uint64_t& bits) {
  if (!block_) return Status::kFailed;
  was_permitted_ = permitted();
  return outcome(translator_.fetch(pc, bits, trap_));
}

BlockAccess::Status EngineMemoryPort::read(const lx_span* spans, size_t count) {
  const Status status = prepare(spans, count, LX_ACCESS_LOAD, kLineBytes);
  if (status != Status::kDone) return status;
  for (const Burst& burst : plan_.bursts()) {
    if (!is_recent(burst) || !peek(burst)) stream_.start(plan_, burst, {});
  }
  return finish(true);
}

BlockAccess::Status EngineMemoryPort::write(const lx_span* spans, size_t count) {
  const Status status = prepare(spans, count, LX_ACCESS_STORE, kLineBytes);
  if (status != Status::kDone) return status;
  for (const Burst& burst : plan_.bursts()) stream_.start(plan_, burst, {});
  stream_.await_end(stream_.ticket());
  return finish(false);
}

BlockAccess::Status EngineMemoryPort::read_register(unsigned index, uint64_t& value) {
  const Status status = permission_status();
  if (status == Status::kDone) value = index < LX_GPR_COUNT ? lx_read_register(committed_, index) : 0;
  return status;
}

BlockAccess::Status EngineMemoryPort::lock_memory() {
  if (permission_status() == Status::kDone && !locked_) {
    // Writes that the lock holds off may fill every slot of the bus, so nothing may still need one.
    stream_.await_answers(stream_.ticket());
    bus_.lock();
    set_locked(true);
  }
  return permission_status();
}

void EngineMemoryPort::unlock_memory() {
  if (locked_) bus_.unlock();
  set_locked(false);
}

void EngineMemoryPort::set_locked(bool locked) {
  locked_ = locked;
  stream_.set_locked(locked);
  table_stream_.set_locked(locked);
}

}  // namespace linxsim
