// The memory and registers that one launched block reaches through its CPU.
#pragma once

#include <linxsim/engine.hpp>

#include <array>
#include <memory>
#include <unordered_map>
#include <vector>

#include "modules/engines/link/job.h"
#include "tlm/bus_port.hpp"

namespace linxsim {

class EngineMemoryPort final : public BlockAccess {
 public:
  EngineMemoryPort(BusPort& bus, const CpuConfig& config);

  // `committed` is the state of the block's thread.
  void begin(lx_job& block, const lx_hart& committed);
  // False if it had permission already.
  bool permit(const sc_core::sc_time& from);
  // Every later call fails, and the block is left alone.
  void end() { block_ = nullptr; }
  lx_job* block() const { return block_; }
  lx_wait_meter* waits() const { return block_ ? &block_->waits : nullptr; }
  // Why the last call failed.
  const lx_trap& trap() const { return trap_; }

  Status fetch(uint64_t pc, uint64_t& bits) override;
  Status read(const lx_span* spans, size_t count) override;
  Status write(const lx_span* spans, size_t count) override;
  Status read_register(unsigned index, uint64_t& value) override;
  Status lock_memory() override;
  void unlock_memory() override;

 private:
  // The part of a span that lies in one line.
  struct Piece {
    uint64_t address, physical;
    uint8_t* data;
    uint32_t size;
  };
  // Consecutive pieces that one transaction carries.
  struct Burst {
    uint64_t physical;
    uint32_t size;
    bool is_device;
    size_t first_piece, end_piece;
  };

  bool permitted() const { return permitted_at_ <= sc_core::sc_time_stamp(); }
  Status permission_status() const;
  Status outcome(bool succeeded) const;
  bool read_for_hart(uint64_t address, void* data, size_t size, lx_access access);
  bool translate(uint64_t address, lx_access access, uint64_t& physical);
  bool plan(const lx_span* spans, size_t count, lx_access access);
  void add_piece(const Piece& piece, lx_access access);
  bool bus_error(const Burst& burst, lx_access access);
  bool targets_exist();
  void start(lx_bus_request& request);
  bool finish(const lx_bus_request& request);
  void start_burst(const Burst& burst, lx_access access, lx_bus_request& request);
  void note_early_read(const Burst& burst);
  void deliver(const Burst& burst, const uint8_t* bytes) const;
  bool read_from_recent_line(const Burst& burst);
  bool transfer(lx_access access);

  BusPort& bus_;
  const sc_core::sc_time period_;
  lx_job* block_ = nullptr;
  const lx_hart* committed_ = nullptr;
  sc_core::sc_time permitted_at_;
  bool was_permitted_ = false;  // when the current call began
  bool locked_ = false;
  lx_trap trap_{};

  // Translation needs a hart whose table reads are this block's own. Only its system state is ever set.
  lx_host table_reader_{};
  std::unique_ptr<lx_hart> translator_;
  std::unordered_map<uint64_t, uint64_t> pages_;  // page | access -> physical page, for this block only

  // Lines that this block has read cost no second transaction. As in the caches, only tags are kept.
  std::array<uint64_t, 16> recent_lines_{};
  size_t lines_read_ = 0;

  std::vector<Piece> pieces_;
  std::vector<Burst> bursts_;
  std::vector<lx_bus_request> window_;
};

}  // namespace linxsim
