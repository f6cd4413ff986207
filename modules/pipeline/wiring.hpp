// The one place where the pipeline's units are given their tables and wired to each other.
#pragma once

#include <array>

#include "modules/pipeline/bisq/bisq_unit.hpp"
#include "modules/pipeline/decode/decode_unit.hpp"
#include "modules/pipeline/dispatch/dispatch_unit.hpp"
#include "modules/pipeline/execute/execute_unit.hpp"
#include "modules/pipeline/fetch/fetch_unit.hpp"
#include "modules/pipeline/issue/issue_unit.hpp"
#include "modules/pipeline/lsu/lsu_unit.hpp"
#include "modules/pipeline/mmu/mmu_unit.hpp"
#include "modules/pipeline/pipeline.hpp"
#include "modules/pipeline/rename/rename_unit.hpp"
#include "modules/pipeline/rob/rob_unit.hpp"
#include "modules/pipeline/state/tables.h"

namespace linxsim {

class Pipeline::Wiring {
  // These come first, since the units are built from them.
  lx_setup setup_;
  Owned<lx_tables> tables_;
  std::vector<lx_hart*> harts_;
  std::vector<lx_tlb*> dtlbs_;

 public:
  Wiring(const CpuConfig& config, const Connections& connections);

  const lx_setup& setup() const { return setup_; }
  void set_probe(const lx_probe* probe);
  void trace_signals(sc_core::sc_trace_file* file) const;

  Ticker ticker;
  FetchUnit fetch;
  DecodeUnit decode;
  RenameUnit rename;
  DispatchUnit dispatch;
  IssueUnit issue;
  ExecuteUnit execute;
  LsuUnit lsu;
  RobUnit rob;
  BisqUnit bisq;
  MmuUnit mmu;

  // The CPU drives these.
  sc_core::sc_signal<uint32_t> interrupt_lines{"interrupt_lines"};
  sc_core::sc_signal<uint64_t, sc_core::SC_UNCHECKED_WRITERS> translation_epoch{"translation_epoch"};
  Log<lx_snoop> snoops{"snoops"};
  Log<lx_maintenance_order> maintenance{"maintenance"};

 private:
  void wire_front_end();
  void wire_back_end();

  Signal<lx_fetch_wire> fetched_{"fetched"};
  Signal<lx_decode_wire> decoded_{"decoded"};
  Signal<lx_allocation_wire> allocated_{"allocated"};
  Signal<lx_rename_wire> renamed_{"renamed"};
  Signal<lx_dispatch_wire> dispatched_{"dispatched"};
  Signal<lx_issue_wire> issued_{"issued"};
  Signal<lx_execute_wire> executed_{"executed"};
  Signal<lx_lsu_wire> accessed_{"accessed"};
  Signal<lx_retire_wire> retired_{"retired"};
  Signal<lx_boundary_wire> boundary_{"boundary"};
  Signal<lx_flush_wire> flush_{"flush"};
  Signal<lx_bisq_wire> blocks_{"blocks"};
  Signal<lx_walk_request> fetch_walk_{"fetch_walk"}, data_walk_{"data_walk"};
  Signal<lx_walk_answer> fetch_walked_{"fetch_walked"}, data_walked_{"data_walked"};
};

}  // namespace linxsim
