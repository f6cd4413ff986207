// The one place where the pipeline's units are wired.
#include "modules/pipeline/pipeline.hpp"

#include <algorithm>
#include <array>
#include <random>

#include "modules/pipeline/brob/brob_unit.hpp"
#include "modules/pipeline/decode/decode_unit.hpp"
#include "modules/pipeline/dispatch/dispatch_unit.hpp"
#include "modules/pipeline/execute/execute_unit.hpp"
#include "modules/pipeline/fetch/fetch_unit.hpp"
#include "modules/pipeline/invariants.h"
#include "modules/pipeline/issue/issue_unit.hpp"
#include "modules/pipeline/lsu/lsu_unit.hpp"
#include "modules/pipeline/mmu/mmu_unit.hpp"
#include "modules/pipeline/rename/rename_unit.hpp"
#include "modules/pipeline/rob/rob_unit.hpp"

namespace linxsim {

struct Pipeline::Units {
  Units(const CpuConfig& config, const Connections& connections);
  void wire_front_end();
  void wire_back_end();
  void trace_signals(sc_core::sc_trace_file* file) const;

  Owned<lx_machine> machine;
  Ticker ticker;
  FetchUnit fetch;
  DecodeUnit decode;
  RenameUnit rename;
  DispatchUnit dispatch;
  IssueUnit issue;
  ExecuteUnit execute;
  LsuUnit lsu;
  RobUnit rob;
  BrobUnit brob;
  MmuUnit mmu;
  sc_core::sc_signal<uint32_t> interrupt_lines{"interrupt_lines"};

