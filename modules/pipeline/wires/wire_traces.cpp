// The wires' fields, for VCD files.
#include "modules/pipeline/wires/signal.hpp"

namespace {

using sc_core::sc_trace;
using File = sc_core::sc_trace_file*;

template <class Element, size_t kCount>
void trace_each(File file, const Element (&elements)[kCount], const std::string& name) {
  for (size_t i = 0; i < kCount; ++i) sc_trace(file, elements[i], name + "_" + std::to_string(i));
}

void trace_bundle(File file, const lx_bundle& bundle, const std::string& name) {
  sc_trace(file, bundle.count, name + "_count");
  trace_each(file, bundle.messages, name);
}

}  // namespace

void sc_trace(File file, const lx_fetch_wire& wire, const std::string& name) {
  trace_each(file, wire.delivered, name + ".delivered");
}

void sc_trace(File file, const lx_decode_wire& wire, const std::string& name) {
  trace_each(file, wire.taken, name + ".taken");
  trace_each(file, wire.decoded, name + ".decoded");
  sc_trace(file, wire.blocked, name + ".blocked");
  sc_trace(file, wire.stores_full, name + ".stores_full");
}

void sc_trace(File file, const lx_allocation_wire& wire, const std::string& name) {
  trace_each(file, wire.allocated, name + ".allocated");
  trace_each(file, wire.bid, name + ".bid");
  trace_each(file, wire.first_rid, name + ".first_rid");
  trace_each(file, wire.resumed, name + ".resumed");
}

void sc_trace(File file, const lx_rename_wire& wire, const std::string& name) {
  trace_each(file, wire.taken, name + ".taken");
  trace_each(file, wire.renamed, name + ".renamed");
}

void sc_trace(File file, const lx_dispatch_wire& wire, const std::string& name) {
  trace_each(file, wire.dispatched, name + ".dispatched");
  trace_bundle(file, wire.writes, name + ".writes");
}

void sc_trace(File file, const lx_issue_wire& wire, const std::string& name) {
  trace_each(file, wire.freed, name + ".freed");
  trace_bundle(file, wire.issued, name + ".issued");
}

void sc_trace(File file, const lx_execute_wire& wire, const std::string& name) {
  trace_bundle(file, wire.results, name + ".results");
}

void sc_trace(File file, const lx_lsu_wire& wire, const std::string& name) {
  trace_each(file, wire.stores_freed, name + ".stores_freed");
  trace_each(file, wire.stores_drained, name + ".stores_drained");
  sc_trace(file, wire.miss_pending, name + ".miss_pending");
  sc_trace(file, wire.replay_starved, name + ".replay_starved");
  trace_bundle(file, wire.results, name + ".results");
}

void sc_trace(File file, const lx_retire_wire& wire, const std::string& name) {
  trace_each(file, wire.head, name + ".head");
  trace_each(file, wire.block_slot, name + ".block_slot");
  sc_trace(file, wire.serial_wakeup, name + ".serial_wakeup");
  sc_trace(file, wire.nuke_pending, name + ".nuke_pending");
  sc_trace(file, wire.drain_wanted, name + ".drain_wanted");
}

void sc_trace(File file, const lx_boundary_wire& wire, const std::string& name) {
  trace_each(file, wire.completed, name + ".completed");
  sc_trace(file, wire.scalar_done, name + ".scalar_done");
}

void sc_trace(File file, const lx_flush_wire& wire, const std::string& name) {
  sc_trace(file, wire.threads, name + ".threads");
  trace_each(file, wire.kind, name + ".kind");
  trace_each(file, wire.first_killed, name + ".first_killed");
  trace_each(file, wire.flush_bid, name + ".flush_bid");
  trace_each(file, wire.redirect_pc, name + ".redirect_pc");
  sc_trace(file, wire.ecc_scrubbed, name + ".ecc_scrubbed");
}

void sc_trace(File file, const lx_bisq_wire& wire, const std::string& name) {
  trace_each(file, wire.accumulated, name + ".accumulated");
  trace_each(file, wire.engine_done, name + ".engine_done");
  sc_trace(file, wire.engines_busy, name + ".engines_busy");
  sc_trace(file, wire.squash, name + ".squash");
  sc_trace(file, wire.drain_wanted, name + ".drain_wanted");
}

void sc_trace(File file, const lx_walk_request& wire, const std::string& name) {
  sc_trace(file, wire.address, name + ".address");
  sc_trace(file, wire.thread, name + ".thread");
  sc_trace(file, wire.number, name + ".number");
}

void sc_trace(File file, const lx_walk_answer& wire, const std::string& name) {
  sc_trace(file, wire.translation.physical_page, name + ".physical_page");
  sc_trace(file, wire.epoch, name + ".epoch");
  sc_trace(file, wire.mapped, name + ".mapped");
  sc_trace(file, wire.number, name + ".number");
}
