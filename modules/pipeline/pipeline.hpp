// The one place where the pipeline's units are wired.
#pragma once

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

class Pipeline : public sc_core::sc_module {
 public:
  Pipeline(const sc_core::sc_module_name& name, const sc_core::sc_time& period, lx_machine& machine,
           lx_rob_control& control, const lx_engine_port& engines);

  // Before the end of elaboration: makes the kernel run the units in another order. No result may change.
  void shuffle_units(unsigned seed) { order_seed_ = seed; }
  // Before the end of elaboration: checks the invariants after every cycle, and calls `on_broken` if one is.
  void audit(const lx_machine& machine, std::function<void(const char* rule)> on_broken);
  void trace_signals(sc_core::sc_trace_file* file) const;
  std::string describe();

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

 private:
  using SC_CURRENT_USER_MODULE = Pipeline;

  void audit_cycle();
  void wire_front_end();
  void wire_back_end();
  void before_end_of_elaboration() override;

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
  unsigned order_seed_ = 0;
  Owned<lx_auditor> auditor_{nullptr, lx_auditor_destroy};
  std::function<void(const char*)> on_broken_;
  bool awaiting_units_ = false;
};

}  // namespace linxsim
