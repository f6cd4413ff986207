#include "modules/pipeline/wiring.hpp"

namespace linxsim {
namespace {

lx_setup setup_for(const lx_params& params) {
  lx_setup setup;
  lx_setup_init(&setup, &params);
  return setup;
}

std::vector<lx_tlb*> dtlbs_of(const std::vector<lx_hart*>& harts) {
  std::vector<lx_tlb*> tlbs;
  tlbs.reserve(harts.size());
  for (const lx_hart* hart : harts) tlbs.push_back(hart->tlb);
  return tlbs;
}

}  // namespace

Pipeline::Wiring::Wiring(const CpuConfig& config, const Connections& connections)
    : setup_(setup_for(config)),
      tables_(lx_tables_create(&setup_), lx_tables_destroy),
      harts_(connections.harts),
      dtlbs_(dtlbs_of(harts_)),
      ticker("ticker", config.clock_period),
      fetch("fetch", ticker, setup_, {tables_->buffers, tables_->uops, tables_->rob_entries, harts_.data()},
            connections.memory, connections.policies),
      decode("decode", ticker, setup_,
             {tables_->uops, tables_->brob_allocations, tables_->buffers, harts_.data()}),
      rename("rename", ticker, setup_,
             {tables_->renamed, tables_->carg_headers, tables_->registers, tables_->uops, harts_.data()}),
      dispatch("dispatch", ticker, setup_, {tables_->routed, tables_->uops, tables_->renamed}),
      issue("issue", ticker, setup_, {tables_->uops, tables_->renamed, tables_->routed},
            *connections.policies.pick_order),
      execute("execute", ticker, setup_,
              {tables_->effects, tables_->registers, tables_->carg_corrections, tables_->uops,
               tables_->renamed, harts_.data()}),
      lsu("lsu", ticker, setup_,
          {tables_->accesses, tables_->store_addresses, tables_->effects, tables_->registers,
           tables_->carg_corrections, dtlbs_.data(), tables_->uops, tables_->renamed, harts_.data()},
          connections.memory, connections.policies),
      rob("rob", ticker, setup_,
          {tables_->rob_entries, tables_->brob_completions, harts_.data(), tables_->registers, tables_->uops,
           tables_->renamed, tables_->effects, tables_->accesses, tables_->brob_allocations,
           tables_->carg_headers, tables_->carg_corrections, tables_->bisq_entries},
          *connections.control),
      bisq("bisq", ticker, setup_,
           {tables_->bisq_entries, tables_->uops, tables_->renamed, tables_->registers, harts_.data(),
            tables_->store_addresses},
           connections.engines),
      mmu("mmu", ticker, harts_.data(), connections.memory) {
  wire_front_end();
  wire_back_end();
}

void Pipeline::Wiring::set_probe(const lx_probe* probe) {
  setup_.block_probe = probe;
  setup_.probe = probe && probe->blocks_only ? nullptr : probe;
}

void Pipeline::Wiring::wire_front_end() {
  fetch.decode(decoded_);
  fetch.retire(retired_);
  fetch.flush(flush_);
  fetch.walk(fetch_walked_);
  fetch.translation_epoch(translation_epoch);
  fetch.maintenance(maintenance);
  fetch.out(fetched_);
  fetch.walk_out(fetch_walk_);

  decode.fetch(fetched_);
  decode.rename(renamed_);
  decode.lsu(accessed_);
  decode.retire(retired_);
  decode.boundary(boundary_);
  decode.flush(flush_);
  decode.out(decoded_);
  decode.allocation_out(allocated_);

  rename.decode(decoded_);
  rename.dispatch(dispatched_);
  rename.retire(retired_);
  rename.flush(flush_);
  rename.out(renamed_);

  dispatch.rename(renamed_);
  dispatch.issue(issued_);
  dispatch.execute(executed_);
  dispatch.lsu(accessed_);
  dispatch.retire(retired_);
  dispatch.flush(flush_);
  dispatch.out(dispatched_);
}

void Pipeline::Wiring::wire_back_end() {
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
  lsu.bisq(blocks_);
  lsu.walk(data_walked_);
  lsu.translation_epoch(translation_epoch);
  lsu.snoops(snoops);
  lsu.maintenance(maintenance);
  lsu.out(accessed_);
  lsu.walk_out(data_walk_);

  rob.decode(decoded_);
  rob.dispatch(dispatched_);
  rob.execute(executed_);
  rob.lsu(accessed_);
  rob.bisq(blocks_);
  rob.interrupt_lines(interrupt_lines);
  rob.snoops(snoops);
  rob.out(retired_);
  rob.boundary_out(boundary_);
  rob.flush_out(flush_);

  bisq.dispatch(dispatched_);
  bisq.allocation(allocated_);
  bisq.execute(executed_);
  bisq.lsu(accessed_);
  bisq.boundary(boundary_);
  bisq.flush(flush_);
  bisq.snoops(snoops);
  bisq.out(blocks_);

  mmu.fetch(fetch_walk_);
  mmu.lsu(data_walk_);
  mmu.translation_epoch(translation_epoch);
  mmu.fetch_out(fetch_walked_);
  mmu.lsu_out(data_walked_);
}

void Pipeline::Wiring::trace_signals(sc_core::sc_trace_file* file) const {
  const auto trace = [file](const auto&... signals) {
    using sc_core::sc_trace;
    using ::sc_trace;
    (sc_trace(file, signals.read(), signals.name()), ...);
  };
  trace(fetched_, decoded_, allocated_, renamed_, dispatched_, issued_, executed_, accessed_, retired_,
        boundary_, flush_, blocks_, fetch_walk_, data_walk_, fetch_walked_, data_walked_, interrupt_lines,
        translation_epoch, snoops.length, maintenance.length);
}

}  // namespace linxsim