  Signal<lx_fetch_wire> fetched_{"fetched"};
  Signal<lx_decode_wire> decoded_{"decoded"};
  Signal<lx_bisq_wire> bisq_{"bisq"};
  Signal<lx_rename_wire> renamed_{"renamed"};
  Signal<lx_dispatch_wire> dispatched_{"dispatched"};
  Signal<lx_issue_wire> issued_{"issued"};
  Signal<lx_execute_wire> executed_{"executed"};
  Signal<lx_lsu_wire> accessed_{"accessed"};
  Signal<lx_retire_wire> retired_{"retired"};
  Signal<lx_boundary_wire> boundary_{"boundary"};
  Signal<lx_flush_wire> flush_{"flush"};
  Signal<lx_brob_wire> blocks_{"blocks"};
  Signal<lx_walk_request> fetch_walk_{"fetch_walk"}, data_walk_{"data_walk"};
  Signal<lx_walk_answer> fetch_walked_{"fetch_walked"}, data_walked_{"data_walked"};
  Owned<lx_auditor> auditor_{nullptr, lx_auditor_destroy};
};

Pipeline::Units::Units(const CpuConfig& config, const Connections& connections)
    : machine(lx_machine_create(&config, connections.harts.data(), &connections.memory), lx_machine_destroy),
      ticker("ticker", config.clock_period),
      fetch("fetch", ticker, *machine),
      decode("decode", ticker, *machine),
      rename("rename", ticker, *machine),
      dispatch("dispatch", ticker, *machine),
      issue("issue", ticker, *machine),
      execute("execute", ticker, *machine),
      lsu("lsu", ticker, *machine),
      rob("rob", ticker, *machine, *connections.control),
      brob("brob", ticker, *machine, connections.engines),
      mmu("mmu", ticker, *machine) {
  wire_front_end();
  wire_back_end();
}

void Pipeline::Units::wire_front_end() {
  fetch.decode(decoded_);
  fetch.retire(retired_);
  fetch.flush(flush_);
  fetch.walk(fetch_walked_);
  fetch.out(fetched_);
  fetch.walk_out(fetch_walk_);

  decode.fetch(fetched_);
  decode.rename(renamed_);
  decode.lsu(accessed_);
  decode.retire(retired_);
  decode.boundary(boundary_);
  decode.flush(flush_);
  decode.out(decoded_);
  decode.bisq_out(bisq_);

  rename.decode(decoded_);
  rename.dispatch(dispatched_);
  rename.retire(retired_);
  rename.flush(flush_);
  rename.out(renamed_);

  dispatch.rename(renamed_);
  dispatch.issue(issued_);
  dispatch.flush(flush_);
  dispatch.out(dispatched_);
}

void Pipeline::Units::wire_back_end() {
  issue.dispatch(dispatched_);
  issue.execute(executed_);
  issue.lsu(accessed_);
  issue.retire(retired_);
  issue.flush(flush_);
  issue.out(issued_);

  execute.issue(issued_);
  execute.flush(flush_);
  execute.out(executed_);

  lsu.issue(issued_);
  lsu.retire(retired_);
  lsu.flush(flush_);
  lsu.brob(blocks_);
  lsu.walk(data_walked_);
  lsu.out(accessed_);
  lsu.walk_out(data_walk_);

  rob.decode(decoded_);
  rob.dispatch(dispatched_);
  rob.execute(executed_);
  rob.lsu(accessed_);
  rob.brob(blocks_);
  rob.interrupt_lines(interrupt_lines);
  rob.out(retired_);
  rob.boundary_out(boundary_);
  rob.flush_out(flush_);

  brob.dispatch(dispatched_);
  brob.bisq(bisq_);
  brob.execute(executed_);
  brob.lsu(accessed_);
  brob.boundary(boundary_);
  brob.flush(flush_);
  brob.out(blocks_);

  mmu.fetch(fetch_walk_);
  mmu.lsu(data_walk_);
  mmu.fetch_out(fetch_walked_);
  mmu.lsu_out(data_walked_);
}

void Pipeline::Units::trace_signals(sc_core::sc_trace_file* file) const {
  const auto trace = [file](const auto&... signals) {
    using sc_core::sc_trace;
    using ::sc_trace;
    (sc_trace(file, signals.read(), signals.name()), ...);
  };
  trace(fetched_, decoded_, bisq_, renamed_, dispatched_, issued_, executed_, accessed_, retired_, boundary_,
        flush_, blocks_, fetch_walk_, data_walk_, fetch_walked_, data_walked_, interrupt_lines);
}

Pipeline::Pipeline(const sc_core::sc_module_name& name, const CpuConfig& config,
                   const Connections& connections)
    : sc_module(name), units_(std::make_unique<Units>(config, connections)) {}

Pipeline::~Pipeline() = default;

void Pipeline::start() {
  lx_rob_start(&units_->rob.state(), now());
  wake();
}

bool Pipeline::running() const { return units_->rob.state().running; }
void Pipeline::abandon() { units_->rob.state().running = false; }
void Pipeline::finish() { units_->ticker.cancel_alarms(); }

uint64_t Pipeline::now() { return units_->ticker.now(); }
void Pipeline::wake() { units_->ticker.request_next(); }
void Pipeline::wake_at(uint64_t cycle) { units_->ticker.remind(cycle); }

uint64_t Pipeline::cycles() { return counter(LX_COUNT_pipeline_cycles); }

std::array<uint64_t, LX_COUNTER_COUNT> Pipeline::counters() {
  lx_rob_settle(&units_->rob.state(), now());
  std::array<uint64_t, LX_COUNTER_COUNT> values{};
  std::copy_n(units_->machine->counters, values.size(), values.begin());
  return values;
}

uint64_t Pipeline::counter(lx_counter which) {
  lx_rob_settle(&units_->rob.state(), now());
  return units_->machine->counters[which];
}

const lx_history& Pipeline::history(unsigned thread) const {
  return units_->rob.state().threads[thread].history;
}
void Pipeline::clear_history(unsigned thread) { units_->rob.state().threads[thread].history.count = 0; }

lx_drain_progress Pipeline::drained(unsigned thread) const {
  return lx_store_buffer_performed(&units_->lsu.state().threads[thread].buffer);
}

void Pipeline::snoop(uint64_t address, uint64_t size, unsigned thread_mask, bool invalidate_dcache) {
  if (invalidate_dcache) lx_cache_invalidate(&units_->lsu.state().dcache, address, size);
  for (unsigned thread = 0; thread_mask >> thread; ++thread) {
    if (!(thread_mask >> thread & 1)) continue;
    lx_lsu_snoop(&units_->lsu.state(), thread, address, size);
    lx_brob_snoop(&units_->brob.state(), thread, address, size);
  }
}

void Pipeline::maintain(unsigned thread, const lx_maintenance& request) {
  lx_cache& dcache = units_->lsu.state().dcache;
  switch (request.kind) {
    case LX_FORGET_CODE:
    case LX_FORGET_PREDICTIONS: lx_fetch_forget(&units_->fetch.state(), &request); break;
    case LX_FORGET_DATA:
      request.by_address ? lx_cache_invalidate(&dcache, request.address, 1) : lx_cache_clear(&dcache);
      break;
    case LX_FORGET_CONTEXT:
    case LX_FORGET_TRANSLATIONS:
      ++units_->machine->translation_epoch;
      lx_tlb_forget(units_->machine->threads[thread].itlb, &request);
      break;
    case LX_SEND_EVENT: break;
  }
}

uint64_t Pipeline::take_bid(unsigned thread) {
  return ++units_->machine->threads[thread].bid_uniq << units_->machine->brob_bits;
}

void Pipeline::set_interrupt_lines(uint32_t lines) { units_->interrupt_lines.write(lines); }

void Pipeline::set_probe(const lx_probe* probe) {
  units_->machine->block_probe = probe;
  units_->machine->probe = probe && probe->blocks_only ? nullptr : probe;
}

void Pipeline::trace_signals(sc_core::sc_trace_file* file) const { units_->trace_signals(file); }

// The kernel starts with the last listener. The busiest units go first: once the next tick is certain, the
// others' wishes for a later one cost nothing.
void Pipeline::before_end_of_elaboration() {
  std::array<Unit*, 10> units{&units_->mmu,     &units_->brob,     &units_->rob,    &units_->lsu,
                              &units_->execute, &units_->dispatch, &units_->rename, &units_->decode,
                              &units_->issue,   &units_->fetch};
  if (order_seed_) std::shuffle(units.begin(), units.end(), std::mt19937(order_seed_));
  for (Unit* unit : units) unit->listen_to_clock();
  if (!units_->auditor_) return;
  SC_METHOD(audit_cycle);
  sensitive << units_->ticker.event();
  dont_initialize();
}

void Pipeline::audit(std::function<void(const char*)> on_broken) {
  const lx_audited_units units{&units_->rename.state(), &units_->issue.state(), &units_->execute.state(),
                               &units_->lsu.state(),    &units_->rob.state(),   &units_->brob.state()};
  units_->auditor_.reset(lx_auditor_create(units_->machine.get(), &units));
  on_broken_ = std::move(on_broken);
}

void Pipeline::audit_cycle() {
  awaiting_units_ = !awaiting_units_;
  if (awaiting_units_) {
    next_trigger(sc_core::SC_ZERO_TIME);
  } else if (const char* rule = lx_audit(units_->auditor_.get(), units_->ticker.now())) {
    on_broken_(rule);
  }
}

std::string Pipeline::describe() const {
  std::string buffer(1 << 16, '\0');
  lx_text text{buffer.data(), buffer.size(), 0};
  lx_fetch_describe(&units_->fetch.state(), &text);
  lx_decoder_describe(&units_->decode.state(), &text);
  lx_renamer_describe(&units_->rename.state(), &text);
  lx_dispatcher_describe(&units_->dispatch.state(), &text);
  lx_issuer_describe(&units_->issue.state(), &text);
  lx_executor_describe(&units_->execute.state(), &text);
  lx_lsu_describe(&units_->lsu.state(), &text);
  lx_brob_describe(&units_->brob.state(), &text);
  lx_rob_describe(&units_->rob.state(), &text);
  return buffer.substr(0, text.length);
}

}  // namespace linxsim
