#include "modules/pipeline/pipeline.hpp"

#include <algorithm>
#include <random>

#include "modules/pipeline/invariants.h"
#include "modules/pipeline/wires/after_units.hpp"
#include "modules/pipeline/wiring.hpp"

namespace linxsim {

struct Pipeline::Audit {
  Audit(lx_auditor* created, Ticker& ticker, std::function<void(const char*)> report)
      : auditor(created, lx_auditor_destroy),
        on_broken(std::move(report)),
        after_units("audit", [this, &ticker] {
          rule = lx_audit(auditor.get(), ticker.now());
          if (rule) broken.notify(sc_core::SC_ZERO_TIME);
        }) {}

  Owned<lx_auditor> auditor;
  std::function<void(const char*)> on_broken;
  const char* rule = nullptr;
  sc_core::sc_event broken;
  AfterUnits after_units;
};

Pipeline::Pipeline(const sc_core::sc_module_name& name, const CpuConfig& config,
                   const Connections& connections)
    : sc_module(name), units_(std::make_unique<Wiring>(config, connections)) {}

Pipeline::~Pipeline() = default;

void Pipeline::start() {
  units_->rob.start();
  wake();
}

bool Pipeline::running() const { return units_->rob.state().running; }
void Pipeline::abandon() { units_->rob.abandon(); }
void Pipeline::finish() { units_->ticker.cancel_alarms(); }

uint64_t Pipeline::now() { return units_->ticker.now(); }
void Pipeline::wake() { units_->ticker.request_next(); }
void Pipeline::wake_at(uint64_t cycle) { units_->ticker.remind(cycle); }

uint64_t Pipeline::cycles() {
  units_->rob.count_idle_cycles();
  return units_->rob.state().counters.of[LX_COUNT_pipeline_cycles];
}

std::array<uint64_t, LX_COUNTER_COUNT> Pipeline::counters() {
  std::array<uint64_t, LX_COUNTER_COUNT> values{};
  units_->rob.count_idle_cycles();
  for (size_t which = 0; which < values.size(); ++which) values[which] = sum_over_units(which);
  return values;
}

uint64_t Pipeline::counter(lx_counter which) {
  units_->rob.count_idle_cycles();
  return sum_over_units(which);
}

uint64_t Pipeline::sum_over_units(size_t which) const {
  const auto sum = [which](const auto&... unit) { return (unit.state().counters.of[which] + ...); };
  const Wiring& all = *units_;
  return sum(all.fetch, all.decode, all.rename, all.dispatch, all.issue, all.lsu, all.rob, all.bisq);
}

lx_engine_slots Pipeline::slots_waiting_for(unsigned binding) {
  units_->rob.count_idle_cycles();
  return binding < LX_COUNTED_ENGINES ? units_->rob.state().slots_waiting_for[binding] : lx_engine_slots{};
}

const lx_history& Pipeline::history(unsigned thread) const {
  return units_->rob.state().threads[thread].history;
}
void Pipeline::clear_history(unsigned thread) { units_->rob.clear_history(thread); }

lx_drain_progress Pipeline::drained(unsigned thread) const {
  return lx_store_buffer_performed(&units_->lsu.state().threads[thread].buffer);
}

bool Pipeline::dcache_has(uint64_t address) { return units_->lsu.dcache_has(address); }
void Pipeline::fill_dcache(uint64_t address) { units_->lsu.fill_dcache(address); }

void Pipeline::snoop(uint64_t address, uint64_t size, unsigned thread_mask, bool invalidate_dcache) {
  if (thread_mask || invalidate_dcache)
    units_->snoops.append({address, size, thread_mask, invalidate_dcache});
}

void Pipeline::maintain(unsigned thread, const lx_maintenance& request) {
  units_->maintenance.append({request, thread});
  if (lx_concerns_translations(&request)) units_->translation_epoch.write(++translation_epoch_);
}

uint64_t Pipeline::take_bid(unsigned thread) { return units_->decode.take_bid(thread); }

void Pipeline::set_interrupt_lines(uint32_t lines) { units_->interrupt_lines.write(lines); }

void Pipeline::set_probe(const lx_probe* probe) { units_->set_probe(probe); }

void Pipeline::trace_signals(sc_core::sc_trace_file* file) const { units_->trace_signals(file); }

// The kernel starts with the last listener. The busiest units go first: once the next tick is certain, the
// others' wishes for a later one cost nothing.
void Pipeline::before_end_of_elaboration() {
  std::array<Unit*, 10> units{&units_->mmu,     &units_->bisq,     &units_->rob,    &units_->lsu,
                              &units_->execute, &units_->dispatch, &units_->rename, &units_->decode,
                              &units_->issue,   &units_->fetch};
  if (order_seed_) std::shuffle(units.begin(), units.end(), std::mt19937(order_seed_));
  for (Unit* unit : units) unit->listen_to_clock();
  if (!audit_) return;
  SC_METHOD(audit_cycle);
  sensitive << units_->ticker.event();
  dont_initialize();
  SC_METHOD(report_broken_rule);
  sensitive << audit_->broken;
  dont_initialize();
}

void Pipeline::audit(std::function<void(const char*)> on_broken) {
  const lx_audited_units units{&units_->rename.state(),  &units_->dispatch.state(), &units_->issue.state(),
                               &units_->execute.state(), &units_->lsu.state(),      &units_->rob.state(),
                               &units_->bisq.state()};
  audit_ = std::make_unique<Audit>(lx_auditor_create(&units_->setup(), &units), units_->ticker,
                                   std::move(on_broken));
}

void Pipeline::audit_cycle() { audit_->after_units.arm(); }
void Pipeline::report_broken_rule() { audit_->on_broken(audit_->rule); }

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
  lx_launcher_describe(&units_->bisq.state(), &text);
  lx_rob_describe(&units_->rob.state(), &text);
  return buffer.substr(0, text.length);
}

}  // namespace linxsim
