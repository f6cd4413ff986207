// The tables of a pipeline, and every wire that a unit may read, for driving a unit's C core with no kernel.
#pragma once

#include <linxsim/params.h>

#include <array>
#include <memory>
#include <string>

#include "modules/pipeline/decode/decode.h"
#include "modules/pipeline/dispatch/dispatch.h"
#include "modules/pipeline/issue/issue.h"
#include "modules/pipeline/rename/rename.h"
#include "modules/pipeline/state/tables.h"
#include "modules/policies/policies.h"
#include "modules/support/owned.hpp"
#include "tests/modules/isa/support.hpp"

struct Bench {
  explicit Bench(const lx_params& params) {
    lx_setup_init(&setup, &params);
    tables.reset(lx_tables_create(&setup));
    harts.fill(hart.get());
  }

  lx_handle handle(lx_rid rid, unsigned thread = 0) const { return lx_handle_at(&setup, thread, rid); }
  lx_renamed_uop& renamed(lx_rid rid, unsigned thread = 0) const {
    return tables->renamed[handle(rid, thread)];
  }

  // As D1 leaves it, in a group of its own.
  lx_uop& add_uop(lx_rid rid, unsigned marks = 0, unsigned thread = 0) {
    lx_uop& uop = tables->uops[handle(rid, thread)];
    uop = {};
    uop.id = next_id++;
    uop.rid = rid;
    uop.thread = static_cast<uint8_t>(thread);
    uop.marks = static_cast<uint16_t>(marks);
    uop.ends_group = true;
    return uop;
  }

  // Writes an instruction to IB, as F3 does.
  void deliver(const std::string& text, unsigned marks = 0) {
    lx_instruction_buffer& buffer = tables->buffers[0];
    lx_ib_entry& entry = buffer.entries[fetch.delivered[0]++ & buffer.mask];
    entry = {};
    entry.id = next_id;
    entry.pc = linxsim::isa_test::kPc;
    entry.raw = linxsim::isa_test::assemble(text);
    entry.length = static_cast<uint8_t>(lx_insn_length(static_cast<uint16_t>(entry.raw)));
    entry.marks = static_cast<uint16_t>(marks);
    next_id += LX_MAX_OPS;
  }

  void flush_from(lx_rid first_killed, uint64_t bid = 0) {
    flush.threads = 1;
    flush.kind[0] = first_killed == retire.head[0] ? LX_FLUSH_ALL : LX_FLUSH_YOUNGER;
    flush.first_killed[0] = first_killed;
    flush.flush_bid[0] = bid;
  }

  linxsim::Owned<lx_decoder> make_decoder() {
    const lx_decode_tables own{tables->uops, tables->brob_allocations, tables->buffers, harts.data()};
    linxsim::Owned<lx_decoder> unit(lx_decoder_create(&setup, &own), lx_decoder_destroy);
    unit->in = {&fetch, &rename, &lsu, &retire, &boundary, &flush};
    return unit;
  }

  linxsim::Owned<lx_renamer> make_renamer() {
    const lx_rename_tables own{tables->renamed, tables->carg_headers, tables->registers, tables->uops,
                               harts.data()};
    linxsim::Owned<lx_renamer> unit(lx_renamer_create(&setup, &own), lx_renamer_destroy);
    unit->in = {&decode, &dispatch, &retire, &flush};
    return unit;
  }

  linxsim::Owned<lx_dispatcher> make_dispatcher() {
    const lx_dispatch_tables own{tables->routed, tables->uops, tables->renamed};
    linxsim::Owned<lx_dispatcher> unit(lx_dispatcher_create(&setup, &own), lx_dispatcher_destroy);
    unit->in = {&rename, &issue, &execute, &lsu, &retire, &flush};
    return unit;
  }

  linxsim::Owned<lx_issuer> make_issuer() {
    const lx_issue_tables views{tables->uops, tables->renamed, tables->routed};
    linxsim::Owned<lx_issuer> unit(lx_issuer_create(&setup, &views, lx_find_pick_order("oldest")),
                                   lx_issuer_destroy);
    unit->in = {&dispatch, &execute, &lsu, &retire, &flush};
    return unit;
  }

  lx_setup setup{};
  linxsim::Owned<lx_tables> tables{nullptr, lx_tables_destroy};
  std::unique_ptr<lx_hart> hart = std::make_unique<lx_hart>();
  std::array<const lx_hart*, LX_MAX_THREADS> harts{};
  uint64_t next_id = 1, now = 0;
  lx_fetch_wire fetch{};
  lx_decode_wire decode{};
  lx_rename_wire rename{};
  lx_dispatch_wire dispatch{};
  lx_issue_wire issue{};
  lx_execute_wire execute{};
  lx_lsu_wire lsu{};
  lx_retire_wire retire{};
  lx_boundary_wire boundary{};
  lx_flush_wire flush{};
};
