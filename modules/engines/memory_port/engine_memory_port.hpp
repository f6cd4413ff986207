// The memory and registers that one launched block reaches through its CPU.
#pragma once

#include <linxsim/engine.hpp>

#include <array>

#include "modules/engines/link/job.h"
#include "modules/engines/memory_port/burst_stream.hpp"
#include "modules/engines/memory_port/io_translator.hpp"

namespace linxsim {

class EngineMemoryPort final : public BlockAccess, private IoTranslator::Memory {
 public:
  static constexpr unsigned kLineBytes = 64;

  EngineMemoryPort(BusPort& bus, const CpuConfig& config);

  // `committed` is the state of the block's thread.
  void begin(lx_job& block, const lx_hart& committed);
  // False if it had permission already.
  bool permit(const sc_core::sc_time& from);
  // Every later call fails, and the block is left alone.
  void end();
  lx_job* block() const { return block_; }
  // Why the last call failed.
  const lx_trap& trap() const { return trap_; }

  Status fetch(uint64_t pc, uint64_t& bits) override;
  Status read(const lx_span* spans, size_t count) override;
  Status write(const lx_span* spans, size_t count) override;
  Status read_register(unsigned index, uint64_t& value) override;
  Status lock_memory() override;
  void unlock_memory() override;

  // The steps of read() and write(), which BlockMemory gives to the built-in engines.
  void use_iotlb(lx_iotlb& iotlb, IoTranslator::Counts& counts) { translator_.use(iotlb, counts); }
  // Translates the spans and cuts them into bursts. Reads are noted for snoops, and writes are probed.
  Status prepare(const lx_span* spans, size_t count, lx_access access, unsigned burst_bytes);
  // Makes the plan that of a read which was prepared before, and whose bytes are not wanted again.
  struct Line {
    uint64_t address, physical;
    uint32_t size;
  };
  void prepare_again(const std::vector<Line>& lines);
  const BurstPlan& plan() const { return plan_; }
  BurstStream& stream() { return stream_; }
  // Whether one of the last lines that the block has asked for holds the burst. If not, its line joins them.
  bool is_recent(const BurstPlan::Burst& burst);
  // Delivers a read's bytes with no transaction, if that can be done.
  bool peek(const BurstPlan::Burst& burst);
  // Waits until the reads that have been started have ended, or the writes have been performed. A bus error
  // of a read without permission asks for it if `can_repeat`.
  Status finish(bool can_repeat);
  const sc_core::sc_time& period() const { return period_; }

 private:
  bool permitted() const { return permitted_at_ <= sc_core::sc_time_stamp(); }
  Status permission_status() const;
  Status outcome(bool succeeded) const;
  bool cut(const lx_span* spans, size_t count, lx_access access, unsigned burst_bytes);
  bool targets_exist();
  bool note_early_read(uint64_t physical, uint32_t size);
  bool note_early_reads();
  bool run_table_plan(bool delivers);
  void set_locked(bool locked);

  bool peek_table(uint64_t address, void* data, size_t size) override;
  bool read_table(uint64_t address, void* data, size_t size) override;
  void time_descriptors(const std::vector<uint64_t>& addresses) override;

  BusPort& bus_;
  const sc_core::sc_time period_;
  lx_job* block_ = nullptr;
  const lx_hart* committed_ = nullptr;
  sc_core::sc_time permitted_at_;
  bool was_permitted_ = false;  // when the current call began
  bool locked_ = false;
  lx_trap trap_{};

  IoTranslator translator_{*this};
  BurstPlan plan_, table_plan_;
  BurstStream stream_, table_stream_;

  // As in the caches, only tags are kept.
  std::array<uint64_t, 16> recent_lines_{};
  size_t lines_read_ = 0;
  std::array<uint8_t, kLineBytes> unwanted_{};
};

}  // namespace linxsim
