#include "modules/engines/link/launch.hpp"

#include <algorithm>
#include <cstddef>
#include <cstring>

#include "modules/isa/float/float_ops.h"
#include "tlm/payload.hpp"

namespace linxsim {
namespace {

// Between the model's tiles and the protocol's, in either direction.
template <class To, class From>
void copy_tile(To& to, const From& from, uint32_t size) {
  to.size = size;
  to.rows = from.rows;
  to.columns = from.columns;
  to.data_type = from.data_type;
  to.order = from.order;
  std::memcpy(to.bytes, from.bytes, size);
  std::memset(to.bytes + size, 0, sizeof to.bytes - size);
}

lx_trap block_trap(uint32_t cause, uint64_t argument) { return {argument, cause, LX_TRAP_BLOCK, true}; }

}  // namespace

lx_trap unserved_trap() {
  return block_trap(LX_CAUSE_BLOCK_FORMAT, LX_DETAIL_INVALID << 8 | LX_FAMILY_BLOCK);
}

Launch::Launch(BusPort& bus, const CpuConfig& config) : core_id_(config.core_id), memory_(bus, config) {
  message_.access = &memory_;
  details_.cpu_period = config.clock_period.value();
  payload_.set_extension(&message_);
  payload_.set_extension(&details_);
}

Launch::~Launch() {
  payload_.clear_extension(&message_);
  payload_.clear_extension(&details_);
}

void Launch::begin(lx_job& block, const lx_hart& hart, int binding, const sc_core::sc_time& arrival) {
  binding_ = binding;
  payload_.acquire();
  memory_.begin(block, hart);
  lx_launch& launch = message_.launch;
  std::memcpy(&launch, &block.launch, offsetof(lx_launch, inputs));
  launch.bid = block.bid;
  launch.cmd_tag = static_cast<uint8_t>(block.bid);
  launch.core = core_id_;
  launch.thread = block.thread;
  launch.rounding = lx_fp_env_of(hart.fcsr).rounding;
  for (unsigned i = 0; i < LX_LAUNCH_INPUTS; ++i) {
    if (i < launch.input_count) {
      copy_tile(launch.inputs[i], block.inputs[i],
                std::min<uint32_t>(block.inputs[i].size, LX_TILE_CAPACITY));
    } else if (launch.inputs[i].size) {
      launch.inputs[i] = {};
    }
  }
  message_.result = {};
  for (unsigned i = 0; i < launch.output_count; ++i) message_.result.outputs[i].size = launch.output_sizes[i];
  message_.started = arrival;
  details_.accumulator_bid = block.accumulator_bid;
  details_.keeps_accumulator = false;
  details_.waits = &block.waits;
  details_.held_by(LX_HELD_BY_ARRAY);  // unless the engine knows better
  prepare(payload_, tlm::TLM_IGNORE_COMMAND, block.launch.pc, nullptr, 0);
}

void Launch::cancel() {
  memory_.end();
  details_.waits = nullptr;
}

void Launch::end() {
  details_.held_by(LX_HELD_BY_INTERCONNECT);
  cancel();
  binding_ = -1;
  payload_.release();
}

lx_trap Launch::trap() const {
  const lx_result& result = message_.result;
  if (!payload_.is_response_ok()) return unserved_trap();
  switch (result.fault) {
    case LX_FAULT_ACCESS: return memory_.trap();
    case LX_FAULT_BODY_FETCH: return block_trap(LX_CAUSE_BODY_FETCH, result.fault_argument);
    case LX_FAULT_BREAKPOINT: return {result.fault_argument, 0, LX_TRAP_SW_BREAKPOINT, true};
    case LX_FAULT_ILLEGAL: return {result.fault_argument, LX_CAUSE_ILLEGAL, LX_TRAP_ILLEGAL, true};
    default: return block_trap(LX_CAUSE_BLOCK_FORMAT, result.fault_argument);
  }
}

void Launch::read_response(lx_job& block) const {
  const lx_result& result = message_.result;
  block.faulted = result.fault != LX_FAULT_NONE || !payload_.is_response_ok();
  if (block.faulted) block.trap = trap();
  // Even a fault leaves well-formed tiles, since younger blocks may read them before it is taken.
  for (unsigned i = 0; i < block.shape.output_count; ++i) {
    copy_tile(block.outputs[i], result.outputs[i], block.launch.output_sizes[i]);
  }
  // So that the lockstep check sees the accumulator that the engine found inside itself.
  if (block.accumulator_bid) {
    const unsigned last = block.shape.input_count - 1U;
    const lx_tile_value& used = message_.launch.inputs[last];
    copy_tile(block.inputs[last], used, std::min<uint32_t>(used.size, LX_TILE_CAPACITY));
  }
  block.register_mask = block.faulted ? 0 : result.register_mask & ((1U << LX_GPR_COUNT) - 2);
  std::copy_n(result.registers, LX_GPR_COUNT, block.registers);
}

}  // namespace linxsim
