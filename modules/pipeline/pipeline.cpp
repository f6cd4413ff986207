#include "modules/pipeline/pipeline.hpp"

#include <algorithm>
#include <array>
#include <random>

namespace linxsim {

Pipeline::Pipeline(const sc_core::sc_module_name& name, const sc_core::sc_time& period, lx_machine& machine,
                   lx_rob_control& control, const lx_engine_port& engines)
    : sc_module(name),
      ticker("ticker", period),
      fetch("fetch", ticker, machine),
      decode("decode", ticker, machine),
      rename("rename", ticker, machine),
      dispatch("dispatch", ticker, machine),
      issue("issue", ticker, machine),
      execute("execute", ticker, machine),
      lsu("lsu", ticker, machine),
      rob("rob", ticker, machine, control),
      brob("brob", ticker, machine, engines),
      mmu("mmu", ticker, machine) {
  wire_front_end();
  wire_back_end();
}

void Pipeline::wire_front_end() {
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

void Pipeline::wire_back_end() {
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

// The kernel starts with the last listener. The busiest units go first: once the next tick is certain, the
// others' wishes for a later one cost nothing.
void Pipeline::before_end_of_elaboration() {
  std::array<Unit*, 10> units{&mmu, &brob, &rob, &lsu, &execute, &dispatch, &rename, &decode, &issue, &fetch};
  if (order_seed_) std::shuffle(units.begin(), units.end(), std::mt19937(order_seed_));
  for (Unit* unit : units) unit->listen_to_clock();
  if (!auditor_) return;
  SC_METHOD(audit_cycle);
  sensitive << ticker.event();
  dont_initialize();
}

void Pipeline::audit(const lx_machine& machine, std::function<void(const char*)> on_broken) {
  const lx_audited_units units{&rename.state(), &issue.state(), &execute.state(),
                               &lsu.state(),    &rob.state(),   &brob.state()};
  auditor_.reset(lx_auditor_create(&machine, &units));
  on_broken_ = std::move(on_broken);
}

void Pipeline::audit_cycle() {
  awaiting_units_ = !awaiting_units_;
  if (awaiting_units_) {
    next_trigger(sc_core::SC_ZERO_TIME);
  } else if (const char* rule = lx_audit(auditor_.get(), ticker.now())) {
    on_broken_(rule);
  }
}

void Pipeline::trace_signals(sc_core::sc_trace_file* file) const {
  const auto trace = [file](const auto&... signals) {
    using sc_core::sc_trace;
    using ::sc_trace;
    (sc_trace(file, signals.read(), signals.name()), ...);
  };
  trace(fetched_, decoded_, bisq_, renamed_, dispatched_, issued_, executed_, accessed_, retired_, boundary_,
        flush_, blocks_, fetch_walk_, data_walk_, fetch_walked_, data_walked_, interrupt_lines);
}

std::string Pipeline::describe() {
  std::string buffer(1 << 16, '\0');
  lx_text text{buffer.data(), buffer.size(), 0};
  lx_fetch_describe(&fetch.state(), &text);
  lx_decoder_describe(&decode.state(), &text);
  lx_renamer_describe(&rename.state(), &text);
  lx_dispatcher_describe(&dispatch.state(), &text);
  lx_issuer_describe(&issue.state(), &text);
  lx_executor_describe(&execute.state(), &text);
  lx_lsu_describe(&lsu.state(), &text);
  lx_brob_describe(&brob.state(), &text);
  lx_rob_describe(&rob.state(), &text);
  return buffer.substr(0, text.length);
}

}  // namespace linxsim
